"""`stop_early`: ending a run whose pace shows that it needs many times its limit."""

from cap.stream import Stream
from cap_harness.planning.repetitions import HOPELESS_FACTOR, TRIAL_SHARE
from cap_harness.results.runs_format import STOPPED_EARLY
from cap_harness.running.replay import Replay, cpu_clock

_LEAST_SECONDS = 1  # before that, the pace is that of filling caches


class Hopeless(Exception):
    """Raised inside a run to end it early."""

    def __init__(self, projected_seconds: float, reason: str) -> None:
        super().__init__(reason)
        self.projected_seconds = projected_seconds


class Pace:
    """Projects a run's whole time from the updates and queries done so far."""

    def __init__(self, stream: Stream, time_limit: float) -> None:
        self._updates, self._queries = len(stream.updates), max(len(stream.query_steps), 1)
        self._limit, self._cpu_before = time_limit, cpu_clock()

    def check(self, so_far: Replay) -> None:
        """Raises Hopeless. It goes by CPU time, so that neither a pause nor other load ends a run."""
        spent = min(so_far.seconds, cpu_clock() - self._cpu_before)
        if spent < max(TRIAL_SHARE * self._limit, _LEAST_SECONDS):
            return
        done = so_far.updates_done / self._updates
        answered = max(done, len(so_far.answers) / self._queries)  # queries may crowd the start of a stream
        projected = (so_far.update_seconds / done + so_far.query_seconds / answered) * spent / so_far.seconds
        if projected > HOPELESS_FACTOR * self._limit:
            raise Hopeless(
                projected,
                f"{STOPPED_EARLY}: {so_far.updates_done:,} of {self._updates:,} updates took {spent:.3g} s, "
                f"which projects to {projected:,.0f} s",
            )
