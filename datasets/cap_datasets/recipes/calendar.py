"""The calendar window: an edge lives for a fixed number of bins, and every bin ends with a query."""

import logging
from itertools import pairwise

import numpy as np

from cap.errors import InputError
from cap.limits import MAX_RANK
from cap.stream import Stream
from cap_datasets.arrays import Array, Rows, first_true, number_by_appearance
from cap_datasets.events import Events
from cap_datasets.options import Options
from cap_datasets.recipes.bins import cut_into_bins, readable

MAX_BINS = 10**6

_log = logging.getLogger("cap")


def calendar_window(events: Events, options: Options) -> Stream:
    """Without a bin width, all events fall in one bin."""
    source, window = events.origin.source, int(options.window)
    cut = None if options.bin is None else cut_into_bins(events, options)
    bins = np.zeros(len(events.members), np.int64) if cut is None else cut.numbers()
    in_range = np.ones(len(bins), bool) if options.first_bin is None else bins >= options.first_bin
    if not in_range.any():
        raise InputError(f"{source}: --first-bin {options.first_bin} is past the last bin, {bins.max()}")
    _check_bin_count(events, bins, in_range, options)

    # The published streams number vertices twice: over the whole file, then over the rows that are kept.
    file_order, numbers = number_by_appearance(events.members.values)
    edges = Rows(events.members.offsets, numbers).as_sets()
    if (row := first_true(edges.sizes > MAX_RANK)) is not None:
        raise events.origin.error(
            row, f"an edge has {edges.sizes[row]:,} vertices; the limit is {MAX_RANK:,}"
        )
    rows = np.flatnonzero(in_range & (edges.sizes >= 2))
    if not len(rows):
        raise InputError(
            f"{source}: no event has two or more members; check --members, --separator and --event"
        )
    rows = rows[np.argsort(bins[rows], kind="stable")]
    edges, bins = edges.take(rows), bins[rows]
    stream_order, numbers = number_by_appearance(edges.values)
    first, last = int(bins[0]), int(bins[-1])

    admitted = _admitted(edges.identities(), bins - first, window)
    edges, bins = Rows(edges.offsets, numbers).take(admitted).as_sets(), bins[admitted]
    early = len(in_range) - np.count_nonzero(in_range)
    _log.info(
        "%s: kept %s of %s events; dropped %s with fewer than two members and %s repeats of a live edge%s",
        source,
        *(f"{n:,}" for n in (len(edges), len(in_range), in_range.sum() - len(rows), len(rows) - len(edges))),
        f", and {early:,} before bin {options.first_bin}" if early else "",
    )

    labels = np.arange(min(first + window - 1, last), last + 1)
    if cut is not None:
        windows = cut.describe(np.maximum(labels - window + 1, first), labels)
    elif events.times is not None:
        _log.info("%s: with no --bin, all events form one window", source)
        windows = [(readable(events.times.min()), readable(events.times.max()))]
    else:
        windows = None
    return Stream(
        n=len(stream_order),
        rank=int(edges.sizes.max()),
        offsets=edges.offsets,
        endpoints=edges.values,
        times=bins,
        updates=_interleave(bins, window, last),
        query_steps=np.searchsorted(bins, labels, "right") + np.searchsorted(bins, labels - window, "right"),
        query_labels=labels.tolist(),
        names=[events.names[vertex] for vertex in file_order[stream_order].tolist()],
        query_windows=windows,
    )


def _check_bin_count(events: Events, bins: Array, in_range: Array, options: Options) -> None:
    rows = np.flatnonzero(in_range)
    earliest, latest = rows[bins[rows].argmin()], rows[bins[rows].argmax()]
    count = int(bins[latest]) - int(bins[earliest]) + 1
    if events.times is not None and (count > MAX_BINS or abs(int(bins[latest])) == 2**61):
        span = " to ".join(readable(events.times[row]) for row in (earliest, latest))
        raise InputError(
            f"{events.origin.source}: --bin {options.bin} is too narrow for times from {span}; "
            f"the limit is {MAX_BINS:,} bins"
        )


def _admitted(identities: Array, bins: Array, window: int) -> Array:
    """The rows, sorted by bin, whose edge is not live when they arrive."""
    expiry = np.zeros(len(identities), np.int64)
    first_row = np.full(len(identities), len(identities))
    admitted = np.zeros(len(identities), bool)
    for start, end in pairwise([*np.flatnonzero(np.diff(bins, prepend=-1)).tolist(), len(bins)]):
        rows = start + np.flatnonzero(expiry[identities[start:end]] <= bins[start])
        fresh = identities[rows]
        first_row[fresh] = end
        np.minimum.at(first_row, fresh, rows)
        admitted[first_row[fresh]] = True
        expiry[fresh] = bins[start] + window
    return np.flatnonzero(admitted)


def _interleave(bins: Array, window: int, last: int) -> Array:
    """Each bin's deletions, then its insertions."""
    edges = np.arange(len(bins), dtype=np.int32)
    expired = edges[: np.searchsorted(bins, last - window, "right")]
    updates = np.empty(len(edges) + len(expired), np.int32)
    updates[edges + np.searchsorted(bins, bins - window, "right")] = edges
    updates[expired + np.searchsorted(bins, bins[expired] + window, "left")] = ~expired
    return updates
