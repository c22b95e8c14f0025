"""The binary stream file; docs/stream-formats.md gives its layout."""

import json
import os
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.files import atomic_path
from cap.stream import Stream

MAGIC = b"\x89CAPSTRM"
VERSION = 2
"""Version 2 adds weights. A stream without them is written as version 1, so that its checksum stays."""

_PREFIX = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of all that follows, length of the description
_ARRAYS = {"offsets": "<i8", "times": "<i8", "query_steps": "<i8", "endpoints": "<i4", "updates": "<i4"}
_LAYOUTS = {1: _ARRAYS, 2: {"weights": "<i8", **_ARRAYS}}


def save_stream(stream: Stream, path: str | os.PathLike[str]) -> None:
    """Write a stream; the same stream always gives the same bytes."""
    version = 1 if stream.weights is None else 2
    arrays = [np.ascontiguousarray(getattr(stream, name), dtype) for name, dtype in _LAYOUTS[version].items()]
    description = {
        "n": stream.n,
        "rank": stream.rank,
        "lengths": [len(array) for array in arrays],
        "query_labels": list(stream.query_labels),
        "names": None if stream.names is None else list(stream.names),
        "query_windows": None if stream.query_windows is None else list(stream.query_windows),
        **({} if version == 1 else {"weight_scale": stream.weight_scale}),
    }
    text = json.dumps(description, separators=(",", ":"), default=lambda number: number.item()).encode()
    text += b" " * (-len(text) % 8)  # keeps the arrays aligned
    checksum = zlib.crc32(text)
    for array in arrays:
        checksum = zlib.crc32(array.data, checksum)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.write(_PREFIX.pack(MAGIC, version, checksum, len(text)) + text)
        for array in arrays:
            file.write(array.data)


def load_stream(path: str | os.PathLike[str]) -> Stream:
    """Read a file that `save_stream` wrote."""
    return parse_stream(np.fromfile(Path(path), np.uint8).data, str(path))


def parse_stream(data: memoryview, source: str) -> Stream:
    if data[: len(MAGIC)] != MAGIC:
        raise InputError(f"{source}: this is not a binary stream file")
    damaged = InputError(f"{source}: the stream file is truncated or damaged; build it again")
    if len(data) < _PREFIX.size:
        raise damaged
    _, version, checksum, length = _PREFIX.unpack_from(data)
    if version > VERSION:
        raise InputError(f"{source}: stream file version {version} is newer than {VERSION}; upgrade CAP")
    if version not in _LAYOUTS or zlib.crc32(data[_PREFIX.size :]) != checksum:
        raise damaged
    try:
        position = _PREFIX.size + length
        fields: dict[str, Any] = json.loads(bytes(data[_PREFIX.size : position]))
        for (name, dtype), count in zip(_LAYOUTS[version].items(), fields.pop("lengths"), strict=True):
            fields[name] = np.frombuffer(data, dtype, count, position)
            position += fields[name].nbytes
        if fields["query_windows"] is not None:
            fields["query_windows"] = [tuple(window) for window in fields["query_windows"]]
        return Stream(**fields)
    except (ValueError, KeyError, TypeError):
        raise damaged from None
