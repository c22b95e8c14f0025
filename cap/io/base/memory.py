"""Refusing an input that cannot fit in memory, before the system has to."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from cap.errors import InputError
from cap.stream import Stream

MOST_UNUSED_VERTICES = 2**25
"""A stream file's header can claim any number of vertices, and each takes memory."""

_ALWAYS_UNPACKED = 1 << 30
_MOST_EXPANSION = 200
_TIMES_THE_TEXT = 4
_BYTES_A_ROW = 64
"""Less than any table was seen to take, so that none is refused that would have fitted."""
_BYTES_A_VERTEX = 96
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """The bytes that this process may use: the machine's, its container's or its own limit."""
    if sys.platform == "win32":  # which fails an allocation, and kills nobody
        return sys.maxsize
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limit for limit in limits if limit > 0)


def most_unpacked(packed: int) -> int:
    """The bytes to which a compressed file of this size may expand."""
    return min(memory_limit() // _TIMES_THE_TEXT, max(_ALWAYS_UNPACKED, _MOST_EXPANSION * packed))


def expands_too_far(source: str, limit: int) -> InputError:
    return InputError(
        f"{source}: it unpacks to more than {limit / 1e9:.2g} GB, the limit for its size and for "
        f"{_the_memory()}; unpack it yourself, and give a part of it"
    )


def check_lines(text: bytes, source: str) -> None:
    """Refuse text with more lines than could fit in memory as rows."""
    if len(text) * _BYTES_A_ROW > memory_limit():  # otherwise there is no need to count
        check_rows(max(text.count(b"\n"), text.count(b"\r")), source)


def check_rows(rows: int, source: str) -> None:
    if rows * _BYTES_A_ROW > memory_limit():
        raise InputError(f"{source}: {rows:,} rows do not fit in {_the_memory()}; give a part of them")


def check_vertices(stream: Stream, source: str) -> None:
    """Refuse a stream file that claims far more vertices than it uses, or than fit."""
    unused = stream.n - len(stream.endpoints)
    if unused > MOST_UNUSED_VERTICES:
        raise InputError(
            f"{source}: it claims {stream.n:,} vertices, but the limit is {MOST_UNUSED_VERTICES:,} more than "
            "its edges can use; number the vertices from 0 without gaps"
        )
    if stream.n * _BYTES_A_VERTEX > memory_limit():
        raise InputError(f"{source}: {stream.n:,} vertices do not fit in {_the_memory()}")


def out_of_memory(source: str) -> InputError:
    return InputError(f"{source}: reading it takes more than {_the_memory()}; give a part of it")


def _the_memory() -> str:
    return "the memory" if sys.platform == "win32" else f"the {memory_limit() / 1e9:.1f} GB of memory at hand"
