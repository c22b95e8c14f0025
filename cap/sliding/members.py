"""Who joins and leaves a densest set, without listing the set each time."""

from collections.abc import Hashable

import numpy as np

from cap.dynamic import DensestSubhypergraph


class MemberChanges:
    """The set as it was at the last call of `changes`."""

    def __init__(self) -> None:
        self.labels: set[Hashable] = set()
        self._numbers = np.zeros(0, np.int32)
        self._numbering: object = None

    def changes(self, dense: DensestSubhypergraph) -> tuple[set[Hashable], set[Hashable]]:
        """Who has joined and who has left. While numbers keep their labels, only they are compared."""
        numbers, labels, numbering = dense._numbered_vertices()
        if numbering is not self._numbering:
            now = set(map(labels.__getitem__, numbers.tolist()))
            joined, left = now - self.labels, self.labels - now
        elif np.array_equal(numbers, self._numbers):
            return set(), set()
        else:
            joined, left = (
                set(map(labels.__getitem__, one[~np.isin(one, other)].tolist()))
                for one, other in ((numbers, self._numbers), (self._numbers, numbers))
            )
        self._numbers, self._numbering = numbers.copy(), numbering
        self.labels ^= joined | left
        return joined, left
