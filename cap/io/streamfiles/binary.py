"""The binary stream file; docs/stream-formats.md gives its layout."""

import json
import os
import struct
import zlib
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.output.files import atomic_path
from cap.stream import Stream

MAGIC = b"\x89CAPSTRM"
VERSION = 3
"""Version 2 adds weights, and version 3 their unrounded values and a scale that is a fraction.

A stream is written in the lowest version that holds it, so that its checksum stays.
"""

_PREFIX = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of all that follows, length of the description
_ARRAYS = {"offsets": "<i8", "times": "<i8", "query_steps": "<i8", "endpoints": "<i4", "updates": "<i4"}
_WEIGHTED = {"weights": "<i8", **_ARRAYS}
_LAYOUTS = {1: _ARRAYS, 2: _WEIGHTED, 3: {"unrounded_weights": "<f8", **_WEIGHTED}}


def save_stream(stream: Stream, path: str | os.PathLike[str]) -> None:
    """Write a stream; the same stream always gives the same bytes."""
    version = _lowest_version(stream)
    layout = _LAYOUTS[version]
    values = [getattr(stream, name) for name in layout]
    arrays = [
        np.ascontiguousarray([] if value is None else value, dtype)
        for value, dtype in zip(values, layout.values(), strict=True)
    ]
    description: dict[str, Any] = {
        "n": stream.n,
        "rank": stream.rank,
        "lengths": [len(array) for array in arrays],
        "query_labels": list(stream.query_labels),
        "names": None if stream.names is None else list(stream.names),
        "query_windows": None if stream.query_windows is None else list(stream.query_windows),
    }
    if version == 2:
        description["weight_scale"] = stream.weight_scale.numerator
    elif version == 3:
        description["weight_scale"] = [stream.weight_scale.numerator, stream.weight_scale.denominator]
    text = json.dumps(description, separators=(",", ":"), default=lambda number: number.item()).encode()
    text += b" " * (-len(text) % 8)  # keeps the arrays aligned
    checksum = zlib.crc32(text)
    for array in arrays:
        checksum = zlib.crc32(array.data, checksum)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.write(_PREFIX.pack(MAGIC, version, checksum, len(text)) + text)
        for array in arrays:
            file.write(array.data)


def _lowest_version(stream: Stream) -> int:
    if stream.weights is None:
        return 1
    return 2 if stream.unrounded_weights is None and stream.weight_scale.denominator == 1 else 3


def load_stream(path: str | os.PathLike[str]) -> Stream:
    """Read a file that `save_stream` wrote."""
    return parse_stream(np.fromfile(Path(path), np.uint8).data, str(path))


def parse_stream(data: memoryview, source: str) -> Stream:
    """A stream from a file's bytes, of any version so far. Its arrays share their memory."""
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
        if version == 3:
            scale = Fraction(*fields["weight_scale"])
            fields["weight_scale"] = scale.numerator if scale.denominator == 1 else scale
            if not len(fields["unrounded_weights"]):
                fields["unrounded_weights"] = None
        return Stream(**fields)
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise damaged from None
