"""Seeded temporal hypergraphs: skewed degrees, mixed edge sizes, and dense groups that drift."""

from dataclasses import replace

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows
from cap.io.base.events import Events, Origin
from cap.io.base.options import Options
from cap.io.recipes.calendar import MAX_BINS, calendar_window
from cap.io.recipes.schedules import regular_steps
from cap.limits import MAX_RANK, MAX_VERTICES
from cap.stream import Stream

MAX_INCIDENCES = 2**29


def generate(
    *, query_every: int | None = None, window: int = 1, repeats: str = "skip", **shape: float
) -> Stream:
    """The calendar-window stream of `random_events(**shape)`.

    With `query_every`, queries follow that many updates, as in the graph datasets, and not each bin.
    """
    events = random_events(**shape)  # type: ignore[arg-type]
    stream = calendar_window(events, Options(bin=1, window=window, repeats=repeats))
    if query_every is None:
        return stream
    steps = regular_steps(len(stream.updates), query_every)
    return replace(stream, query_steps=steps, query_labels=steps.tolist(), query_windows=None)


def random_events(
    *,
    vertices: int,
    events: int,
    bins: int,
    rank: int = 3,
    size_ratio: float = 0.7,
    skew: float = 0.8,
    growth: float = 1,
    groups: int = 2,
    group_size: int = 12,
    group_share: float = 0.3,
    seed: int = 0,
) -> Events:
    """Draw events whose times are their bins; dataset.schema.yaml explains the settings."""
    if not (2 <= rank <= min(vertices, MAX_RANK) and vertices <= MAX_VERTICES and 1 <= bins <= MAX_BINS):
        raise InputError(
            f"generate needs 2 <= rank <= vertices <= {MAX_VERTICES:,}, "
            f"rank <= {MAX_RANK:,} and 1 <= bins <= {MAX_BINS:,}"
        )
    size_shares = _shares(np.arange(rank - 1) * np.log(size_ratio))
    if not 0 < events * (size_shares @ np.arange(2, rank + 1)) <= MAX_INCIDENCES:
        raise InputError(f"generate needs at least one event, and at most {MAX_INCIDENCES:,} members in all")

    # RandomState, unlike numpy's newer generators, promises the same numbers in every release.
    rng = np.random.RandomState(seed)
    times = np.sort(_draw(rng, _shares(np.linspace(0, np.log(growth), bins)), events))
    times[0] = 0
    times[-1] = bins - 1
    sizes = 2 + _draw(rng, size_shares, events)
    sizes[-1] = rank
    popularity = _shares(-skew * np.log(np.arange(vertices) + 5))
    members = _draw(rng, popularity, int(sizes.sum()))

    if groups:
        # A group is a run of consecutive vertices that slides by a quarter of its size in each bin.
        grouped = rng.random_sample(events) < group_share
        starts = rng.randint(vertices, size=groups)[rng.randint(groups, size=np.count_nonzero(grouped))]
        starts = np.repeat(starts + times[grouped] * group_size // 4, sizes[grouped])
        members[np.repeat(grouped, sizes)] = (starts + rng.randint(group_size, size=len(starts))) % vertices
    members[-rank:] = rng.permutation(vertices)[:rank]  # one edge is sure to have the full rank
    return Events(
        origin=Origin("generated data", unit="event"),
        members=Rows.from_sizes(sizes, members),
        names=range(vertices),
        times=times.astype(np.int64),
    )


def _shares(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def _draw(rng: np.random.RandomState, shares: Array, count: int) -> Array:
    return rng.choice(len(shares), count, p=shares).astype(np.int32)
