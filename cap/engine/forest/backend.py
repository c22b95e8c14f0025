"""The forest as a backend."""

from fractions import Fraction

import numpy as np

from cap.engine import storage
from cap.engine.backend import Backend
from cap.engine.forest import kernels
from cap.engine.forest.crossings import new_keys, with_more_leaves
from cap.engine.forest.members import entries_needed
from cap.engine.forest.nodes import ENTRY, KINDS, NODE, SETTLED, Forest
from cap.engine.state import NONE, Batch, State
from cap.native import Vector


class ForestBackend(Backend):
    """Keeps the largest densest set, with a forest as its proof."""

    layout = storage.BackendArrays((), (), has_lists=False)
    scan_cost = 13

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.take_over()

    def take_over(self) -> None:
        s = self.state
        self.forest = Forest(
            nodes=_new_nodes(s.n, len(s.first_incidence)),
            first_edge=s.n,
            first_roots=np.zeros(KINDS, np.int32),
            vertex_keys=new_keys(s.n),
            edge_keys=new_keys(len(s.first_incidence)),
            entries=np.zeros(entries_needed(s), ENTRY),
        )
        _fit_found(self.forest)
        kernels.build(s, self.forest)

    def apply_updates(self, batch: Batch, start: int, stop: int) -> int:
        return kernels.apply_updates(self.state, self.forest, batch, start, stop)

    def try_to_certify(self) -> tuple[int, int] | None:
        s = self.state
        if (s.unrepaired or s.stale) and not kernels.certify(s, self.forest):
            return None
        return s.witness_edges, max(s.witness_size, 1)

    def reweigh(self, factor: Fraction) -> None:
        self.state.witness_edges = int(self.state.witness_edges * factor)
        self.take_over()

    def scale_units(self, factor: int) -> None:
        """Do nothing, as the forest has no units."""

    def shares(self, incidences: Vector, slots: Vector) -> Vector:
        """The shares that the forest stands for, times λ's denominator.

        An arc carries its subtree's mass − λ·size upwards.
        """
        f = self.forest
        vertices, edges = self.state.ends["vertex"][incidences], f.first_edge + slots
        parents = f.nodes["parent"]
        shares = np.zeros(len(incidences), object)  # they can pass 64 bits
        for children, others, sign in ((edges, vertices, 1), (vertices, edges, -1)):
            arcs = np.flatnonzero(parents[children] == others)
            subtrees = f.nodes[children[arcs]]
            masses, sizes = subtrees["mass"].astype(object), subtrees["size"].astype(object)
            shares[arcs] = sign * (masses * f.level_size - sizes * f.level_mass)
        return shares

    def add_vertices(self, n: int) -> None:
        if n > self.state.n or not len(self.state.vertices):
            super().add_vertices(n)
            self._fit()

    def reserve(self, edges: int, incidences: int) -> None:
        super().reserve(edges, incidences)
        self._fit()

    @property
    def nbytes(self) -> int:
        return self.state.nbytes + self.forest.nbytes

    def _fit(self) -> None:
        """Resize the forest's arrays after the storage has grown or moved."""
        s, f = self.state, self.forest
        slots = len(s.first_incidence)
        if len(f.nodes) < s.n + slots:
            old_n, old_slots = f.first_edge, len(f.nodes) - f.first_edge
            nodes = _new_nodes(s.n, slots)
            nodes[:old_n] = f.nodes[:old_n]
            nodes[s.n : s.n + old_slots] = f.nodes[old_n:]
            if s.n > old_n:  # the edges' nodes have new numbers
                for links in (
                    f.first_roots,
                    *(nodes[name] for name in ("parent", "child", "next", "previous")),
                ):
                    links[links >= old_n] += s.n - old_n
            f.nodes, f.first_edge = nodes, s.n
            f.vertex_keys = with_more_leaves(f.vertex_keys, old_n, s.n)
            f.edge_keys = with_more_leaves(f.edge_keys, old_slots, slots)
            _fit_found(f)
        if len(f.entries) < entries_needed(s):
            f.entries = np.zeros(entries_needed(s), ENTRY)
        kernels.relist(s, f)


def _fit_found(f: Forest) -> None:
    f.found = np.zeros(max(len(f.vertex_keys), len(f.edge_keys)), np.int32)


def _new_nodes(vertices: int, slots: int) -> Vector:
    nodes = np.zeros(vertices + slots, NODE)
    nodes["parent"], nodes["child"] = SETTLED, NONE
    nodes["size"][:vertices] = 1
    return nodes
