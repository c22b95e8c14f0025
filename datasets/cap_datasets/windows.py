"""The densest group in each window of a DataFrame of events."""

from typing import Any

import pandas as pd

from cap.limits import Epsilon, exact_epsilon
from cap.solver import CapSolver
from cap_datasets.readers.frames import stream_from_frame


def densest_per_window(
    events: pd.DataFrame, *, bin: str | float | None, window: int = 1, epsilon: Epsilon = 0.1, **columns: Any
) -> pd.DataFrame:
    """A row per window: its `start` and `end`, and a set within 1+ε of the densest in it.

    `bin`, `window` and the other keywords (time, members, event, separator, time_unit, date_order) mean
    what the options of `cap solve` do.
    """
    exact = exact_epsilon(epsilon)
    stream = stream_from_frame(events, bin=bin, window=window, **columns)
    solver = CapSolver(stream, exact, "cap-fast", deferred=True)
    steps = stream.query_steps.tolist()
    rows = []
    for number, (start, stop) in enumerate(zip([0, *steps], steps, strict=False)):
        solver.advance(start, stop)
        vertices, edges, upper = solver.query()
        first, last = stream.query_windows[number] if stream.query_windows else (None, None)
        density = edges / max(len(vertices), 1)
        rows.append((first, last, density, float(upper or 0), edges, len(vertices), stream.named(vertices)))
    return pd.DataFrame(rows, columns=["start", "end", "density", "upper_bound", "edges", "size", "vertices"])
