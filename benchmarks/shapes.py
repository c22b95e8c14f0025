"""Generated streams with the size and shape of the paper's two largest hypergraphs."""

from typing import Any

from cap import Stream
from cap_datasets.synthetic import generate


def so_settings(scale: float = 1.0) -> dict[str, Any]:
    """Settings for data like SO's tags.

    It has 50k vertices with skewed degrees, rank 5, 350k peak edges, 16M updates and 35 queries.
    """
    size = {"vertices": round(50_000 * scale), "events": round(8_900_000 * scale), "bins": 35, "rank": 5}
    return size | {
        "size_ratio": 0.8,
        "skew": 1.1,
        "growth": 2.5,
        "groups": 20,
        "group_size": 40,
        "group_share": 0.05,
    }


def ge_settings(scale: float = 1.0) -> dict[str, Any]:
    """Settings for data like GE's co-authors.

    It is sparse, with 1.1M vertices, rank 25, 410k peak edges, 1.5M updates and 210 queries.
    """
    size = {
        "vertices": round(1_300_000 * scale),
        "events": round(960_000 * scale),
        "bins": 219,
        "window": 10,
        "rank": 25,
    }
    groups = {"groups": max(1, round(1_000 * scale)), "group_size": 12, "group_share": 0.1}
    return size | groups | {"size_ratio": 0.6, "skew": 0.45, "growth": 2e5}


def so_shaped(scale: float = 1.0) -> Stream:
    """Generate a stream with `scale` times SO's vertices and events."""
    return generate(**so_settings(scale))


def ge_shaped(scale: float = 1.0) -> Stream:
    """Generate a stream with `scale` times GE's vertices and events."""
    return generate(**ge_settings(scale))
