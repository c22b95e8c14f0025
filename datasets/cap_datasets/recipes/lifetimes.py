"""When the edges of a calendar window come and go, under each rule for repeats."""

from dataclasses import dataclass

import numpy as np

from cap_datasets.arrays import Array


@dataclass(frozen=True)
class Lifetimes:
    """For each edge in order of insertion: its event, its first bin, and the bin at whose start it goes."""

    rows: Array
    starts: Array
    ends: Array

    def begun_and_ended(self, bins: Array) -> tuple[Array, Array]:
        """How many edges have been inserted, and deleted, by the end of each bin."""
        return np.searchsorted(self.starts, bins, "right"), np.searchsorted(np.sort(self.ends), bins, "right")

    def live(self, bins: Array) -> Array:
        begun, ended = self.begun_and_ended(bins)
        return np.asarray(begun - ended)

    def updates(self, last_bin: int) -> Array:
        """Each bin's deletions, oldest first, and then its insertions."""
        expired = np.argsort(self.ends, kind="stable")[: np.count_nonzero(self.ends <= last_bin)]
        ends, edges = self.ends[expired], np.arange(len(self.rows))
        updates = np.empty(len(edges) + len(expired), np.int32)
        updates[edges + np.searchsorted(ends, self.starts, "right")] = edges
        updates[np.arange(len(expired)) + np.searchsorted(self.starts, ends, "left")] = ~expired
        return updates


@dataclass(frozen=True)
class Sightings:
    """The first event of each member set in each bin, ordered by set and then by bin."""

    rows: Array
    bins: Array
    sets: Array

    @classmethod
    def of(cls, identities: Array, bins: Array) -> "Sightings":
        """From events in order of their bins, with a number for each one's member set."""
        # Sorting one packed key is several times faster than a stable sort of positions.
        keys = np.sort(identities << 32 | np.arange(len(bins)))
        sets, rows = keys >> 32, keys & (2**32 - 1)
        bins = bins[rows]
        first = np.ones(len(rows), bool)
        first[1:] = (sets[1:] != sets[:-1]) | (bins[1:] != bins[:-1])
        return cls(rows[first], bins[first], sets[first])

    def renewed(self, window: int) -> Lifetimes:
        """An edge lives until `window` bins have passed since its latest event."""
        starts = np.flatnonzero(self._after_gap(window))
        return self._lifetimes(starts, self.bins[np.append(starts[1:], len(self.rows)) - 1] + window)

    def skipped(self, window: int) -> Lifetimes:
        """An edge lives for `window` bins from the event that inserted it."""
        certain = self._after_gap(window)
        lowest = int(self.bins.min())
        span = int(self.bins.max()) - lowest + 1
        keys = self.sets * 2 * span + (self.bins - lowest)
        # Between two long gaps, each insertion decides which sighting makes the next.
        admitted, latest = certain.copy(), np.flatnonzero(certain)
        while len(latest):
            latest = np.searchsorted(keys, keys[latest] + min(window, span))
            latest = latest[latest < len(keys)]
            latest = latest[~certain[latest]]
            admitted[latest] = True
        starts = np.flatnonzero(admitted)
        return self._lifetimes(starts, self.bins[starts] + window)

    def _after_gap(self, window: int) -> Array:
        """Which sightings find no event of their set in the window before them."""
        after_gap = np.ones(len(self.rows), bool)
        after_gap[1:] = (self.sets[1:] != self.sets[:-1]) | (np.diff(self.bins) >= window)
        return after_gap

    def _lifetimes(self, starts: Array, ends: Array) -> Lifetimes:
        order = np.sort(self.rows[starts] << 32 | np.arange(len(starts))) & (2**32 - 1)
        return Lifetimes(self.rows[starts[order]], self.bins[starts[order]], ends[order])
