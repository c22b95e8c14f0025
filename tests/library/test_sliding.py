import random
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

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
    assert len(window._events) < 1100
