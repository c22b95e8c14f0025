"""The engine's vertex numbers for a user's labels."""

from collections.abc import Collection, Hashable, Sequence
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from cap.engine.engine import Engine
from cap.engine.state import NONE
from cap.engine.storage import check_vertices
from cap.limits import MAX_VERTICES


class Numbering:
    """Gives each of a user's labels a vertex number in the engine.

    Numbers of labels that are in no live edge are reused, so ever new labels do not grow the state.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._numbers: dict[Hashable, int] = {}
        self._free: list[int] = []
        self.labels: list[Hashable] = []
        self.edition = object()
        """Replaced whenever a number may get another label."""

    def of_edge(self, labels: Collection[Hashable]) -> list[int]:
        numbers = [self._numbers.get(label, NONE) for label in labels]
        if NONE not in numbers:
            return numbers
        self._admit([label for label in labels if label not in self._numbers], numbers)
        return [self._numbers[label] for label in labels]

    def of_many(self, labels: Sequence[Hashable]) -> NDArray[np.int32]:
        """The numbers of some labels, with new ones for those that have none.

        Labels may repeat. An unhashable one raises before anything has changed.
        """
        numbers = np.full(len(labels), NONE, np.int32)
        if self._numbers:
            numbers = np.fromiter(map(self._numbers.get, labels, repeat(NONE)), np.int32, len(labels))
        places = np.flatnonzero(numbers == NONE)
        if len(places):
            new = labels if len(places) == len(labels) else [labels[place] for place in places.tolist()]
            self._admit(dict.fromkeys(new), numbers)
            numbers[places] = np.fromiter(map(self._numbers.__getitem__, new), np.int32, len(new))
        return numbers

    def _admit(self, labels: Collection[Hashable], in_use: Sequence[int] | NDArray[np.int32]) -> None:
        s = self._engine.state
        idle = None
        if len(labels) > len(self._free):
            idle = self._idle(np.asarray(in_use))
            check_vertices(s.n - len(idle) + len(labels))
        s.unfinished += 1
        if idle is not None:
            self._free_numbers(len(labels), idle)
        for label in labels:
            number = self._free.pop()
            self._numbers[label] = number
            self.labels[number] = label
        s.unfinished -= 1

    def _idle(self, in_use: NDArray[np.int32]) -> list[int]:
        s = self._engine.state
        is_idle = (s.vertices["degree"][: s.n] == 0) & (s.vertices["in_witness"][: s.n] == 0)
        is_idle[in_use[in_use != NONE]] = False
        idle: list[int] = np.flatnonzero(is_idle).tolist()
        return idle

    def _free_numbers(self, needed: int, idle: list[int]) -> None:
        s = self._engine.state
        self.edition = object()
        old = s.n
        least = s.n - len(idle) + needed
        # With a third of the numbers free, the next pass over all vertices is far enough away.
        self._engine.add_vertices(max(old, min(least * 3 // 2 + 8, MAX_VERTICES)))
        for number in set(idle).difference(self._free):
            del self._numbers[self.labels[number]]
            self.labels[number] = None
        self.labels += [None] * (s.n - old)
        self._free = [*idle, *range(old, s.n)][::-1]
