"""The input's own rows behind each window's groups. Their `counted_weight` sums to each group's weight."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, number_ascending
from cap.io.base.arrow import ArrowArray, is_text
from cap.io.base.events import InputRows
from cap.io.base.messages import flag, log
from cap.io.recipes.calendar import CountedEvents
from cap.io.text.cell_marks import INTEGER_TAG, UNREADABLE
from cap.per_window.found_groups import FoundGroup, holding_sets, live_edges
from cap.stream import Label, Stream

Columns = list[tuple[str, ArrowArray]]


class _Contributions(NamedTuple):
    """The events or edges that add to the groups, each with its query and its group's place there."""

    queries: Array
    groups: Array
    items: Array


def evidence(
    stream: Stream, groups: Sequence[Sequence[FoundGroup]], counted: CountedEvents | None, *, ranked: bool
) -> pa.Table:
    """Tabulate the input's rows that add to each group; or the edges, where the input has no rows."""
    if counted is not None and counted.events.rows is not None:
        behind, weights, own = _as_rows(_events_behind(stream, groups, counted), counted, counted.events.rows)
    else:
        log.info("This input or recipe has no rows to give back, so each group's edges are written.")
        behind = _gathered(_edges_behind(stream, groups))
        members = [stream.named(stream.edge(edge)) for edge in behind.items.tolist()]
        weights = _edge_weights(stream)[behind.items]
        own = [("members", _labels(members, nested=True))]
    _check_sums(behind, weights, groups)
    windows: Sequence[tuple[str | None, str | None]] = stream.query_windows or [(None, None)] * len(groups)
    starts, ends = (pa.array(times, pa.string()) for times in zip(*windows, strict=True))
    of_queries = {"window": _labels(stream.query_labels), "start": starts, "end": ends}
    ours = [(name, cells.take(behind.queries)) for name, cells in of_queries.items()]
    ours += [("group", pa.array(behind.groups + 1))] if ranked else []
    are_whole = (weights % 1 == 0).all() and weights.max(initial=0) < 2**53
    ours.append(("counted_weight", pa.array(weights.astype(np.int64) if are_whole else weights)))
    columns = _with_distinct_names(ours, own)
    return pa.table(list(columns.values()), names=list(columns))


def _holders(members: Rows, numbers: dict[Label, int], groups: Sequence[FoundGroup], set_of: Array) -> Array:
    """The group that holds each edge, or -1. `set_of` is scratch space, which is all -1 before and after."""
    chosen = [[numbers[name] for name in group.vertices or []] for group in groups]
    for place, vertices in enumerate(chosen):
        set_of[vertices] = place
    holders = holding_sets(members, set_of)
    for vertices in chosen:
        set_of[vertices] = -1
    return holders


def _edges_behind(stream: Stream, groups: Sequence[Sequence[FoundGroup]]) -> Iterator[tuple[Array, Array]]:
    numbers = {name: number for number, name in enumerate(stream.names or range(stream.n))}
    edges = Rows(stream.offsets, stream.endpoints)
    set_of = np.full(stream.n, -1)
    for live, found in zip(live_edges(stream), groups, strict=True):
        holders = _holders(edges.take(live), numbers, found, set_of)
        yield holders[holders >= 0], live[holders >= 0]


def _events_behind(
    stream: Stream, groups: Sequence[Sequence[FoundGroup]], counted: CountedEvents
) -> _Contributions:
    """Find the events that add weight to each group.

    Where repeats add nothing, an edge has one event: its latest or, under skip, that which inserted it.
    """
    events = counted.events
    rule = counted.options.repeats
    window = counted.options.window
    numbers = {name: number for number, name in enumerate(events.names)}
    set_of = np.full(len(events.names), -1)
    has_inserted = np.bincount(counted.insertions, minlength=len(counted.numbers)) > 0
    parts = []
    repeats = 0
    for label, found in zip(stream.query_labels, groups, strict=True):
        places = np.arange(*np.searchsorted(counted.bins, [int(label) - window, int(label)], "right"))
        holders = _holders(events.members.take(counted.numbers[places]), numbers, found, set_of)
        places = places[holders >= 0]
        holders = holders[holders >= 0]
        counts = has_inserted[places] if rule == "skip" else np.full(len(places), rule == "count")
        if rule == "renew":
            times = places if events.times is None else events.times[counted.numbers[places]]
            latest_first = np.argsort(times, kind="stable")[::-1]
            counts[
                latest_first[np.unique(counted.identities[places[latest_first]], return_index=True)[1]]
            ] = True
        repeats += int(np.count_nonzero(~counts))
        parts.append((holders[counts], counted.numbers[places[counts]]))
    if repeats:
        note = "%s repeats inside the groups add no weight, and are not written; with %s they count too."
        log.info(note, f"{repeats:,}", flag("repeats", "count"))
    return _gathered(iter(parts))


def _gathered(per_query: Iterator[tuple[Array, Array]]) -> _Contributions:
    groups, items = zip(*per_query, strict=True)
    queries = np.repeat(np.arange(len(items)), list(map(len, items)))
    behind = _Contributions(queries, np.concatenate(groups), np.concatenate(items))
    order = np.lexsort(behind[::-1])
    return _Contributions(*(column[order] for column in behind))


def _as_rows(
    behind: _Contributions, counted: CountedEvents, rows: InputRows
) -> tuple[_Contributions, Array, Columns]:
    """Expand events to the input's rows, with their weights and columns.

    An event of several rows has its weight in the first.
    """
    read = np.flatnonzero(rows.events >= 0)
    amounts = counted.events.weights
    of_events = Rows.from_owners(rows.events[read], read, len(counted.events.members)).take(behind.items)
    weights = np.zeros(len(of_events.values))
    weights[of_events.offsets[:-1]] = 1 if amounts is None else amounts.take(behind.items).as_floats()
    wanted, places = number_ascending(of_events.values)
    columns = [(name, _readable(cells).take(places)) for name, cells in rows.columns(wanted)]
    numbers = of_events.values + 1 if rows.origin.numbers is None else rows.origin.numbers[of_events.values]
    position = [(f"input_{rows.origin.unit}", pa.array(numbers))] if numbers.dtype.kind == "i" else []
    return (
        _Contributions(*(np.repeat(column, of_events.sizes) for column in behind)),
        weights,
        position + columns,
    )


def _readable(cells: ArrowArray) -> ArrowArray:
    """The cells without the marks that readers put into them."""
    if not is_text(cells):
        return cells
    cells = pc.replace_substring_regex(cells, f"^{INTEGER_TAG}", "")
    return pc.replace_substring_regex(cells, rf"\x{ord(UNREADABLE):02x}([0-9a-f]{{2}})", r"\\x\1")


def _edge_weights(stream: Stream) -> Array:
    if stream.unrounded_weights is not None:
        return stream.unrounded_weights
    return (
        np.ones(stream.edge_count) if stream.weights is None else stream.weights / float(stream.weight_scale)
    )


def _labels(labels: Sequence[Label] | Sequence[list[Label]], *, nested: bool = False) -> ArrowArray:
    """Labels as a column: of integers if all are, and otherwise of text."""
    try:
        return pa.array(labels, pa.list_(pa.int64()) if nested else pa.int64())
    except (pa.ArrowException, OverflowError):
        return pa.array([list(map(str, one)) if isinstance(one, list) else str(one) for one in labels])


def _check_sums(behind: _Contributions, weights: Array, groups: Sequence[Sequence[FoundGroup]]) -> None:
    firsts = np.cumsum([0, *map(len, groups)])
    sums = np.bincount(firsts[behind.queries] + behind.groups, weights, firsts[-1])
    for total, group in zip(sums.tolist(), (group for found in groups for group in found), strict=True):
        if not math.isclose(total, group.weight, rel_tol=1e-8):
            raise InputError(
                f"the rows inside a group weigh {total:g}, not {float(group.weight):g}; "
                "a slice that ends inside a window has no rows of its own, so slice by bins"
            )


def _with_distinct_names(ours: Columns, own: Columns) -> dict[str, ArrowArray]:
    """Join our columns and the input's, under names that all differ.

    The input's columns keep their names, as far as those differ. One of ours gives way with cap_.
    """
    columns: dict[str, ArrowArray] = {}
    taken = {name for name, _ in own}
    for name, cells in [*((f"cap_{name}" if name in taken else name, cells) for name, cells in ours), *own]:
        while name in columns:
            name += "_"
        columns[name] = cells
    return columns
