"""Answers as they are stored in a run's record."""

import hashlib
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cap.method import Answer


class Reply(NamedTuple):
    """An answer, detached from the method. An external command may leave the vertices out."""

    edges: int
    size: int
    upper: Fraction | None
    vertices: tuple[int, ...] | None


def replies_from(answers: Sequence[Answer]) -> list[Reply]:
    """Copy a method's answers, with each set sorted. Equal sets share their memory."""
    sets: dict[bytes, tuple[int, ...]] = {}
    replies = []
    for answer in answers:
        given = (
            np.array([*answer.vertices]) if isinstance(answer.vertices, set | frozenset) else answer.vertices
        )
        vertices = np.asarray(given).astype(np.int64, casting="safe" if len(given) else "unsafe")
        key = vertices.tobytes()
        if key not in sets:
            sets[key] = tuple(np.sort(vertices).tolist())
        upper = None if answer.upper is None else Fraction(answer.upper)
        replies.append(Reply(operator.index(answer.edges), len(vertices), upper, sets[key]))
    return replies


def pack_replies(replies: Sequence[Reply]) -> dict[str, Any]:
    """Turn replies into JSON data. A set that several queries return is stored once."""
    places: dict[tuple[int, ...], int] = {}
    queries = [
        {
            "edges": reply.edges,
            "size": reply.size,
            "upper": None if reply.upper is None else str(reply.upper),
            "set": None if reply.vertices is None else places.setdefault(reply.vertices, len(places)),
        }
        for reply in replies
    ]
    return {"queries": queries, "sets": list(places)}


def unpack_replies(packed: dict[str, Any]) -> list[Reply]:
    """The inverse of `pack_replies`."""
    sets = [tuple(vertices) for vertices in packed["sets"]]
    return [
        Reply(
            query["edges"],
            query["size"],
            None if query["upper"] is None else Fraction(query["upper"]),
            None if query["set"] is None else sets[query["set"]],
        )
        for query in packed["queries"]
    ]


def pack_sizes(sizes: NDArray[np.int32]) -> dict[str, Any]:
    """Turn the answers to size-only queries into their count and digest, as there are millions."""
    return {"sizes": len(sizes), "sha256": hashlib.sha256(sizes.astype("<i4").tobytes()).hexdigest()}
