"""How much storage a stream needs, so that no method has to grow an array while it is timed."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cap.native import Vector, kernel
from cap.stream import Stream

MAX_ITEMS = int(np.iinfo(np.int32).max)


def reserve(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeroed storage that 32-bit numbers can index. Its pages take no memory until they are used."""
    if count > MAX_ITEMS:
        raise MemoryError(f"the method needs an array of {count:,} items; the limit is {MAX_ITEMS:,}")
    return np.zeros(count, dtype)


def record(**fields: DTypeLike) -> np.dtype[np.void]:
    """The dtype of a C struct with these fields."""
    return np.dtype(list(fields.items()), align=True)


def peak_degrees(stream: Stream) -> NDArray[np.int64]:
    """For each vertex, the most live edges that hold it at once."""
    return _peaks(stream, stream.offsets, stream.endpoints, stream.n)


def peak_edges_by_size(stream: Stream) -> NDArray[np.int64]:
    """For each size from 0 to the rank, the most edges of that size that are live at once."""
    sizes = np.diff(stream.offsets).astype(np.int32)
    return _peaks(stream, np.arange(stream.edge_count + 1, dtype=np.int64), sizes, stream.rank + 1)


def _peaks(stream: Stream, offsets: Vector, keys: Vector, key_count: int) -> NDArray[np.int64]:
    peaks = np.zeros(key_count, np.int64)
    _tally_peaks(stream.updates, offsets, keys, np.zeros_like(peaks), peaks)
    return peaks


@kernel
def _tally_peaks(updates: Vector, offsets: Vector, keys: Vector, tallies: Vector, peaks: Vector) -> None:
    for update in updates:
        edge, change = (update, 1) if update >= 0 else (~update, -1)
        for at in range(offsets[edge], offsets[edge + 1]):
            key = keys[at]
            tallies[key] += change
            peaks[key] = max(peaks[key], tallies[key])
