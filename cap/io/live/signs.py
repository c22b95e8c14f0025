"""Live events that add or delete an edge."""

from bisect import bisect_right, insort

from cap.io.live.batch import Edge, LiveEvents
from cap.io.live.clock import Time
from cap.sliding.window import Window


class Additions:
    """For each edge, the times of its additions that no deletion has cancelled."""

    def __init__(self) -> None:
        self.times: dict[Edge, list[Time]] = {}

    def apply(self, events: LiveEvents, signs: list[int], window: Window, now: Time) -> None:
        """A deletion cancels the oldest addition of its edge that is inside the window."""
        window.add(now)
        for time, edge, sign in zip(events.times, events.edges, signs, strict=True):
            times = self.times.setdefault(edge, [])
            del times[: bisect_right(times, now - window.span)]
            if sign > 0:
                window.add(now, [time], [edge])
                insort(times, time)
            elif times and times[0] <= time:
                del times[0]
                if not times:
                    window.discard(edge)
        if len(self.times) > 2 * len(window.events.weights) + 1000:  # memory follows the window
            self.times = {edge: times for edge, times in self.times.items() if edge in window.events.weights}
