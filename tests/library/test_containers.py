"""Other libraries' objects are read rightly, or refused with what to pass."""

import warnings
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx
import scipy.sparse
import xgi

from cap import DensestSubhypergraph, InputError, densest_set

PAIRS = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3), (3, 4)]
ADJACENCY = nx.to_numpy_array(nx.Graph(PAIRS))


def stand_in(module, name, **members):
    """An object with the class name and members of a library that is too heavy to install for a test."""
    return type(name, (), {"__module__": module, "__iter__": lambda _: iter(range(5)), **members})()


def labelled_rustworkx_graph():
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(*pair, "road") for pair in PAIRS])
    return graph


READ = {
    "array": np.array(PAIRS),
    "floats": np.array(PAIRS, float),
    "padded array": np.array([(*pair, np.nan) for pair in PAIRS]),
    "masked array": np.ma.masked_equal([(*pair, 9) for pair in PAIRS], 9),
    "padded with None": [[*pair, None] for pair in PAIRS],
    "padded with NaN": [(*pair, float("nan")) for pair in PAIRS],
    "padded with NA": pd.DataFrame([(*pair, None) for pair in PAIRS], dtype="Int64").to_numpy(object),
    "array rows": [np.array([*pair, np.nan]) for pair in PAIRS],
    "multigraph edges": nx.MultiGraph(PAIRS).edges,
    "edges with data": nx.Graph(PAIRS).edges(data="weight", default=7),
    "rustworkx": labelled_rustworkx_graph(),
    "rustworkx edges": labelled_rustworkx_graph().weighted_edge_list(),
    "igraph": igraph.Graph(PAIRS),
    "xgi edges": xgi.Hypergraph([list(pair) for pair in PAIRS]).edges,
    "hypernetx": stand_in(
        "hypernetx.classes.hypergraph", "Hypergraph", incidence_dict=dict(enumerate(PAIRS))
    ),
    "hypergraphx": stand_in("hypergraphx.core.undirected", "Hypergraph", get_edges=lambda _: PAIRS),
    "pandas column": pd.Series(PAIRS),
    "polars column": pl.Series([list(pair) for pair in PAIRS]),
}
REFUSED = {
    "adjacency": (ADJACENCY, "adjacency matrix"),
    "integer adjacency": (ADJACENCY.astype(int), "adjacency matrix"),
    "weighted adjacency": (np.array([[0, 2, 3], [2, 0, 4], [3, 4, 0]]), "adjacency matrix"),
    "adjacency lists": (ADJACENCY.tolist(), "adjacency matrix"),
    "incidence": (nx.incidence_matrix(nx.Graph(PAIRS)).toarray(), "incidence or adjacency matrix"),
    "sparse": (scipy.sparse.csr_array(ADJACENCY), "scipy.sparse.triu"),
    "edge index": (np.array(PAIRS).T, r"pass array\.T"),
    "padded with -1": (np.array([(0, 1, 2), (1, 2, -1), (0, 2, -1), (5, 6, 7)]), "padded with -1"),
    "weighted triples": ([(*pair, 0.5) for pair in PAIRS], "looks like a weight"),
    "weighted array": (np.array([(*pair, 0.5) for pair in PAIRS]), "such as weights"),
    "pandas": (pd.DataFrame(PAIRS), "to_numpy"),
    "polars": (pl.DataFrame(PAIRS, orient="row"), "to_numpy"),
    "temporal": (stand_in("hypergraphx.core.temporal", "TemporalHypergraph"), "pass only the vertices"),
}


@pytest.mark.parametrize("name", READ)
def test_an_object_is_read_rightly(name):
    found = densest_set(READ[name], epsilon=0.01)
    assert (found.vertices, found.density) == ({0, 1, 2, 3}, Fraction(3, 2))


@pytest.mark.parametrize("name", REFUSED)
@pytest.mark.parametrize("use", [densest_set, DensestSubhypergraph().insert_many])
def test_an_object_is_refused_with_what_to_pass(use, name):
    container, advice = REFUSED[name]
    # insert_many takes floats as vertices and only warns, which is made an error here.
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((InputError, TypeError, UserWarning), match=advice),
    ):
        use(container)


def test_a_square_array_of_edges_stays_a_list_of_edges():
    assert densest_set(np.array([[0, 1, 2], [1, 2, 3], [0, 2, 3]]), 0.01).density == Fraction(3, 4)
    assert densest_set(np.array([[0, 1], [1, 2]]), 0.01).density == Fraction(2, 3)


def test_none_is_a_vertex_of_insert_but_never_silently_one_of_densest_set():
    dense = DensestSubhypergraph()
    dense.insert([None, "a"])
    dense.insert_many([[None, "a"]])
    assert dense.vertices == {None, "a"}
    with pytest.raises(InputError, match="edge 1 holds None or NaN"):
        densest_set([[1, 2], [1, 2, None]])


@pytest.mark.parametrize("library", ["xgi", "igraph", "rustworkx"])
def test_another_librarys_edge_attribute_gives_the_weights(library):
    module = pytest.importorskip(library)
    edges, amounts = [(0, 1), (1, 2), (0, 2), (2, 3)], [1, 1, 1, 9]
    if library == "xgi":
        graph = module.Hypergraph([(edge, {"paid": paid}) for edge, paid in zip(edges, amounts, strict=True)])
    elif library == "igraph":
        graph = module.Graph(edges, edge_attrs={"paid": amounts})
    else:
        graph = module.PyGraph()
        graph.add_nodes_from(range(4))
        graph.add_edges_from([(*edge, {"paid": paid}) for edge, paid in zip(edges, amounts, strict=True)])
    found = densest_set(graph, 0, weight="paid")
    assert (found.vertices, found.density) == ({2, 3}, 4.5)
