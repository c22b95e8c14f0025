"""cap-fast at ε = 0.1 on synthetic streams of the size and shape of SO and GE, and of a tenth of it."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product

from cap import Stream
from cap.solver import CapSolver
from cap_harness.running.replay import replay
from shapes import ge_shaped, so_shaped
from timing import against_opponent, exit_code, judged, parse_arguments, print_table

EPSILON = Fraction(1, 10)
LEAST_SPEEDUP = 4
LONG_STREAM = 10**7  # updates; such a run is long enough to even out the noise by itself
BYTES_PER_INCIDENCE = 64
BYTES_PER_VERTEX = 128


def row(name: str, make: Callable[[float], Stream], scale: float, command: list[str] | None) -> list[str]:
    stream = make(scale)
    solver = CapSolver(stream, EPSILON, "cap-fast")
    at_start = solver.state.nbytes
    replay(solver, stream)
    allowed = BYTES_PER_INCIDENCE * stream.peak_incidences + BYTES_PER_VERTEX * stream.n
    rounds = 3 if len(stream.updates) < LONG_STREAM else 1
    seconds = against_opponent(command, ["cap-fast"], stream, EPSILON, rounds)
    speedup = seconds["opponent"] / seconds["cap-fast"]
    return [
        f"{name} × {scale:g}",
        f"{len(stream.updates):,}",
        f"{seconds['opponent']:.2f}",
        f"{seconds['cap-fast']:.2f}",
        judged(f"{speedup:.1f}", speedup >= LEAST_SPEEDUP or scale < 1 or not command),
        f"{seconds['cap-fast'] / len(stream.updates) * 1e9:.0f}",
        judged(f"{at_start / 1e6:.1f} → {solver.state.nbytes / 1e6:.1f}", solver.state.nbytes < allowed),
        f"{allowed / 1e6:.1f}",
    ]


def main() -> None:
    command = parse_arguments(__doc__).opponent
    header = ["Shape", "Updates", "Opponent (s)", "`cap-fast` (s)", "Speed-up", "ns per update"]
    cases = product({"SO": so_shaped, "GE": ge_shaped}.items(), (0.1, 1.0))
    rows = (row(name, make, scale, command) for (name, make), scale in cases)
    print_table(
        "Synthetic streams, median of 3 (one run of the longest)",
        [*header, "State (MB), start → end", "Allowed (MB)"],
        rows,
    )


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
