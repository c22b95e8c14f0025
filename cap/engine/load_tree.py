"""Finding the vertices above a load without visiting the others.

Each node of a tree bounds the loads below it: a leaf those of FAN consecutive vertices, and node i those of
the nodes FAN·i + 1 to FAN·i + FAN. A bound rises with a load, but falls only when a search has been misled by
it.
"""

from cap.engine.state import State
from cap.native import Vector, inline, routine

FAN_BITS = 3
FAN = 1 << FAN_BITS


def tree_shape(n: int) -> tuple[int, int]:
    """The first leaf, and the number of nodes, for n vertices."""
    leaves, first_leaf, width = n // FAN + 1, 0, 1
    while width < leaves:
        first_leaf, width = first_leaf + width, width * FAN
    return first_leaf, first_leaf + leaves + FAN


@inline
def note_load(s: State, v: int) -> None:
    """Raise the bounds above a vertex whose load has risen. A load that falls needs no call."""
    load, node = s.loads[v], s.first_leaf + (v >> FAN_BITS)
    while load > s.load_bounds[node]:
        s.load_bounds[node] = load
        node = max(node - 1, 0) >> FAN_BITS


@inline
def may_exceed(s: State, level: int) -> bool:
    """Whether some load may be above the level; False only if none is."""
    return bool(s.load_bounds[0] > level)


@routine
def list_loaded(s: State, level: int, found: Vector) -> int:
    """Write the vertices loaded above a level into `found`, and return how many there are."""
    count = node = leaves = 0
    child = 1
    while True:
        largest = 0
        if node >= s.first_leaf:
            first = (node - s.first_leaf) << FAN_BITS
            leaves += 1
            for v in range(first, first + FAN):
                found[count] = v
                count += s.loads[v] > level
                largest = max(largest, s.loads[v])
        else:
            last = FAN * node + FAN
            while child <= last and s.load_bounds[child] <= level:
                child += 1
            if child <= last:
                node, child = child, FAN * child + 1
                continue
            for child in range(last - FAN + 1, last + 1):
                largest = max(largest, s.load_bounds[child])
        s.load_bounds[node] = largest
        if node == 0:
            s.listed += leaves
            return count
        node, child = (node - 1) >> FAN_BITS, node + 1


@routine
def most_loaded(s: State) -> int:
    """A vertex with the largest load, if any load is positive."""
    node = 0
    while True:
        is_leaf = node >= s.first_leaf
        values = s.loads if is_leaf else s.load_bounds
        first = (node - s.first_leaf) << FAN_BITS if is_leaf else FAN * node + 1
        best = first
        for item in range(first + 1, first + FAN):
            best = item if values[item] > values[best] else best
        if values[best] == s.load_bounds[0] or node == 0:
            s.load_bounds[node] = values[best]
            if is_leaf or values[best] == 0:
                return best if is_leaf else 0
            node = best
        else:
            s.load_bounds[node] = values[best]
            node = (node - 1) >> FAN_BITS


@inline
def largest_load(s: State) -> int:
    return int(s.loads[most_loaded(s)])
