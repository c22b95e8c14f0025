"""The paper's observer: it checks a method's certificate after every update."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cap.method import Answer
from cap.stream import Stream
from cap_harness.checks import VerificationError, forest_ledger, ledger
from cap_harness.checks.ledger import LIVE_INCIDENCES, STEP, WITNESS_EDGES, WITNESS_SIZE

RESCAN_INTERVAL = 1024
# A rescan reads every vertex and live incidence. At a fixed interval, or at each of many queries, that would
# be quadratic in the stream. So one waits until it reads no more than this for each update since the last.
_RESCANNED_PER_UPDATE = 16
_RESCANNED_PER_UPDATE_AT_QUERIES = 2048


class TracedMethod(Protocol):
    """A method that shows its allocation, or its forest; cap.traced.TracedSolver is one."""

    units: int
    shows_forest: bool

    def trace(self, start: int, stop: int) -> Iterator[NDArray[np.int64]]: ...
    def shares(self) -> NDArray[np.int64]: ...
    def loads(self) -> NDArray[np.int64]: ...
    def query(self) -> Answer: ...


class ObservedReplay(NamedTuple):
    """What a checked replay gave: its answers, the witness's size after each update, and its rescans."""

    answers: list[Answer]
    sizes: NDArray[np.int32]
    rescans: int


class _ShareCheck:
    """Checks a (1+ε) certificate, which consists of shares."""

    def __init__(self, subject: TracedMethod, stream: Stream, epsilon: Fraction) -> None:
        self._subject = subject
        self.ledger = ledger.open_ledger(stream, subject.units, epsilon.numerator, epsilon.denominator)
        self.rescans = 0

    def follow(self, log: NDArray[np.int64]) -> None:
        ledger.follow(self.ledger, log)

    def rescan(self) -> None:
        ledger.rescan(self.ledger, self._subject.shares(), self._subject.loads())
        self.rescans += 1

    def rescan_size(self) -> int:
        return len(self.ledger.members) + int(self.ledger.totals[LIVE_INCIDENCES])

    def upper_bound(self) -> Fraction:
        return Fraction(int(self.ledger.loads[1]), self.ledger.units)


class _ForestCheck:
    """Checks an exact certificate, which consists of a forest."""

    def __init__(self, stream: Stream) -> None:
        self.ledger = forest_ledger.open_forest_ledger(stream)
        self.rescans = 0

    def follow(self, log: NDArray[np.int64]) -> None:
        forest_ledger.follow_forest(self.ledger, log)

    def rescan(self) -> None:
        """Do nothing, as the observer's forest is a whole proof, whatever the method's own holds."""

    def rescan_size(self) -> int:
        return 0

    def upper_bound(self) -> Fraction:
        totals = self.ledger.totals.tolist()
        return Fraction(totals[WITNESS_EDGES], max(totals[WITNESS_SIZE], 1))


def observe(subject: TracedMethod, stream: Stream, epsilon: Fraction) -> ObservedReplay:
    """Replay the stream, raising VerificationError at the first update that leaves anything wrong."""
    check = _ForestCheck(stream) if subject.shows_forest else _ShareCheck(subject, stream, epsilon)
    total = len(stream.updates)
    totals = check.ledger.totals
    queries_at = Counter(stream.query_steps.tolist())
    answers = []
    rescanned = 0
    try:
        for start, stop in _stretches(sorted({*queries_at, total}), check):
            for log in subject.trace(start, stop):
                check.follow(log)
            if totals[STEP] != stop:
                raise VerificationError("the log does not cover exactly the updates made")
            if stop == total or check.rescan_size() <= _RESCANNED_PER_UPDATE_AT_QUERIES * (stop - rescanned):
                check.rescan()
                rescanned = stop
            answers += [_checked(subject.query(), check) for _ in range(queries_at[stop])]
    except VerificationError as error:
        raise VerificationError(f"after {totals[STEP]:,} updates: {error}") from None
    return ObservedReplay(answers, check.ledger.sizes, check.rescans)


def _stretches(stops: list[int], check: _ShareCheck | _ForestCheck) -> Iterator[tuple[int, int]]:
    """The ranges of updates after which a rescan may come. Each of `stops` ends one."""
    start = 0
    for stop in stops:
        while (rescan := start + max(RESCAN_INTERVAL, check.rescan_size() // _RESCANNED_PER_UPDATE)) < stop:
            yield start, rescan
            start = rescan
        yield start, stop
        start = stop


def _checked(answer: Answer, check: _ShareCheck | _ForestCheck) -> Answer:
    if not np.array_equal(np.sort(answer.vertices), np.flatnonzero(check.ledger.members)):
        raise VerificationError("the answer is not the witness")
    if (answer.edges, answer.upper) != (check.ledger.totals[WITNESS_EDGES], check.upper_bound()):
        raise VerificationError("the answer's edge count or bound differs from the ledger")
    return answer
