"""The untimed replay of a CAP cell under the observer."""

import json
from collections.abc import Sequence
from fractions import Fraction

from cap.stream import Stream
from cap.traced import TracedSolver
from cap_harness.checks import VerificationError
from cap_harness.checks.observer import observe
from cap_harness.running.answers import pack_replies, pack_sizes, replies_from
from cap_harness.running.records import Record


def observed_run(settings: Record, stream: Stream, timed: Sequence[Record]) -> int:
    """Check every update, and that each timed repetition did the very same. Returns the rescans made."""
    epsilon = Fraction(settings["epsilon"])
    subject = TracedSolver(stream, epsilon, settings["method"]["name"])
    seen = observe(subject, stream, epsilon)
    sizes_only = settings["query_mode"] == "sizes"
    answers = pack_sizes(seen.sizes) if sizes_only else pack_replies(replies_from(seen.answers))
    as_stored = json.loads(json.dumps(answers))
    if any((record["answers"], record["counters"]) != (as_stored, subject.counters()) for record in timed):
        raise VerificationError("a timed run's answers or counters differ from the observed run's")
    return seen.rescans
