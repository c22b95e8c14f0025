"""The edges in other libraries' objects, which are recognised by their methods and never imported.

Most of these objects can be iterated, but what comes out is not their edges.
"""

import re
import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cap.errors import InputError

_ONLY_MEMBERS = "pass only the vertices of each edge, and any weights apart"
ROUNDED_ID = "is an id that passed through a float, whose few digits merge ids; read the ids again, as text"
_PADDING_TYPES = ("NoneType", "NAType", "NaTType")
_PLAIN_ROWS = {list, tuple, set, frozenset}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d)")
_TIME_AS_VERTEX = f"the date or time in each edge counts as a vertex; if it says when, {_ONLY_MEMBERS}"


def edges_in(container: Any, *, has_weights: bool) -> NDArray[np.integer[Any]] | list[Any]:
    """The edges of a user's object, as an integer array with a row for each, or as a list.

    `has_weights` says that weights are given apart from it.
    """
    if type(container) in _PLAIN_ROWS:
        return _checked_rows(list(container), is_tuple=type(container) is tuple)
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(container).__mro__}
    libraries = {library for library, _ in kinds}
    name = type(container).__name__
    if hasattr(container, "tocoo"):
        raise TypeError(f"a sparse matrix is not a list of edges; {_matrix_advice(container)}")
    if ("pandas", "Series") in kinds and container.dtype.kind in "iuf":
        raise TypeError(
            "a Series of numbers is not a list of edges; if its index holds the members, "
            "pass list(series.index), and the series as the weights"
        )
    if name in ("DataFrame", "LazyFrame", "Table", "RecordBatch") or ("pandas", "DataFrame") in kinds:
        if hasattr(container, "to_numpy") and (matrix := _as_matrix(container.to_numpy())) is not None:
            raise TypeError(
                f"this {name} looks like a matrix; with matrix = frame.to_numpy(): {_matrix_advice(matrix)}"
            )
        raise TypeError(
            f"a {name} is not a list of edges; pass its members columns as frame[['u', 'v']].to_numpy(), "
            "or give it to densest_per_window"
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
    if isinstance(container, Mapping) and container and not has_weights and _are_numbers(container.values()):
        note = f"the keys of this {name} are the edges; if its values are their weights, pass those too"
        warnings.warn(note, stacklevel=2)
    return _checked_rows(list(container))


def rows_to_insert(container: Any, *, has_weights: bool) -> list[Any]:
    """The edges for a class's bulk call. Any hashable may be a vertex there, so a doubt only warns."""
    rows = edges_in(container, has_weights=has_weights)
    if not isinstance(rows, list):
        return list(rows.tolist())
    if not has_weights and (doubt := doubt_about_weights(rows)):
        warnings.warn(doubt, stacklevel=4)
    elif not has_weights:
        warn_of_whole_weights(rows)
    if are_plain_rows(rows) and {int, str}.issuperset(map(type, chain.from_iterable(rows))):
        return rows
    try:
        rows = without_padding(rows)
    except InputError:
        warnings.warn(
            "None or NaN counts as a vertex, as the rows are not padded to one length", stacklevel=4
        )
    check_float_ids(chain.from_iterable(rows := checked_edges(rows)))
    return rows


def check_float_ids(vertices: Iterable[Any]) -> None:
    """Refuse a float that is too large to tell neighbouring ids apart."""
    for vertex in vertices:
        if isinstance(vertex, float | np.floating) and abs(np.spacing(vertex)) > 1:
            raise InputError(f"the vertex {vertex} {ROUNDED_ID}")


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


def _checked_rows(edges: list[Any], *, is_tuple: bool = False) -> list[Any]:
    """Return the rows, with a warning if they seem to hold a matrix, columns, times, padding or an index.

    That is no error, as such rows are valid edges too. `is_tuple` says that they came in a tuple.
    """
    if not edges:
        return edges
    if isinstance(first := edges[0], Mapping):
        _check_records(edges)
    if _are_columns(edges, is_tuple):
        note = f"this looks like (sources, targets), but is read as {len(edges)} edges"
        warnings.warn(f"{note}; pass zip(sources, targets), or each edge as a set", stacklevel=2)
    if _holds_time(first) or _holds_time(edges[-1]):
        warnings.warn(_TIME_AS_VERTEX, stacklevel=2)
    if not isinstance(first, list | tuple) or len(first) < 3:
        return edges
    if isinstance(first[-1], Mapping) and not isinstance(first[-1], Hashable):
        raise TypeError(f"edge 0 ends with attributes, such as a weight; {_ONLY_MEMBERS}")
    if getattr(first, "_fields", ())[:1] == ("Index",):
        warnings.warn("each row's index counts as a vertex; use itertuples(index=False)", stacklevel=2)
    if text := _text_padding(edges):
        warnings.warn(f"{min(text)!r} counts as a vertex; if it pads the rows, use None", stacklevel=2)
    if (matrix := _rows_as_matrix(edges)) is not None:
        note = f"this looks like {_matrix_kind(matrix)}, but is read as a list of edges"
        warnings.warn(f"{note}; {_matrix_advice(matrix)}", stacklevel=2)
    return edges


def _check_records(rows: list[Any]) -> None:
    """Refuse dicts that all have the same keys, and warn of others that have a key in common."""
    if not all(isinstance(row, Mapping) for row in rows):
        return
    advice = "pass the values that are vertices, as in [(row['u'], row['v']) for row in rows]"
    if len(rows) > 1 and all(row.keys() == rows[0].keys() for row in rows):
        raise TypeError(f"these dicts are records, whose keys are not vertices; {advice}")
    if any(isinstance(key, str) and all(key in row for row in rows) for key in rows[0]):
        warnings.warn(f"each dict's keys count as its vertices; if they name fields, {advice}", stacklevel=2)


def _are_columns(rows: list[Any], is_tuple: bool) -> bool:
    """Whether the rows seem to be the sources and the targets, and perhaps the weights, of many edges.

    An edge seldom names a vertex twice, and is seldom a Series, or a long list in a tuple of two.
    """
    if len(rows) not in (2, 3) or not all(map(_is_ordered, rows)):
        return False
    if len(set(map(len, rows))) > 1 or len(rows[0]) <= len(rows):
        return False
    columns = list(map(_as_row, rows))
    if _rows_as_matrix(columns) is not None:
        return False
    ends = [[vertex for vertex in column if not is_padding(vertex)] for column in columns[:2]]
    if not all(isinstance(vertex, Hashable) for vertex in chain(*ends)) or _text_padding(columns):
        return False
    is_pair_of_lists = is_tuple and len(rows) == 2 and type(rows[0]) is not tuple
    is_series = type(rows[0]).__name__ == "Series"
    return is_pair_of_lists or is_series or any(len(set(column)) < len(column) for column in ends)


def _is_ordered(row: Any) -> bool:
    return isinstance(row, list | tuple) or (hasattr(row, "__array__") and np.ndim(row) == 1)


def _holds_time(row: Any) -> bool:
    """Whether a row has a date or a time beside two or more vertices of another kind."""
    if not _is_ordered(row) or len(row) < 3:
        return False
    are_times = [_is_time(item) for item in _as_row(row) if not is_padding(item)]
    return any(are_times) and are_times.count(False) >= 2


def _is_time(item: Any) -> bool:
    if isinstance(item, str):
        return bool(_ISO_DATE.match(item))
    return isinstance(item, date | time | np.datetime64) or type(item).__name__ == "Period"


def _text_padding(rows: list[Any]) -> set[str]:
    """What ends short rows once csv.reader, or an array of text, has made them all as long."""
    length = len(rows[0])
    if not isinstance(rows[0][0], str) or not all(
        type(row) in (list, tuple) and len(row) == length for row in rows
    ):
        return set()
    return {"", "nan"}.intersection(row[-1] for row in rows if isinstance(row[-1], str))


def _rows_as_matrix(rows: list[Any]) -> NDArray[Any] | None:
    """The rows as an array if they are beyond doubt a matrix, or else None.

    The first row nearly always settles it, so that a long list of edges is not scanned.
    """
    first = rows[0]
    if not _are_numbers(first) or (len(first) != len(rows) and not {0, 1}.issuperset(first)):
        return None
    if not {list, tuple}.issuperset(map(type, rows)) or set(map(len, rows)) != {len(first)}:
        return None
    return _as_matrix(np.array(rows)) if _are_numbers(chain.from_iterable(rows)) else None


def _are_numbers(entries: Iterable[Any]) -> bool:
    return not [kind for kind in set(map(type, entries)) if not issubclass(kind, Real)]


def doubt_about_weights(edges: list[Any]) -> str:
    """What to say if the edges seem to be (u, v, weight). It is not certain, as a float can be a vertex."""
    if all(map(_is_weighted_pair, edges)) and any(not isinstance(edge[2], Integral) for edge in edges):
        return f"the third item of each edge looks like a weight; {_ONLY_MEMBERS}"
    return ""


def warn_of_whole_weights(edges: list[Any]) -> None:
    """Warn if each edge is like ("ann", "bob", 3), which may be a weighted pair or an edge of three."""
    if edges and all(map(_is_named_pair_with_number, edges)):
        note = "the number that ends each edge counts as a vertex; if it is a weight, "
        warnings.warn(note + _ONLY_MEMBERS, stacklevel=5)


def _is_named_pair_with_number(edge: Any) -> bool:
    return _is_weighted_pair(edge) and type(edge[0]) is type(edge[1]) is str


def _is_weighted_pair(edge: Any) -> bool:
    if not isinstance(edge, Sequence) or len(edge) != 3 or not isinstance(edge[2], Real | Decimal):
        return False
    return not isinstance(edge[0], float) and not isinstance(edge[1], float) and edge[2] == edge[2]


def _from_array(array: NDArray[Any]) -> NDArray[np.integer[Any]] | list[Any]:
    if any(array.dtype[name] == "M8[ns]" for name in array.dtype.names or ()):  # tolist makes these integers
        warnings.warn(_TIME_AS_VERTEX, stacklevel=2)
    if array.ndim != 2 or array.dtype.kind not in "biuf" or np.ma.is_masked(array) or not array.size:
        return _checked_rows([_as_row(row) for row in array.tolist()])
    array = np.asarray(array)
    _refuse_matrix(array)
    if array.dtype.kind != "f":
        return array
    present = ~np.isnan(array)
    if (array[present] % 1 != 0).any():
        raise InputError(
            f"the array holds fractions, such as weights, and not just vertex numbers; {_ONLY_MEMBERS}"
        )
    check_float_ids([np.abs(array[present]).max(initial=0)])
    rows = ([int(vertex) for vertex in row if vertex == vertex] for row in array.tolist())
    return list(rows)


def _refuse_matrix(array: NDArray[Any]) -> None:
    """Raise InputError for an array that looks like a matrix, or whose edges are columns or padded.

    Real edges seldom name a vertex twice, as the rows of a matrix do.
    """
    rows, columns = array.shape
    way_out = "if its rows are edges, pass [set(row) for row in array.tolist()]"
    if array.dtype.kind == "b" or _as_matrix(array) is not None:
        raise InputError(f"this array looks like {_matrix_kind(array)}; {_matrix_advice(array)}")
    if rows == columns > 1 and _is_like_adjacency(array):
        raise InputError(
            f"this square array looks like an adjacency matrix; {_matrix_advice(array)}; {way_out}"
        )
    if rows == 2 and columns > 3 and any(len(np.unique(row)) < columns for row in array):
        raise InputError(f"this 2 × {columns} array looks like an edge per column; pass array.T; {way_out}")
    if columns > 2 and array.min() == -1 and (np.diff((array == -1).astype(np.int8)) >= 0).all():
        raise InputError(
            f"the rows seem to be padded with -1; pass [row[row >= 0] for row in array]; {way_out}"
        )


def _as_matrix(table: NDArray[Any]) -> NDArray[Any] | None:
    """The table if it is beyond doubt a matrix: all 0 and 1, or symmetric with zeros on its diagonal."""
    if table.ndim != 2 or table.dtype.kind not in "biuf" or table.shape[1] < 3 or len(table) < 2:
        return None
    is_binary = table.max() == 1 and ((table == 0) | (table == 1)).all()
    return table if is_binary or (_is_symmetric(table) and not table.diagonal().any()) else None


def _is_like_adjacency(square: NDArray[Any]) -> bool:
    """Whether a square array looks like an adjacency matrix.

    This test is weaker than `_as_matrix`, as an array's rows seldom repeat a vertex if they are edges.
    """
    has_zero_diagonal = not square.diagonal().any()
    if len(square) == 2:
        return has_zero_diagonal and _is_symmetric(square)
    rows_repeating_zero = np.count_nonzero(np.count_nonzero(square == 0, axis=1) > 1)
    return has_zero_diagonal or bool(2 * rows_repeating_zero > len(square))


def _is_symmetric(matrix: Any) -> bool:
    """Whether a matrix, dense or sparse, equals its transpose."""
    return matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] and not (matrix != matrix.T).sum()


def _matrix_kind(matrix: NDArray[Any]) -> str:
    """What a message calls this kind of matrix."""
    return "an adjacency matrix" if _is_symmetric(matrix) else "an incidence or adjacency matrix of 0 and 1"


def _matrix_advice(matrix: Any) -> str:
    """Say how to turn a matrix into a list of edges without losing any.

    Taking one triangle is safe only for a symmetric matrix.
    """
    is_sparse = hasattr(matrix, "tocoo")
    if _is_symmetric(matrix):
        upper = "scipy.sparse.triu(matrix, 1)" if is_sparse else "numpy.triu(matrix, 1)"
        return f"for its undirected graph, pass numpy.transpose({upper}.nonzero())"
    rows = "matrix.tolil().rows if row" if is_sparse else "map(numpy.flatnonzero, matrix) if len(row)"
    advice = (
        f"if each row marks the members of one edge, pass [row for row in {rows}], or the same of matrix.T"
    )
    if matrix.shape[0] == matrix.shape[-1]:
        advice += "; if it is a directed graph, pass numpy.transpose(numpy.nonzero(matrix))"
    return advice
