"""A column of weights, to whole numbers of one step."""

from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cap.errors import InputError
from cap.io.base.arrays import Array, first_true
from cap.io.base.arrow import TEXT, Cells, as_numpy, encoded, is_blank, is_text, matches, text
from cap.io.base.bad_rows import BadRows
from cap.io.base.events import Origin
from cap.io.text.decoding import quoted
from cap.io.values.times import parse_numbers, tidied
from cap.weights import LEAST_WEIGHT, MOST_WEIGHT, RANGE, Steps, in_steps

_FRACTION = r"^[0-9]{1,15}/[1-9][0-9]{0,14}$"


def parse_weights(cells: Cells, bad: BadRows) -> Array:
    """Numbers, of which those in bad rows mean nothing."""
    kind = cells.type
    bad.reject(is_blank(cells), lambda _: "the weight is missing")
    if pa.types.is_integer(kind) or pa.types.is_float64(kind):
        numbers = as_numpy(cells)
    elif is_text(cells) or pa.types.is_floating(kind) or pa.types.is_decimal(kind) or pa.types.is_null(kind):
        distinct, places = encoded(pc.coalesce(cells.cast(TEXT), text("")))
        written = tidied(distinct)
        if (divided := matches(written, _FRACTION)).any():
            numbers = parse_numbers(pc.if_else(divided, text("1"), written), places, bad, "weight").astype(
                object
            )
            rows = np.flatnonzero(divided[places])
            numbers[rows] = [Fraction(cell) for cell in written.take(places[rows]).to_pylist()]
        else:
            numbers = parse_numbers(written, places, bad, "weight")
    else:
        raise bad.origin.error(0, f"a weight must be a number, not of type {kind}")
    usable = (numbers >= LEAST_WEIGHT) & (numbers <= MOST_WEIGHT)
    bad.reject(~usable, lambda row: f"the weight must be positive, {RANGE}, not {quoted(cells[row])}")
    return numbers


def weights_in_steps(numbers: Array, source: str) -> tuple[Steps, str]:
    """The weights, and how they were read."""
    try:
        steps = in_steps(numbers)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    rounded = numbers.dtype.kind == "f" and not np.allclose(steps.counts / steps.scale, numbers, 1e-15, 0)
    return steps, "weight (rounded to 6 decimals or 7 digits, whichever is finer)" if rounded else "weight"


def event_weights(steps: Steps, numbers: Array, firsts: Array, origin: Origin) -> Steps:
    """From the weights of rows, where `numbers` is each row's event and `firsts` each event's first row."""
    counts = steps.counts[firsts]
    if (row := first_true(counts[numbers] != steps.counts)) is not None:
        raise origin.error(row, "the rows of this event differ in weight, but an edge has just one")
    return Steps(counts, steps.scale)
