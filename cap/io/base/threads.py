"""Large arrays a block at a time: a block fits the cache, and numpy and pyarrow release the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Block = TypeVar("_Block")
_Result = TypeVar("_Result")

BLOCK_ROWS = 1 << 16
_MOST_THREADS = 4


def in_threads(work: Callable[[_Block], _Result], blocks: Iterable[_Block]) -> list[_Result]:
    """The results of `work` for each block, in order."""
    blocks = list(blocks)
    if len(blocks) < 2:
        return list(map(work, blocks))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(work, blocks))


def row_blocks(count: int) -> list[slice]:
    """At least one block, so that there is always something to join."""
    return [slice(start, min(start + BLOCK_ROWS, count)) for start in range(0, max(count, 1), BLOCK_ROWS)]
