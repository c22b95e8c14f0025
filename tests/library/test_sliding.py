import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from cap import InputError, SlidingWindow
from oracles import brute_force, count_inside, recount

WEIGHTS = [1, 3, 0.25, Fraction(1, 3), Decimal("0.01"), 10**7]


@pytest.mark.parametrize("seed", range(24))
def test_every_answer_is_right_for_exactly_the_events_of_the_window(seed):
    rng, repeats, epsilon = random.Random(seed), ("renew", "count")[seed % 2], Fraction(seed // 2 % 2, 10)
    window, events, clock, dropped = SlidingWindow(8, epsilon, repeats=repeats), [], 0, 0
    for _ in range(40):
        batch = []
        for _ in range(rng.choice([1, 1, 3, 30])):
            time = clock + rng.choice([0, 0, 0, 0, 1, 2, -3, -9]) if events or batch else 0
            clock, dropped = max(clock, time), dropped + (time <= clock - 8)
            batch.append(
                (time, rng.sample(range(6), rng.choice([1, 2, 2, 3])), rng.choice(WEIGHTS) if seed % 3 else 1)
            )
        if len(batch) == 1:
            window.add(*batch[0])
        else:
            window.add_many(*zip(*batch, strict=True))
        events += [(time, members, Fraction(str(weight))) for time, members, weight in batch]
        edges, weights = recount(events, clock, 8, repeats)
        optimum, largest = brute_force(edges, weights)
        assert window.density * len(window.vertices) == count_inside(edges, window.vertices, weights)
        assert window.density <= optimum <= window.upper_bound <= (1 + epsilon) * window.density
        assert (window.now, window.too_late) == (clock, dropped)
        assert epsilon or window.vertices == largest


@pytest.mark.parametrize(
    ("span", "first", "last_inside", "outside"),
    [
        (0.1, 0.2, 0.29, 0.3),
        (timedelta(hours=1), *(datetime(2020, 1, 1) + timedelta(minutes=m) for m in (0, 59, 60))),
        (np.timedelta64(1, "h"), *np.array(["2020-01-01T00", "2020-01-01T00:59", "2020-01-01T01"], "M8[ns]")),
    ],
)
def test_the_window_is_open_at_its_start(span, first, last_inside, outside):
    window = SlidingWindow(span)
    window.add(first, ["a", "b"])
    window.advance(last_inside)
    assert window.vertices == {"a", "b"}
    window.advance(outside)
    assert (window.vertices, window.density) == (set(), 0)


@pytest.mark.parametrize(
    "event",
    [
        (5, ["a", "c"], 0),
        (5, ["a", "c"], 1e15),
        (float("nan"), ["a", "c"]),
        (datetime(2020, 1, 1), ["a", "c"]),
        (5, "ac"),
        (5, []),
    ],
)
def test_a_refused_event_changes_nothing(event):
    window = SlidingWindow(10, 0)
    window.add(1, ["a", "b"], 2)
    with pytest.raises((InputError, TypeError)):
        window.add(*event)
    assert (window.now, window.vertices, window.density) == (1, {"a", "b"}, 1)


def test_repeats_of_a_few_pairs_cost_memory_for_the_pairs():
    window = SlidingWindow(10**9)
    window.add_many(range(50_000), [[time % 5, 9] for time in range(50_000)])
    assert window.density == Fraction(5, 6)
    assert len(window._window.events._by_time) < 1100


@pytest.mark.parametrize("repeats", ["renew", "count"])
@pytest.mark.parametrize("midnight", [datetime(2025, 3, 30, tzinfo=UTC), datetime(2025, 10, 26, tzinfo=UTC)])
def test_a_change_of_the_clocks_changes_no_answer(midnight, repeats):
    rng, window = random.Random(0), SlidingWindow(timedelta(minutes=45), 0, repeats=repeats)
    events = [(minute, rng.sample(range(5), 2), rng.randint(1, 9)) for minute in range(0, 180, 10)]
    for count, (minute, members, weight) in enumerate(events, 1):
        local = (midnight + timedelta(minutes=minute)).astimezone(ZoneInfo("Europe/Berlin"))
        if count % 2:
            window.add(local, members, weight)
        else:
            window.advance(local)
            window.add_many([local], [members], [weight])
        assert (window.density, window.vertices) == brute_force(*recount(events[:count], minute, 45, repeats))
        assert (window.now.isoformat(), window.too_late) == (local.isoformat(), 0)


@pytest.mark.parametrize("repeats", ["renew", "count"])
def test_a_discarded_edge_takes_all_its_events_with_it(repeats):
    rng, window, events = random.Random(0), SlidingWindow(12, 0, repeats=repeats), []
    for step in range(300):
        time, members = step // 2, rng.sample(range(4), rng.choice([2, 2, 3]))
        if step > 30 and rng.random() < 0.3:
            window.advance(time)
            window.discard(members)
            events = [event for event in events if set(event[1]) != set(members)]
        else:
            events.append((time, members, rng.randint(1, 5)))
            window.add(*events[-1])
        assert (window.density, window.vertices) == brute_force(*recount(events, time, 12, repeats))
