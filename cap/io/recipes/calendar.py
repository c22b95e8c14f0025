"""The calendar window: an event counts for a fixed number of bins, and every bin ends with a query."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, number_by_appearance
from cap.io.base.events import Amounts, Events
from cap.io.base.messages import flag, log, readable
from cap.io.base.options import Options
from cap.io.recipes.bins import Bins, cut_into_bins
from cap.io.recipes.lifetimes import Lifetimes, Occurrences
from cap.io.recipes.weight_steps import ScaledWeights, in_steps
from cap.limits import MAX_RANK
from cap.stream import Stream

MAX_BINS = 10**6


class CountedEvents(NamedTuple):
    """The events that a stream's edges were made from, in the order of their bins."""

    events: Events
    options: Options
    numbers: Array
    """Each one's place in `events`."""
    bins: Array
    identities: Array
    """Equal for those with the same members."""
    insertions: Array
    """The places of those that inserted an edge."""


CountedEventsCallback = Callable[[CountedEvents], None]
"""Receives the counted events while the stream is made, for a caller who wants the rows behind a group."""


def calendar_window(
    events: Events, options: Options, on_counted: CountedEventsCallback | None = None
) -> Stream:
    """Make the stream in which each event counts for `options.window` bins.

    Without a bin width, all events fall in one bin.
    """
    source = events.origin.source
    window = int(options.window)
    cut, bins = _bins(events, options)
    in_range = np.ones(len(bins), bool) if options.first_bin is None else bins >= options.first_bin
    if not in_range.any():
        raise InputError(f"{source}: --first-bin {options.first_bin} is past the last bin, {bins.max()}")
    _check_bin_count(events, bins, in_range, options)

    # The published streams number vertices twice: over the whole file, then over the rows that are kept.
    file_order, numbers = number_by_appearance(events.members.values)
    edges = events.members.as_sets(numbers)
    rows = _usable_rows(events, edges.sizes, in_range)
    usable = len(rows)
    first = int(bins[rows].min())
    last = int(bins[rows].max())
    if events.weights is not None:
        rows = _weighty_rows(events, events.weights, rows)
    rows = rows[np.argsort(bins[rows], kind="stable")]
    bins = bins[rows]
    labels = np.arange(min(first + window - 1, last), last + 1)

    occurrences = Occurrences.of(edges.identities()[rows], bins)
    weights = None
    if events.weights is not None:
        rank = int(edges.sizes[rows].max())
        weights = in_steps(events.weights.take(rows), bins, window, rank, len(file_order), source)
    if options.repeats == "count" and 2 * len(occurrences.rows) == len(rows):
        _warn_of_mirrored_pairs(events.members.take(rows[occurrences.events]), source)
    lives = _lifetimes(occurrences, weights, labels, source, options)
    del occurrences
    if on_counted:
        on_counted(CountedEvents(events, options, rows, bins, edges.identities()[rows], lives.rows))
    edges = edges.take(rows[lives.rows])
    stream_order, numbers = number_by_appearance(edges.values)
    edges = edges.as_sets(numbers)
    _note_counts(source, len(edges), usable, in_range, options)
    if cut is not None:
        windows = cut.describe(np.maximum(labels - window + 1, first), labels)
    elif events.times is not None:
        log.info("%s: with no %s, all events form one window", source, flag("bin"))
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
        weights=lives.weights,
        weight_scale=weights.scale if weights else 1,
        unrounded_weights=lives.unrounded,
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
            f"across bins; {flag('split_events', True)} makes it an event in each",
        )
    return replace(cut, times=cut.times[: len(bins)]), bins


def _check_bin_count(events: Events, bins: Array, in_range: Array, options: Options) -> None:
    rows = np.flatnonzero(in_range)
    earliest = rows[bins[rows].argmin()]
    latest = rows[bins[rows].argmax()]
    first = int(bins[earliest])
    last = int(bins[latest])
    if events.times is not None and (last - first >= MAX_BINS or 2**61 in (abs(first), abs(last))):
        span = " to ".join(readable(events.times[row]) for row in (earliest, latest))
        raise InputError(
            f"{events.origin.source}: {flag('bin', options.bin)} is too narrow for times from {span}; "
            f"the limit is {MAX_BINS:,} bins"
        )


def _usable_rows(events: Events, sizes: Array, in_range: Array) -> Array:
    if (row := first_true(sizes > MAX_RANK)) is not None:
        raise events.origin.error(row, f"an edge has {sizes[row]:,} vertices; the limit is {MAX_RANK:,}")
    rows = np.flatnonzero(in_range & (sizes >= 2))
    if not len(rows):
        raise InputError(
            f"{events.origin.source}: no event has two or more members; "
            f"check {flag('members')}, {flag('separator')} and {flag('event')}"
        )
    return rows


def _weighty_rows(events: Events, weights: Amounts, rows: Array) -> Array:
    """Drop the events of weight 0, and sort the rest by time, as it matters which is first or latest."""
    zero = weights.digits[rows] == 0
    if zero.all():
        raise InputError(f"{events.origin.source}: every event has the weight 0; check {flag('weight')}")
    if zero.any():
        log.info("%s: %s events have the weight 0, and add nothing", events.origin.source, f"{zero.sum():,}")
    rows = np.compress(~zero, rows)
    if events.times is not None:
        rows = rows[np.argsort(events.times[rows], kind="stable")]
    return rows


def _warn_of_mirrored_pairs(rows: Rows, source: str) -> None:
    """Warn if every edge is listed in both directions. The rows come in twos with the same members."""
    if (rows.sizes == 2).all() and np.array_equal(rows.values[0::4], rows.values[3::4]):
        log.warning(
            "%s: every edge is listed in both directions, and so counts twice; %s takes it once",
            source,
            flag("repeats", "renew"),
        )


def _lifetimes(
    occurrences: Occurrences, weights: ScaledWeights | None, labels: Array, source: str, options: Options
) -> Lifetimes:
    window = int(options.window)
    if options.repeats == "count":
        return occurrences.counted(window, weights, int(labels[-1]))
    if weights is not None and options.repeats != "skip":
        return occurrences.replaced(window, weights)
    renewed = occurrences.renewed(window)
    if options.repeats != "skip" or (window == 1 and weights is None):
        return renewed
    skipped = occurrences.skipped(window)
    if weights is not None:
        skipped = skipped.weighed(weights, skipped.rows)
    if changed := np.count_nonzero(skipped.live(labels) != renewed.live(labels)):
        log.warning(
            "%s: %s of %s windows lack edges whose events lie inside them, because a repeat does not renew "
            "its edge (the paper's rule); %s keeps them",
            source,
            f"{changed:,}",
            f"{len(labels):,}",
            flag("repeats", "renew"),
        )
    return skipped


def _note_counts(source: str, edges: int, usable: int, in_range: Array, options: Options) -> None:
    events = len(in_range)
    counted = np.count_nonzero(in_range)
    repeats = "were dropped" if options.repeats == "skip" else "renewed it"
    if options.repeats == "count":
        fate = "the others add to their edge's weight"
    elif options.weight is not None and options.repeats != "skip":
        fate = "each of the others sets its edge's weight"
    else:
        fate = f"{usable - edges:,} repeated a live edge and {repeats}"
    if counted < events:
        fate += f"; {events - counted:,} came before bin {options.first_bin}"
    counts = f"{events:,} events make {edges:,} edges; {counted - usable:,} had fewer than two members"
    log.info("%s: %s, and %s", source, counts, fate)
