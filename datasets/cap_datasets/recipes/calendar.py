"""The calendar window: an event counts for a fixed number of bins, and every bin ends with a query."""

import logging
from dataclasses import replace

import numpy as np

from cap.errors import InputError
from cap.limits import MAX_RANK
from cap.stream import Stream
from cap_datasets.arrays import Array, first_true, number_by_appearance
from cap_datasets.events import Events, readable
from cap_datasets.options import Options
from cap_datasets.recipes.bins import Bins, cut_into_bins
from cap_datasets.recipes.lifetimes import Lifetimes, Sightings

MAX_BINS = 10**6

_log = logging.getLogger("cap")


def calendar_window(events: Events, options: Options) -> Stream:
    """Without a bin width, all events fall in one bin."""
    source, window = events.origin.source, int(options.window)
    cut, bins = _bins(events, options)
    in_range = np.ones(len(bins), bool) if options.first_bin is None else bins >= options.first_bin
    if not in_range.any():
        raise InputError(f"{source}: --first-bin {options.first_bin} is past the last bin, {bins.max()}")
    _check_bin_count(events, bins, in_range, options)

    # The published streams number vertices twice: over the whole file, then over the rows that are kept.
    file_order, numbers = number_by_appearance(events.members.values)
    edges = events.members.as_sets(numbers)
    rows = _usable_rows(events, edges.sizes, in_range)
    rows = rows[np.argsort(bins[rows], kind="stable")]
    bins = bins[rows]
    first, last = int(bins[0]), int(bins[-1])
    labels = np.arange(min(first + window - 1, last), last + 1)

    lives = _lifetimes(Sightings.of(edges.identities()[rows], bins), labels, source, options)
    edges = edges.take(rows[lives.rows])
    stream_order, numbers = number_by_appearance(edges.values)
    edges = edges.as_sets(numbers)
    _note_counts(source, len(edges), len(rows), in_range, options)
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
        times=lives.starts,
        updates=lives.updates(last),
        query_steps=np.add(*lives.begun_and_ended(labels)),
        query_labels=labels.tolist(),
        names=[events.names[vertex] for vertex in file_order[stream_order].tolist()],
        query_windows=windows,
    )


def _bins(events: Events, options: Options) -> tuple[Bins | None, Array]:
    if options.bin is None:
        return None, np.zeros(len(events.members), np.int64)
    if events.times is None or events.ends is None:
        cut = cut_into_bins(events.times, events.origin.source, options)
        return cut, cut.numbers()
    cut = cut_into_bins(np.concatenate([events.times, events.ends]), events.origin.source, options)
    bins, last_bins = np.split(cut.numbers(), 2)
    if (row := first_true(bins != last_bins)) is not None:
        raise events.origin.error(
            row,
            f"this event's rows run from {readable(events.times[row])} to {readable(events.ends[row])}, "
            "across bins; if its id is used again, add --event with the column of dates",
        )
    return replace(cut, times=cut.times[: len(bins)]), bins


def _check_bin_count(events: Events, bins: Array, in_range: Array, options: Options) -> None:
    rows = np.flatnonzero(in_range)
    earliest, latest = rows[bins[rows].argmin()], rows[bins[rows].argmax()]
    first, last = int(bins[earliest]), int(bins[latest])
    if events.times is not None and (last - first >= MAX_BINS or 2**61 in (abs(first), abs(last))):
        span = " to ".join(readable(events.times[row]) for row in (earliest, latest))
        raise InputError(
            f"{events.origin.source}: --bin {options.bin} is too narrow for times from {span}; "
            f"the limit is {MAX_BINS:,} bins"
        )


def _usable_rows(events: Events, sizes: Array, in_range: Array) -> Array:
    if (row := first_true(sizes > MAX_RANK)) is not None:
        raise events.origin.error(row, f"an edge has {sizes[row]:,} vertices; the limit is {MAX_RANK:,}")
    rows = np.flatnonzero(in_range & (sizes >= 2))
    if not len(rows):
        raise InputError(
            f"{events.origin.source}: no event has two or more members; "
            "check --members, --separator and --event"
        )
    return rows


def _lifetimes(sightings: Sightings, labels: Array, source: str, options: Options) -> Lifetimes:
    window = int(options.window)
    renewed = sightings.renewed(window)
    if options.repeats != "skip" or window == 1:
        return renewed
    skipped = sightings.skipped(window)
    if changed := np.count_nonzero(skipped.live(labels) != renewed.live(labels)):
        _log.warning(
            "%s: %s of %s windows lack edges whose events lie inside them, because a repeat does not renew "
            "its edge (the paper's rule); --repeats renew keeps them",
            *(source, f"{changed:,}", f"{len(labels):,}"),
        )
    return skipped


def _note_counts(source: str, edges: int, usable: int, in_range: Array, options: Options) -> None:
    events, counted = len(in_range), np.count_nonzero(in_range)
    repeats = "were dropped" if options.repeats == "skip" else "renewed it"
    _log.info(
        f"%s: {events:,} events make {edges:,} edges; {counted - usable:,} had fewer than two members, "
        f"and {usable - edges:,} repeated a live edge and {repeats}%s",
        source,
        f"; {events - counted:,} came before bin {options.first_bin}" if counted < events else "",
    )
