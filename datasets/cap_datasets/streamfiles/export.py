"""Writing a stream for other programs; docs/stream-formats.md gives the formats."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from cap.errors import InputError
from cap.files import atomic_path
from cap.stream import Stream, updated_edges
from cap_datasets.arrays import Array, Rows, first_true
from cap_datasets.fetching.locations import queries_file
from cap_datasets.options import STREAM_FORMATS
from cap_datasets.readers.integer_text import format_lines
from cap_datasets.streamfiles.binary import save_stream

_BLOCK_UPDATES = 1 << 15


def write_stream(stream: Stream, path: str | os.PathLike[str], to: str) -> None:
    """Write one of STREAM_FORMATS. "updates" also writes NAME.queries.tsv beside `path`."""
    if to == "binary":
        save_stream(stream, path)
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


def _update_lines(
    stream: Stream, marks: bytes, fields: Callable[[Rows, Array, Array], Rows]
) -> Iterator[tuple[bytes, Array]]:
    """Blocks of lines. `fields` makes the numbers from the endpoints, edge numbers and insertion flags."""
    all_edges = Rows(stream.offsets, stream.endpoints)
    for start in range(0, len(stream.updates), _BLOCK_UPDATES):
        updates = stream.updates[start : start + _BLOCK_UPDATES]
        edges, inserts = updated_edges(updates), updates >= 0
        yield format_lines(
            np.where(inserts, marks[0], marks[1]), fields(all_edges.take(edges), edges, inserts)
        )


def _udshp_text(stream: Stream) -> Iterator[bytes]:
    def with_times(rows: Rows, edges: Array, inserts: Array) -> Rows:
        values = np.insert(
            rows.values.astype(np.int64), rows.offsets[1:][inserts], stream.times[edges[inserts]]
        )
        return Rows.from_sizes(rows.sizes + inserts, values)

    yield f"{stream.n} {stream.rank}\n".encode()
    steps, query, done = stream.query_steps.tolist(), 0, 0
    for text, line_offsets in _update_lines(stream, b"+-", with_times):
        written, end = 0, done + len(line_offsets) - 1
        while query < len(steps) and steps[query] < end:
            cut = line_offsets[steps[query] - done]
            yield text[written:cut] + f"= {stream.query_labels[query]}\n".encode()
            written, query = cut, query + 1
        yield text[written:]
        done = end
    yield from (f"= {label}\n".encode() for label in stream.query_labels[query:])


def _updates_text(stream: Stream) -> Iterator[bytes]:
    def with_id_and_size(rows: Rows, edges: Array, _: Array) -> Rows:
        heads = np.column_stack([edges, rows.sizes]).ravel()
        return Rows.from_sizes(rows.sizes + 2, np.insert(rows.values, np.repeat(rows.offsets[:-1], 2), heads))

    yield f"{stream.n}\n".encode()
    yield from (text for text, _ in _update_lines(stream, b"+-", with_id_and_size))


def _seq_text(stream: Stream) -> Iterator[bytes]:
    yield f"# {stream.n} {len(stream.updates)}\n".encode()
    yield from (text for text, _ in _update_lines(stream, b"10", lambda rows, *_: rows))
