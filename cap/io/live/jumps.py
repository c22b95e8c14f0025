"""Telling a wrong time far ahead from a true gap, by the events that follow it.

One such time would empty the window, and make every later event too late.
"""

import heapq
from collections import deque
from dataclasses import dataclass, field
from typing import Protocol

from cap.io.base.messages import log
from cap.io.live.events import Clock, LiveEvents, Time
from cap.io.live.state_file import JsonObject, exact_events, exact_number, stored_events, stored_number

_RECENT_GAPS = 100
_UNUSUAL = 10
"""A jump empties the window, and is this many times as long as any recent gap."""
_FAR = 1000
"""Past this many windows, fewer events are needed to refute a jump."""
_CONFIRMING_EVENTS = 10
_MOST_NOTES = 100
MOST_SET_ASIDE = 10_000


class EventConsumer(Protocol):
    """Takes the events that the guard passes on, and can go back to a saved state."""

    def feed(self, events: LiveEvents) -> None: ...

    def save(self) -> None:
        """Remember the present state, as the events that follow may be taken back."""

    def settle(self, *, take_back: bool) -> None: ...


@dataclass
class _Jump:
    time: Time
    before: Time | None
    """None for the very first event, which may be far ahead too."""
    events: list[LiveEvents] = field(default_factory=list)
    """From the jump on, one in each batch."""
    passed_on: int = 0


class JumpGuard:
    """Holds events back after a jump, but only while more are at hand: a pause never delays an answer."""

    def __init__(self, consumer: EventConsumer, clock: Clock, source: str) -> None:
        self._consumer = consumer
        self._clock = clock
        self._source = source
        self._span = clock.lengths["--window"]
        self._now: Time | None = None
        self._gaps: deque[Time] = deque(maxlen=_RECENT_GAPS)
        self._jump: _Jump | None = None
        self._early: list[tuple[Time, int, LiveEvents]] = []
        """A heap of the events that are set aside until the clock reaches them."""
        self._notes = self._dropped = 0

    @property
    def set_aside(self) -> int:
        return len(self._early) + self._dropped

    @property
    def is_judging(self) -> bool:
        """Whether a jump still waits for the events that will confirm or refute it."""
        return self._jump is not None

    def as_data(self) -> JsonObject:
        """Give the guard's state for storing, at a time when it is not judging."""
        gaps = list(map(stored_number, self._gaps))
        early = [stored_events(event) for _, _, event in self._early]
        return {
            "now": stored_number(self._now),
            "gaps": gaps,
            "early": early,
            "notes": self._notes,
            "dropped": self._dropped,
        }

    def restore(self, data: JsonObject) -> None:
        """Fill a new guard from `as_data`."""
        self._now = exact_number(data["now"])
        self._notes = data["notes"]
        self._dropped = data["dropped"]
        self._gaps.extend(map(exact_number, data["gaps"]))
        self._early = [(event.times[0], event.lines[0], event) for event in map(exact_events, data["early"])]

    def feed(self, events: LiveEvents) -> None:
        queue = [events]
        while queue:
            events = queue.pop()
            rest = self._until_jump(events) if self._jump is None else self._judge(self._jump, events)
            queue += [events for events in reversed(rest) if events.times]

    def pause(self) -> None:
        """Let a jump count for now, as the input has gone quiet."""
        if (jump := self._jump) is not None and jump.passed_on < len(jump.events):
            if not jump.passed_on:
                self._consumer.save()
            self._pass_on(jump)

    def finish(self) -> None:
        if self._jump is not None:
            self._accept(self._jump)

    def _until_jump(self, events: LiveEvents) -> list[LiveEvents]:
        """Pass events on, and return those that are left."""
        for row, time in enumerate(events.times):
            if self._now is not None and time <= self._now:
                continue
            waiting = []
            if self._early and self._early[0][0] <= time:
                waiting.append(heapq.heappop(self._early)[2])
            elif self._now is None or self._is_jump(time - self._now):
                self._jump = _Jump(time, self._now)
            else:
                self._gaps.append(time - self._now)
                self._now = time
                continue
            self._consumer.feed(events.part(slice(row)))
            return [*waiting, events.part(slice(row, None))]
        self._consumer.feed(events)
        return []

    def _is_jump(self, gap: Time) -> bool:
        return gap >= self._span and gap > _UNUSUAL * max(self._gaps, default=0)

    def _judge(self, jump: _Jump, events: LiveEvents) -> list[LiveEvents]:
        """Weigh the next events for and against the jump, and return those that are left."""
        for row, time in enumerate(events.times):
            newest = max((event.times[0] for event in jump.events), default=time)
            length = 0 if jump.before is None else jump.time - jump.before
            if time - newest >= self._span and time - newest > _UNUSUAL * length:  # a greater jump follows
                self._accept(jump)
                return [events.part(slice(row, None))]
            jump.events.append(events.part(slice(row, row + 1)))
            behind = [event for event in jump.events if self._is_behind(event.times[0], jump)]
            others = len(jump.events) - len(behind)
            margin = 0 if jump.time - time > _FAR * self._span else 2
            if len(behind) >= others + margin:
                return [*self._refute(jump), events.part(slice(row + 1, None))]
            if others >= _CONFIRMING_EVENTS:
                self._accept(jump)
                return [events.part(slice(row + 1, None))]
        return []

    def _is_behind(self, time: Time, jump: _Jump) -> bool:
        """Whether the jump, and only the jump, makes an event too late."""
        return time <= jump.time - self._span and (jump.before is None or time > jump.before - self._span)

    def _accept(self, jump: _Jump) -> None:
        self._pass_on(jump)
        self._consumer.settle(take_back=False)
        self._jump = None
        now = jump.time if jump.before is None else jump.before
        for event in jump.events:
            if event.times[0] > now:
                self._gaps.append(event.times[0] - now)
                now = event.times[0]
        self._now = now

    def _pass_on(self, jump: _Jump) -> None:
        if not jump.passed_on and jump.before is not None:
            self._note(jump, f"jumps ahead from {self._clock.shown(jump.before)}, which empties the window")
        for event in jump.events[jump.passed_on :]:
            self._consumer.feed(event)
        jump.passed_on = len(jump.events)

    def _refute(self, jump: _Jump) -> list[LiveEvents]:
        """Set the early events aside, and return the others."""
        self._note(jump, "lies far ahead of the events after it; it is set aside until the clock reaches it")
        self._consumer.settle(take_back=jump.passed_on > 0)
        others = []
        for event in jump.events:
            if event.times[0] > jump.time - self._span:
                heapq.heappush(self._early, (event.times[0], event.lines[0], event))
            else:
                others.append(event)
        if len(self._early) > MOST_SET_ASIDE:  # a device with a wrong clock never stops sending them
            log.warning(
                "%s: over %s events lie far ahead; the farthest are dropped",
                self._source,
                f"{MOST_SET_ASIDE:,}",
            )
            kept = heapq.nsmallest(MOST_SET_ASIDE // 2, self._early)
            self._dropped += len(self._early) - len(kept)
            self._early = kept
        self._jump = None
        self._now = others[0].times[0] if jump.before is None else jump.before
        return others

    def _note(self, jump: _Jump, what: str) -> None:
        self._notes += 1
        if self._notes <= _MOST_NOTES:
            place = f"{self._source}, line {jump.events[0].lines[0]}"
            time = self._clock.shown(jump.time)
            log.warning("%s: the time %s %s", place, time, what, extra={"always": True})
