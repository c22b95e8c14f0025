"""The edges in other libraries' objects, which are recognised by their methods and never imported.

Most of these objects can be iterated, but what comes out is not their edges.
"""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cap.errors import InputError

_AS_PAIRS = "pass its edges, such as numpy.argwhere(numpy.triu(matrix, 1)) for an undirected graph"
_ONLY_MEMBERS = "pass only the vertices of each edge, and any weights apart"
_PADDING_TYPES = ("NoneType", "NAType", "NaTType")
_PLAIN_ROWS = {list, tuple, set, frozenset}


def edges_in(container: Any) -> NDArray[np.integer[Any]] | list[Any]:
    """An integer array with a row per edge, or a list of edges."""
    if type(container) in _PLAIN_ROWS:
        return _checked_rows(list(container))
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(container).__mro__}
    libraries, name = {library for library, _ in kinds}, type(container).__name__
    if hasattr(container, "tocoo"):
        raise TypeError(
            "a sparse matrix is not a list of edges; for an undirected graph, pass "
            "numpy.transpose(scipy.sparse.triu(matrix, 1).nonzero())"
        )
    if name in ("DataFrame", "LazyFrame", "Table", "RecordBatch") or ("pandas", "DataFrame") in kinds:
        raise TypeError(
            f"a {name} is not a list of edges; pass its members columns as frame[['u', 'v']].to_numpy(), "
            "or give it to cap_datasets.windows.densest_per_window"
        )
    if "hypergraphx" in libraries:
        if ("hypergraphx", "Hypergraph") not in kinds:
            raise TypeError(f"the edges of a {name} hold more than vertices; {_ONLY_MEMBERS}")
        return list(container.get_edges())
    if "hypernetx" in libraries:
        return list(container.incidence_dict.values())
    if "networkx" in libraries and "Edge" in name and "View" in name:
        return [edge[:2] for edge in container]  # without keys and data
    for method in ("edge_list", "get_edgelist", "members"):  # rustworkx, igraph, and XGI's view of edges
        if callable(getattr(type(container), method, None)):
            return list(getattr(container, method)())
    if name == "WeightedEdgeList":
        return [edge[:2] for edge in container]
    if (edges := getattr(container, "edges", None)) is not None:
        if hasattr(edges, "members"):
            return list(edges.members())
        return list(edges() if callable(edges) else edges)
    if hasattr(container, "__array__"):
        return _from_array(np.asanyarray(container))
    return _checked_rows(list(container))


def members_of(edge: Iterable[Hashable], place: int | None = None) -> Collection[Hashable]:
    """One edge's vertices, as a collection that is not empty. `place` numbers it in errors."""
    if type(edge) in _PLAIN_ROWS and edge:
        return cast(Collection[Hashable], edge)
    name = "an edge" if place is None else f"edge {place}"
    if isinstance(edge, str | bytes | bytearray) or not isinstance(edge, Iterable):
        raise TypeError(
            f"{name} must be a collection of vertices, such as [{edge!r}], not {type(edge).__name__}"
        )
    members = np.asanyarray(edge).tolist() if hasattr(edge, "__array__") else tuple(edge)
    if not members:
        raise InputError(f"{name} must have at least one vertex")
    return members


def are_plain_rows(edges: list[Any]) -> bool:
    """Whether each edge is a built-in collection that is not empty."""
    return _PLAIN_ROWS.issuperset(map(type, edges)) and all(edges)


def checked_edges(edges: list[Any]) -> list[Any]:
    """Each edge as a collection that is not empty."""
    if are_plain_rows(edges):
        return edges
    return [members_of(edge, place) for place, edge in enumerate(edges)]


def weights_in(container: Any, key: Hashable) -> list[Any]:
    """An attribute of each edge, in the order of edges_in."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(container).__mro__}
    if hasattr(container, "is_multigraph"):
        records = [record for *_, record in container.edges(data=True)]
    elif "xgi" in libraries and hasattr(container, "num_edges"):
        records = [container.edges[edge] for edge in container.edges]
    elif "igraph" in libraries:
        records = [edge.attributes() for edge in container.es]
    elif "rustworkx" in libraries and hasattr(container, "edge_list"):
        records = list(container.edges())
    else:
        raise TypeError(
            f"a {type(container).__name__} has no edge attribute {key!r}; give weight= a number per edge"
        )
    for place, record in enumerate(records):
        if not isinstance(record, Mapping) or record.get(key) is None:
            raise InputError(f"edge {place} has no attribute {key!r}")
    return [record[key] for record in records]


def without_padding(edges: list[Any]) -> list[Any]:
    """Drop the None or NaN that fills rows up to one length."""
    if not _PLAIN_ROWS.issuperset(map(type, edges)):
        edges = [_as_row(edge) for edge in edges]
    rows = [edge for edge in edges if type(edge) in _PLAIN_ROWS]
    kinds = set(map(type, chain.from_iterable(rows)))
    if not any(kind.__name__ in _PADDING_TYPES or issubclass(kind, float | np.floating) for kind in kinds):
        return edges
    if len(rows) < len(edges) or not any(map(is_padding, chain.from_iterable(rows))):
        return edges
    trimmed = [[vertex for vertex in row if not is_padding(vertex)] for row in rows]
    if len(set(map(len, rows))) > 1 or not {list, tuple}.issuperset(map(type, rows)):
        place = next(place for place, row in enumerate(rows) if len(row) > len(trimmed[place]))
        raise InputError(
            f"edge {place} holds None or NaN, but the rows are not padded to one length; remove it, "
            "or use DensestSubhypergraph.insert if None is a vertex"
        )
    return trimmed


def _as_row(edge: Any) -> Any:
    if hasattr(edge, "__array__") and np.ndim(edge):
        return np.asanyarray(edge).tolist()
    if isinstance(edge, Iterable) and not isinstance(edge, str | bytes | bytearray):
        return tuple(edge)
    return edge


def is_padding(vertex: Any) -> bool:
    """Whether it is None, NaN or one of pandas' missing values."""
    return type(vertex).__name__ in _PADDING_TYPES or (
        isinstance(vertex, float | np.floating) and vertex != vertex
    )


def _checked_rows(edges: list[Any]) -> list[Any]:
    """Lists can hold a matrix too, but are refused only where that is beyond doubt."""
    if not edges or not isinstance(edges[0], list | tuple) or len(edges[0]) < 3:
        return edges
    if len(edges[0]) == len(edges) and all(isinstance(row, list) and len(row) == len(edges) for row in edges):
        entries = list(chain.from_iterable(edges))
        if all(isinstance(entry, int | float) and entry in (0, 1) for entry in entries):
            matrix = np.reshape(entries, (len(edges), -1))
            if (matrix == matrix.T).all() and matrix.any() and not matrix.diagonal().any():
                raise InputError(f"this looks like an adjacency matrix, not a list of edges; {_AS_PAIRS}")
    return edges


def doubt_about_weights(edges: list[Any]) -> str:
    """What to say if the edges seem to be (u, v, weight).

    A float is a legal vertex, so this is not certain.
    """
    if edges and all(map(_is_weighted_pair, edges)):
        return f"the third item of each edge looks like a weight; {_ONLY_MEMBERS}"
    return ""


def _is_weighted_pair(edge: Any) -> bool:
    if not isinstance(edge, Sequence) or len(edge) != 3 or not isinstance(edge[2], float):
        return False
    return not isinstance(edge[0], float) and not isinstance(edge[1], float) and edge[2] == edge[2]


def _from_array(array: NDArray[Any]) -> NDArray[np.integer[Any]] | list[Any]:
    if array.ndim != 2 or array.dtype.kind not in "biuf" or np.ma.is_masked(array) or not array.size:
        return [_as_row(row) for row in array.tolist()]
    array = np.asarray(array)
    _refuse_matrix(array)
    if array.dtype.kind != "f":
        return array
    present = ~np.isnan(array)
    if (array[present] % 1 != 0).any():
        raise InputError(
            f"the array holds fractions, such as weights, and not just vertex numbers; {_ONLY_MEMBERS}"
        )
    rows = ([int(vertex) for vertex in row if vertex == vertex] for row in array.tolist())
    return list(rows)


def _is_like_adjacency(square: NDArray[Any]) -> bool:
    has_zero_diagonal = not square.diagonal().any()
    if len(square) == 2:
        return has_zero_diagonal and bool((square == square.T).all())
    zeros_per_row = np.count_nonzero(square == 0, axis=1)
    rows_repeating_zero = np.count_nonzero(zeros_per_row > 1)
    return has_zero_diagonal or bool(2 * rows_repeating_zero > len(square))


def _refuse_matrix(array: NDArray[Any]) -> None:
    """Real edges seldom name a vertex twice, as the rows of a matrix do."""
    rows, columns = array.shape
    way_out = "if its rows are edges, pass [set(row) for row in array.tolist()]"
    if rows == columns > 1 and _is_like_adjacency(array):
        raise InputError(f"this square array looks like an adjacency matrix; {_AS_PAIRS}; {way_out}")
    if array.dtype.kind == "b" or (columns > 2 and array.max() <= 1 and array.min() >= 0):
        raise InputError(
            "an array of 0 and 1 looks like an adjacency or incidence matrix; pass a list of edges, "
            f"such as [numpy.flatnonzero(column) for column in incidence.T]; {way_out}"
        )
    if rows == 2 and columns > 3 and any(len(np.unique(row)) < columns for row in array):
        raise InputError(f"this 2 × {columns} array looks like an edge per column; pass array.T; {way_out}")
    if columns > 2 and array.min() == -1 and (np.diff((array == -1).astype(np.int8)) >= 0).all():
        raise InputError(
            f"the rows seem to be padded with -1; pass [row[row >= 0] for row in array]; {way_out}"
        )
