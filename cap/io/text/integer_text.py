"""Lines of integers to arrays, a block at a time.

The lines differ in length, which the table readers of numpy and pandas do not allow.
"""

from collections.abc import Iterator

import numpy as np

from cap.errors import InputError
from cap.io.base.arrays import Array, Rows, first_true
from cap.io.base.messages import quoted
from cap.io.text.decoding import line_at

_BLOCK_BYTES = 1 << 20
_MAX_DIGITS = 18
_NEWLINE, _SPACE, _MINUS, _PLUS, _ZERO = b"\n -+0"


def parse_lines(text: bytes, source: str, first_line: int = 1) -> Rows:
    """Parse each line, blank ones too, into a row of its whitespace-separated integers."""
    sizes = [np.zeros(0, np.int32)]
    values = [np.zeros(0, np.int32)]
    for start, block in _blocks(text):
        codes = np.frombuffer(block, np.uint8)
        filled = codes > _SPACE
        bounds = np.flatnonzero(np.diff(filled, prepend=False))
        starts = bounds[0::2]
        ends = bounds[1::2]
        signed = (codes[starts] == _MINUS) | (codes[starts] == _PLUS)
        digits = ends - starts - signed
        stray = filled & (codes - _ZERO > 9)
        stray[starts] = (stray[starts] & ~signed) | (digits == 0) | (digits > _MAX_DIGITS)
        if (position := first_true(stray)) is not None:
            token = np.searchsorted(ends, position, side="right")
            line = first_line - 1 + line_at(text, start + position)
            raise InputError(
                f"{source}, line {line}: expected a whole number "
                f"of at most {_MAX_DIGITS} digits, found {quoted(block[starts[token] : ends[token]])}"
            )
        numbers: Array = np.zeros(len(starts), np.int32 if digits.max(initial=0) <= 9 else np.int64)
        for place in range(digits.max(initial=0), 0, -1):
            numbers *= 10
            numbers += (codes.take(ends - place, mode="clip") - _ZERO) * (digits >= place)
        numbers[codes[starts] == _MINUS] *= -1
        values.append(numbers)
        tokens_so_far = np.searchsorted(starts, np.flatnonzero(codes == _NEWLINE))
        sizes.append(np.diff(tokens_so_far, prepend=0).astype(np.int32))
    return Rows.from_sizes(np.concatenate(sizes), np.concatenate(values))


def _blocks(text: bytes) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        block = text[start:end]
        yield start, block if block.endswith(b"\n") else block + b"\n"
        start = end
