"""The untimed replay of a CAP cell under the observer."""

from fractions import Fraction

from cap.stream import Stream
from cap.traced import TracedSolver
from cap_harness.checks.observer import observe
from cap_harness.planning.plan import Settings
from cap_harness.results.answers import pack_replies, pack_sizes, replies_from
from cap_harness.results.records import outcome_digest


def observed_outcome(settings: Settings, stream: Stream) -> tuple[str, int]:
    """Check every update. Returns the digest that each timed repetition must have, and the rescans made."""
    epsilon = Fraction(settings["epsilon"] or 1)
    subject = TracedSolver(stream, epsilon, settings["method"]["name"])
    seen = observe(subject, stream, epsilon)
    sizes_only = settings["query_mode"] == "sizes"
    answers = pack_sizes(seen.sizes) if sizes_only else pack_replies(replies_from(seen.answers))
    return outcome_digest(answers, subject.counters()), seen.rescans
