"""When the edges of a calendar window come and go, under each rule for repeats."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cap.io.base.arrays import Array
from cap.io.recipes.weight_steps import ScaledWeights


@dataclass(frozen=True)
class Lifetimes:
    """When each edge lives, in order of insertion: its event, its first bin, and the first bin without it."""

    rows: Array
    starts: Array
    ends: Array
    weights: Array | None = None
    unrounded: Array | None = None

    @cached_property
    def _by_end(self) -> tuple[Array, Array]:
        edges = np.argsort(self.ends, kind="stable")  # nearly sorted already
        return self.ends.take(edges), edges

    def weighed(self, weights: ScaledWeights, events: Array) -> "Lifetimes":
        """Give each edge the weight of one event."""
        unrounded = None if weights.unrounded is None else weights.unrounded[events]
        return replace(self, weights=weights.counts[events], unrounded=unrounded)

    def begun_and_ended(self, bins: Array) -> tuple[Array, Array]:
        """How many edges have been inserted, and deleted, by the end of each bin."""
        return np.searchsorted(self.starts, bins, "right"), np.searchsorted(self._by_end[0], bins, "right")

    def live(self, bins: Array) -> Array:
        begun, ended = self.begun_and_ended(bins)
        return np.asarray(begun - ended)

    def updates(self, last_bin: int) -> Array:
        """Each bin's deletions, oldest first, and then its insertions."""
        expired = self._by_end[1][: np.count_nonzero(self.ends <= last_bin)]
        bins = np.arange(self.starts[0] - 1, last_bin + 1)
        begun, ended = np.diff(self.begun_and_ended(bins))
        inserts = np.repeat(np.tile([False, True], len(begun)), np.column_stack([ended, begun]).ravel())
        updates = np.empty(len(inserts), np.int32)
        updates[inserts] = np.arange(len(self.rows))
        updates[~inserts] = ~expired
        return updates


@dataclass(frozen=True)
class Occurrences:
    """The first event of each member set in each bin, ordered by set and then by bin."""

    rows: Array
    bins: Array
    sets: Array
    event_bins: Array
    events: Array
    """All events, ordered by set."""
    places: Array
    """Where each occurrence's events start among them."""

    @classmethod
    def of(cls, identities: Array, bins: Array) -> "Occurrences":
        """Find the occurrences among events in order of their bins, with a number for each member set."""
        sets, rows = _sorted_with_places(identities)
        event_bins = bins
        bins = bins.take(rows)
        first = np.ones(len(rows), bool)
        first[1:] = (sets[1:] != sets[:-1]) | (bins[1:] != bins[:-1])
        return cls(rows[first], bins[first], sets[first], event_bins, rows, np.flatnonzero(first))

    def renewed(self, window: int) -> Lifetimes:
        """The lifetimes if an edge lives until `window` bins have passed since its latest event."""
        starts = np.flatnonzero(self._after_gap(window))
        return self._lifetimes(starts, self.bins[np.append(starts[1:], len(self.rows)) - 1] + window)[0]

    def skipped(self, window: int) -> Lifetimes:
        """The lifetimes if an edge lives for `window` bins from the event that inserted it."""
        certain = self._after_gap(window)
        lowest = int(self.bins.min())
        span = int(self.bins.max()) - lowest + 1
        keys = self.sets * 2 * span + (self.bins - lowest)
        # Between two long gaps, each insertion decides which occurrence makes the next.
        admitted = certain.copy()
        latest = np.flatnonzero(certain)
        while len(latest):
            latest = np.searchsorted(keys, keys[latest] + min(window, span))
            latest = latest[latest < len(keys)]
            latest = latest[~certain[latest]]
            admitted[latest] = True
        starts = np.flatnonzero(admitted)
        return self._lifetimes(starts, self.bins[starts] + window)[0]

    def counted(self, window: int, weights: ScaledWeights | None, last_bin: int) -> Lifetimes:
        """The lifetimes if an edge weighs the sum of its events in the window.

        It is replaced whenever that sum changes.
        """
        if weights is None:
            amounts = np.diff(self.places, append=len(self.events))
        else:
            amounts = np.add.reduceat(weights.counts.take(self.events), self.places)
        unrounded = None if weights is None else weights.unrounded
        # Each occurrence comes once and goes once.
        sets = np.tile(self.sets, 2)
        bins = np.append(self.bins, self.bins + window)
        lowest = int(bins.min())
        # One key of two runs that are in order already, which a stable sort only has to merge.
        order = np.argsort(sets * (int(bins.max()) - lowest + 1) + (bins - lowest), kind="stable")
        sets = sets[order]
        bins = bins[order]
        totals = np.cumsum(np.append(amounts, -amounts)[order])  # each set's changes sum to 0
        changes = np.flatnonzero(np.append((sets[1:] != sets[:-1]) | (bins[1:] != bins[:-1]), True))
        if unrounded is None:  # otherwise equal totals may stand for different sums
            changes = changes[np.diff(totals[changes], prepend=0) != 0]
        live = np.flatnonzero((totals[changes] > 0) & (bins[changes] <= last_bin))
        starts = changes[live]
        ends = changes[live + 1]
        rows = np.tile(self.rows, 2)[order[starts]]
        columns = [rows, bins[starts], bins[ends], totals[starts]]
        if unrounded is not None:
            come = np.cumsum(order < len(amounts))[starts]
            columns.append(self._sums(unrounded, gone=starts + 1 - come, come=come))
        by_start = np.argsort(((bins[starts] - lowest) << 32) | rows)
        return Lifetimes(*(column[by_start] for column in columns))

    def replaced(self, window: int, weights: ScaledWeights) -> Lifetimes:
        """The lifetimes as in `renewed`, if an edge has the weight of its latest event."""
        latest = self.events[np.append(self.places[1:], len(self.events)) - 1]
        after_gap = self._after_gap(window)
        differs = np.diff(weights.counts[latest], prepend=0) != 0
        if weights.unrounded is not None:
            differs |= np.diff(weights.unrounded[latest], prepend=0) != 0
        starts = np.flatnonzero(after_gap | differs)
        nexts = np.append(starts[1:], len(self.rows))
        ends = np.where(
            np.append(after_gap, True)[nexts],
            self.bins[nexts - 1] + window,
            self.bins.take(nexts, mode="clip"),
        )
        lives, order = self._lifetimes(starts, ends)
        return lives.weighed(weights, latest[starts[order]])

    def _sums(self, weights: Array, gone: Array, come: Array) -> Array:
        """The weight of each run of occurrences. Differences of running sums would lose the small ones."""
        of_occurrences = np.append(np.add.reduceat(weights.take(self.events), self.places), 0)
        return np.add.reduceat(of_occurrences, np.column_stack([gone, come]).ravel())[0::2]

    def _after_gap(self, window: int) -> Array:
        """Which occurrences find no event of their set in the window before them."""
        after_gap = np.ones(len(self.rows), bool)
        after_gap[1:] = (self.sets[1:] != self.sets[:-1]) | (np.diff(self.bins) >= window)
        return after_gap

    def _lifetimes(self, starts: Array, ends: Array) -> tuple[Lifetimes, Array]:
        """Sort lifetimes into the order of insertion, and give where each stood among `starts`."""
        rows, order = _sorted_with_places(self.rows[starts].astype(np.int64))
        return Lifetimes(rows, self.event_bins.take(rows), ends.take(order)), order


def _sorted_with_places(values: Array) -> tuple[Array, Array]:
    """A stable sort of values below 2**31. One packed key is several times faster than numpy's own."""
    keys = values << 32
    keys |= np.arange(len(values))
    keys.sort()
    places = keys.astype(np.int32)
    keys >>= 32
    return keys, places
