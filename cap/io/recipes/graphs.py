"""The three recipes for ordinary graphs. Each gives a simple, undirected graph at every step."""

import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true, match_deletions, number_ascending, running_totals
from cap.io.base.events import Events
from cap.io.base.messages import log
from cap.io.base.options import Options
from cap.io.recipes.bins import cut_into_bins
from cap.io.recipes.schedules import regular_steps
from cap.stream import Label, Stream, label_order

TOGGLES = 20_000


def random_toggles(events: Events, options: Options) -> Stream:
    """Insert a random half of the edges, then insert or delete random ones."""
    pairs, names = _pairs(events)
    used, numbers = number_ascending(np.sort(pairs[_not_loops(events, pairs)], axis=1).ravel())
    pairs = np.unique(numbers.reshape(-1, 2), axis=0)
    rng = random.Random(0)
    order = list(range(len(pairs)))
    rng.shuffle(order)
    chosen = np.array(order[: len(pairs) // 2] + [rng.randrange(len(pairs)) for _ in range(TOGGLES)])
    inserts = running_totals(chosen, np.ones_like(chosen)) % 2 == 1
    return _graph_stream(pairs[chosen], np.where(inserts, 1, -1), [names[vertex] for vertex in used])


def sliding_window(events: Events, options: Options) -> Stream:
    """Make the stream in which a pair is live while it has a row that is at most `window` bins old."""
    cut = None if options.bin is None else cut_into_bins(events.times, events.origin.source, options)
    if cut is None or cut.by_month:
        raise InputError("the sliding recipe needs --bin as a number or a duration, such as 90d")
    if options.repeats not in (None, "renew"):
        raise InputError(
            f"in the sliding recipe a repeat always renews its edge; drop --repeats {options.repeats}, "
            "or give --recipe calendar"
        )
    pairs, names = _pairs(events)
    rows = _not_loops(events, pairs)
    pairs = np.sort(pairs[rows], axis=1)
    times = cut.times[rows]
    times = times.view(np.int64) if times.dtype.kind == "M" else times.astype(np.result_type(times, np.int64))
    order = np.lexsort((pairs[:, 1], pairs[:, 0], times))
    pairs = pairs[order]
    times = times[order]
    span = min(cut.width * options.window, Fraction(2**62))
    # Row i expires just before the first row that is more than a span later.
    expiry = np.searchsorted(times - (int(span) if times.dtype.kind == "i" else float(span)), times, "right")
    expired = np.flatnonzero(expiry < len(times))
    order = np.argsort(np.concatenate([expiry[expired], np.arange(len(times))]), kind="stable")
    signs = np.repeat([-1, 1], [len(expired), len(times)])
    return _graph_stream(np.concatenate([pairs[expired], pairs])[order], signs[order], names)


def signed_events(events: Events, options: Options) -> Stream:
    """Make the stream in which a pair is live while it has been added more often than removed.

    Its links count in both directions.
    """
    if events.signs is None:
        raise InputError(f"{events.origin.source}: the signed recipe needs lines of the form 'u v ±1 time'")
    pairs, names = _pairs(events)
    rows = _not_loops(events, pairs)
    if events.times is not None:
        rows = rows[np.argsort(events.times[rows], kind="stable")]
    links = pairs[rows]
    signs = events.signs[rows].astype(np.int64)
    pairs = np.sort(links, axis=1)
    unmatched = running_totals(Rows.from_pairs(links).identities(), signs) < 0
    if (position := first_true(unmatched)) is not None:
        if not options.drop_unmatched:
            tail, head = (names[vertex] for vertex in links[position])
            cause = f"deletes the link {tail} {head}, which is not live; --drop-unmatched drops such pairs"
            raise events.origin.error(rows[position], cause)
        identities = Rows.from_pairs(pairs).identities()
        kept = ~np.isin(identities, identities[unmatched])
        note = "%s: dropped %s events of pairs with an unmatched deletion"
        log.info(note, events.origin.source, f"{np.count_nonzero(~kept):,}")
        pairs = pairs[kept]
        signs = signs[kept]
    return _graph_stream(pairs, signs, names)


def _pairs(events: Events) -> tuple[Array, list[Label]]:
    """Each row's two vertices, numbered in ascending order of their ids, and those ids."""
    if (row := first_true(events.members.sizes != 2)) is not None:
        raise events.origin.error(row, f"this recipe takes pairs, not {events.members.sizes[row]} members")
    names = events.names
    order = sorted(range(len(names)), key=lambda vertex: label_order(names[vertex]))
    return np.argsort(order)[events.members.values].reshape(-1, 2), [names[vertex] for vertex in order]


def _not_loops(events: Events, pairs: Array) -> Array:
    rows = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
    if not len(rows):
        raise InputError(f"{events.origin.source}: every edge is a loop")
    if loops := len(pairs) - len(rows):
        log.info("%s: dropped %s loops", events.origin.source, f"{loops:,}")
    return rows


def _graph_stream(pairs: Array, signs: Array, names: Sequence[Label]) -> Stream:
    """Make the stream that inserts a pair when its signs sum to 1, and deletes it when they fall to 0."""
    identities = Rows.from_pairs(pairs).identities()
    changes = running_totals(identities, signs) == (signs > 0)
    inserts = signs[changes] > 0
    edges = Rows.from_pairs(pairs[changes][inserts])
    steps = regular_steps(len(inserts))
    return Stream(
        n=len(names),
        rank=2,
        offsets=edges.offsets,
        endpoints=edges.values,
        times=np.zeros(len(edges), np.int64),
        updates=match_deletions(identities[changes], inserts),
        query_steps=steps,
        query_labels=steps.tolist(),
        names=names,
    )
