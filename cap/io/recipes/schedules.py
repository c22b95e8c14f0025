"""Streams derived from a stream: more queries, a sample of the vertices, or only its start."""

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.stream import Label, Stream, updated_edges

GRAPH_QUERY_INTERVAL = 100


def regular_steps(updates: int, interval: int = GRAPH_QUERY_INTERVAL) -> Array:
    """Query steps after every `interval` updates and after the last."""
    return np.append(np.arange(interval, updates, interval), updates)


def with_query_frequency(stream: Stream, factor: int) -> Stream:
    """The same updates with `factor` times the queries. An added query is labelled with its step.

    It follows the middle update of one of the equal parts of the stream. If that position is taken, it moves
    to the nearest free one, the earlier on a tie.
    """
    if factor == 1:
        return stream
    if factor < 1:
        raise InputError(f"the query frequency must be at least 1, not {factor}")
    # The paper's 4× schedule is a part of its 16× one.
    total = len(stream.updates)
    intervals = (15 if factor == 4 else factor - 1) * len(stream.query_steps)
    taken = {0, *stream.query_steps.tolist()}
    if intervals > total + 1 - len(taken):
        raise InputError(f"{total:,} updates are too few to add {intervals:,} queries at distinct positions")
    added = []
    for interval in range(intervals):
        middle = step = (2 * interval + 1) * total // (2 * intervals) + 1
        while step in taken or not 0 < step <= total:
            step = 2 * middle - step - (step >= middle)  # middle - 1, middle + 1, middle - 2, ...
        taken.add(step)
        added.append(step)
    added = added[2::5] if factor == 4 else added
    return _with_queries(stream, len(stream.query_steps), added, added)


def vertex_sample(stream: Stream, percent: int, seed: int | None = None) -> Stream:
    """The stream induced by a share of the vertices. Samples with one seed are nested.

    With a seed, the shuffle is the one that the paper's authors use.
    """
    if not 0 < percent <= 100:
        raise InputError(f"a vertex sample must be above 0 and at most 100 percent, not {percent}")
    if percent == 100:
        return stream
    order = list(range(stream.n))
    # RandomState, unlike numpy's newer generators, promises the same numbers in every release.
    (np.random.RandomState(0) if seed is None else random.Random(seed)).shuffle(order)
    sample = np.sort(np.array(order[: percent * stream.n // 100], np.int64))
    numbers = np.full(stream.n, -1, np.int32)
    numbers[sample] = np.arange(len(sample))
    endpoints = numbers[stream.endpoints]
    inside = np.minimum.reduceat(endpoints, stream.offsets[:-1]) >= 0
    names = [vertex if stream.names is None else stream.names[vertex] for vertex in sample.tolist()]
    return with_edges(stream, Rows(stream.offsets, endpoints), inside, n=len(sample), names=names)


def with_edges(stream: Stream, members: Rows, is_kept: Array, **changes: Any) -> Stream:
    """Keep only the updates of the kept edges, which get these members. Every query stays."""
    edges = members.take(np.flatnonzero(is_kept))
    kept = np.flatnonzero(is_kept[updated_edges(stream.updates)])
    updates = stream.updates[kept]
    renumbered = (np.cumsum(is_kept) - 1)[updated_edges(updates)]
    return replace(
        stream,
        offsets=edges.offsets,
        endpoints=edges.values,
        times=stream.times[is_kept],
        **_weights_of(stream, is_kept),
        updates=np.where(updates >= 0, renumbered, ~renumbered),
        query_steps=np.searchsorted(kept, stream.query_steps),
        **changes,
    )


def first_updates(stream: Stream, k: int) -> Stream:
    """The first k updates, with their queries and one at the end."""
    _check_slice(k)
    if k >= len(stream.updates):
        return stream
    count = int(np.searchsorted(stream.query_steps, k, "right"))
    closing = [] if count and stream.query_steps[count - 1] == k else [k]
    return _cut(_with_queries(stream, count, closing, closing))


def first_bins(stream: Stream, k: int) -> Stream:
    """The first k bins, empty ones included. Where queries do not close bins, each query counts as one."""
    _check_slice(k)
    count = k
    if (first_label := _first_closed_bin(stream)) is not None:
        last_bin = int(stream.times[0]) + k - 1
        count = last_bin - first_label + 1
        if count < 1:  # the window has not filled yet, so there is no query and nothing has expired
            step = int(np.searchsorted(stream.times, last_bin, "right"))
            return _cut(_with_queries(replace(stream, query_windows=None), 0, [step], [last_bin]))
    return stream if count >= len(stream.query_steps) else _cut(_with_queries(stream, count, [], []))


def _weights_of(stream: Stream, edges: Array | slice) -> dict[str, Any]:
    arrays = {"weights": stream.weights, "unrounded_weights": stream.unrounded_weights}
    return {name: array[edges] for name, array in arrays.items() if array is not None}


def _check_slice(k: int) -> None:
    if k < 1:
        raise InputError(f"a slice must hold at least 1 bin or update, not {k}")


def _first_closed_bin(stream: Stream) -> int | None:
    """The first query's bin, if the queries close consecutive bins as those of a calendar window do."""
    labels = list(stream.query_labels)
    if not stream.edge_count or not labels or not isinstance(first := labels[0], int):
        return None
    if labels != list(range(first, first + len(labels))) or (np.diff(stream.times) < 0).any():
        return None
    inserted = np.searchsorted(np.flatnonzero(stream.updates >= 0), stream.query_steps)
    return first if np.array_equal(inserted, np.searchsorted(stream.times, labels, "right")) else None


def _with_queries(stream: Stream, count: int, steps: Sequence[int], labels: Sequence[Label]) -> Stream:
    """Keep the first `count` queries and add others, each with the window that is then being filled."""
    all_steps = np.concatenate([stream.query_steps[:count], np.array(steps, np.int64)])
    all_labels = [*stream.query_labels[:count], *labels]
    order = np.argsort(all_steps, kind="stable").tolist()
    windows = None
    if stream.query_windows:
        upcoming = np.searchsorted(stream.query_steps[:-1], steps).tolist()
        sources = [*range(count), *upcoming]
        windows = [stream.query_windows[sources[query]] for query in order]
    return replace(
        stream,
        query_steps=all_steps[order],
        query_labels=[all_labels[query] for query in order],
        query_windows=windows,
    )


def _cut(stream: Stream) -> Stream:
    """Drop the updates after the last query."""
    updates = stream.updates[: stream.query_steps[-1]]
    edges = np.count_nonzero(updates >= 0)
    return replace(
        stream,
        offsets=stream.offsets[: edges + 1],
        endpoints=stream.endpoints[: stream.offsets[edges]],
        times=stream.times[:edges],
        **_weights_of(stream, slice(edges)),
        updates=updates,
    )
