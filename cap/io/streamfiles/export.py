"""Writing a stream for other programs; docs/stream-formats.md gives the formats."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, first_true, in_threads, row_blocks
from cap.io.base.arrow import (
    TEXT,
    ArrowArray,
    as_numpy,
    encoded_block,
    from_numpy,
    picked,
    text,
    text_offsets,
    texts_over,
)
from cap.io.base.options import STREAM_FORMATS
from cap.io.base.sources import queries_file
from cap.io.streamfiles.binary import save_stream
from cap.output.files import atomic_path
from cap.stream import Stream, updated_edges

_BLOCKS_AT_ONCE = 16


def write_stream(stream: Stream, path: str | os.PathLike[str], to: str) -> None:
    """Write one of STREAM_FORMATS. "updates" also writes NAME.queries.tsv beside `path`."""
    if to == "binary":
        save_stream(stream, path)
    elif stream.weights is not None and to in STREAM_FORMATS:
        raise InputError(f"the {to} format cannot hold weights; give --to binary")
    elif to == "udshp":
        _write(path, _udshp_text(stream))
    elif to == "seq":
        sizes = np.diff(stream.offsets)
        if (edge := first_true(sizes != 2)) is not None:
            raise InputError(f"the seq format holds only pairs, but edge {edge} has size {sizes[edge]}")
        _write(path, _seq_text(stream))
    elif to == "updates":
        if Path(path).exists() and not Path(path).is_file():
            raise InputError(f"{path}: the updates format is two files; give a name such as NAME.updates")
        queries = zip(stream.query_steps.tolist(), stream.query_labels, strict=True)
        _write(path, _updates_text(stream))
        _write(queries_file(Path(path)), (f"{step - 1}\t{label}\n".encode() for step, label in queries))
    else:
        raise InputError(f"unknown stream format {to!r}; choose from {', '.join(STREAM_FORMATS)}")


def _write(path: str | os.PathLike[str], pieces: Iterable[bytes]) -> None:
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.writelines(pieces)


def _numbers(values: Array, before: str = " ", after: str = "") -> ArrowArray:
    return pc.binary_join_element_wise(text(before), from_numpy(values).cast(TEXT), text(after), text(""))


def _edge_texts(stream: Stream) -> ArrowArray:
    """Each edge's vertices, each after a space."""
    vertices = _numbers(np.arange(stream.endpoints.max(initial=0) + 1))

    def spell(block: slice) -> ArrowArray:
        offsets = stream.offsets[block.start : block.stop + 1]
        spelled = picked(vertices, stream.endpoints[offsets[0] : offsets[-1]])
        return texts_over(spelled.buffers()[2], text_offsets(spelled)[offsets - offsets[0]])

    return pa.concat_arrays(in_threads(spell, row_blocks(stream.edge_count)))


def _update_lines(
    stream: Stream, line: Callable[[ArrowArray, Array, Array], list[ArrowArray]]
) -> Iterator[ArrowArray]:
    """Yield the updates as blocks of lines.

    `line` makes their pieces from the edges' texts, numbers and insertion flags.
    """
    texts = _edge_texts(stream)

    def lines(block: slice) -> ArrowArray:
        edges = updated_edges(stream.updates[block])
        inserts = stream.updates[block] >= 0
        return pc.binary_join_element_wise(*line(picked(texts, edges), edges, inserts), text(""))

    blocks = row_blocks(len(stream.updates))
    for start in range(0, len(blocks), _BLOCKS_AT_ONCE):
        yield from in_threads(lines, blocks[start : start + _BLOCKS_AT_ONCE])


def _marks(inserts: Array, marks: bytes) -> ArrowArray:
    return texts_over(np.where(inserts, *np.frombuffer(marks, np.uint8)), np.arange(len(inserts) + 1))


def _content(lines: ArrowArray) -> bytes:
    start, end = text_offsets(lines)[[0, -1]]
    return bytes(lines.buffers()[2][start:end]) if end > start else b""


def _udshp_text(stream: Stream) -> Iterator[bytes]:
    def line(vertices: ArrowArray, edges: Array, inserts: Array) -> list[ArrowArray]:
        bins, places = encoded_block(from_numpy(stream.times[edges]))
        endings = pa.concat_arrays([texts_over(b"\n", np.arange(2)), _numbers(as_numpy(bins), after="\n")])
        return [_marks(inserts, b"+-"), vertices, picked(endings, (places + 1) * inserts)]

    yield f"{stream.n} {stream.rank}\n".encode()
    steps = stream.query_steps.tolist()
    query = 0
    done = 0
    for lines in _update_lines(stream, line):
        written = 0
        while query < len(steps) and steps[query] < done + len(lines):
            yield _content(lines[written : steps[query] - done])
            yield f"= {stream.query_labels[query]}\n".encode()
            written = steps[query] - done
            query += 1
        yield _content(lines[written:])
        done += len(lines)
    yield from (f"= {label}\n".encode() for label in stream.query_labels[query:])


def _updates_text(stream: Stream) -> Iterator[bytes]:
    def line(vertices: ArrowArray, edges: Array, inserts: Array) -> list[ArrowArray]:
        sizes = stream.offsets[edges + 1] - stream.offsets[edges]
        return [_marks(inserts, b"+-"), _numbers(edges), _numbers(sizes), vertices, text("\n")]

    yield f"{stream.n}\n".encode()
    yield from map(_content, _update_lines(stream, line))


def _seq_text(stream: Stream) -> Iterator[bytes]:
    yield f"# {stream.n} {len(stream.updates)}\n".encode()
    lines = _update_lines(stream, lambda vertices, _, inserts: [_marks(inserts, b"10"), vertices, text("\n")])
    yield from map(_content, lines)
