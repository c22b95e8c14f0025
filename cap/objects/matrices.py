"""Telling a matrix from a list of edges, and saying how to turn it into one without losing any."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def as_matrix(table: NDArray[Any]) -> NDArray[Any] | None:
    """The table if it is beyond doubt a matrix: all 0 and 1, or symmetric with zeros on its diagonal."""
    if table.ndim != 2 or table.dtype.kind not in "biuf" or table.shape[1] < 3 or len(table) < 2:
        return None
    is_binary = table.max() == 1 and ((table == 0) | (table == 1)).all()
    return table if is_binary or (_is_symmetric(table) and not table.diagonal().any()) else None


def is_like_adjacency(square: NDArray[Any]) -> bool:
    """A weaker test, for an array, whose rows seldom repeat a vertex if they are edges."""
    has_zero_diagonal = not square.diagonal().any()
    if len(square) == 2:
        return has_zero_diagonal and _is_symmetric(square)
    rows_repeating_zero = np.count_nonzero(np.count_nonzero(square == 0, axis=1) > 1)
    return has_zero_diagonal or bool(2 * rows_repeating_zero > len(square))


def _is_symmetric(matrix: Any) -> bool:
    """For a dense or a sparse matrix."""
    return matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] and not (matrix != matrix.T).sum()


def matrix_kind(matrix: NDArray[Any]) -> str:
    """Its name in a message."""
    return "an adjacency matrix" if _is_symmetric(matrix) else "an incidence or adjacency matrix of 0 and 1"


def matrix_advice(matrix: Any) -> str:
    """Taking one triangle is safe only for a symmetric matrix."""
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
