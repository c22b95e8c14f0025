"""The paper's observer: it checks CAP's certificate after every update."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cap.method import Answer
from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.ledger import STEP, WITNESS_EDGES, Ledger, follow, open_ledger, rescan

RESCAN_INTERVAL = 1024


class Subject(Protocol):
    """A method that shows its allocation; cap.traced.TracedSolver is one."""

    units: int

    def trace(self, start: int, stop: int) -> Iterator[NDArray[np.int64]]: ...
    def shares(self) -> NDArray[np.int64]: ...
    def loads(self) -> NDArray[np.int64]: ...
    def query(self) -> Answer: ...


class Observation(NamedTuple):
    answers: list[Answer]
    sizes: NDArray[np.int32]
    rescans: int


def observe(subject: Subject, stream: Stream, epsilon: Fraction) -> Observation:
    """Replay the stream, raising VerificationError at the first update that leaves anything wrong."""
    ledger = open_ledger(stream, subject.units, epsilon.numerator, epsilon.denominator)
    total = len(stream.updates)
    queries_at = Counter(stream.query_steps.tolist())
    stops = sorted({*queries_at, *range(RESCAN_INTERVAL, total, RESCAN_INTERVAL), total})
    answers = []
    try:
        for start, stop in zip([0, *stops], stops, strict=False):
            for log in subject.trace(start, stop):
                follow(ledger, log)
            if ledger.totals[STEP] != stop:
                raise VerificationError("the log does not cover exactly the updates made")
            rescan(ledger, subject.shares(), subject.loads())
            answers += [_checked(subject.query(), ledger) for _ in range(queries_at[stop])]
    except VerificationError as error:
        raise VerificationError(f"after {ledger.totals[STEP]:,} updates: {error}") from None
    return Observation(answers, ledger.sizes, len(stops))


def _checked(answer: Answer, ledger: Ledger) -> Answer:
    if not np.array_equal(np.sort(answer.vertices), np.flatnonzero(ledger.members)):
        raise VerificationError("the answer is not the witness")
    if (answer.edges, answer.upper) != (
        ledger.totals[WITNESS_EDGES],
        Fraction(int(ledger.loads[1]), ledger.units),
    ):
        raise VerificationError("the answer's edge count or bound differs from the ledger")
    return answer
