"""The catalogue's look-alikes of the paper's two largest hypergraphs, at any scale."""

from typing import Any

from cap import Stream
from cap_datasets.config import load_config
from cap_datasets.synthetic import generate


def scaled_settings(
    code: str, scale: float, keys: tuple[str, ...] = ("vertices", "events")
) -> dict[str, Any]:
    """A generated dataset's settings, with those under `keys` multiplied by `scale`."""
    settings = load_config([])["datasets"][code]["generate"]
    return settings | {key: max(1, round(scale * settings[key])) for key in keys}


def so_shaped(scale: float = 1.0) -> Stream:
    """Generate SYN-SO with `scale` times its vertices and events."""
    return generate(**scaled_settings("SYN-SO", scale))


def ge_shaped(scale: float = 1.0) -> Stream:
    """Generate SYN-GE with `scale` times its vertices, events and dense groups."""
    return generate(**scaled_settings("SYN-GE", scale, ("vertices", "events", "groups")))
