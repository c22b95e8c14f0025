"""The first answer in a new install, where nothing has been compiled, here and in release ea44e15."""

import subprocess
import sys
import tempfile
from pathlib import Path

from cap_datasets.project import PROJECT
from processes import CAP
from regressions import EARLIER, NOISE, environment_for
from timing import Contestant, exit_code, interleaved, judged, parse_arguments, print_table, timed

MOST_RATIO = 1.6
EXAMPLE = [*CAP, "solve", str(PROJECT / "examples/events.csv"), "--bin=month", "--window=3", "--epsilon=0"]
DENSEST_SET = [sys.executable, "-c", "import cap; assert cap.densest_set([(1, 2), (2, 3)]).density > 0"]


def first_use(command: list[str], checkout: Path) -> Contestant:
    """Make a contestant whose time is that of a whole process, with an empty cache of compiled code."""

    def run() -> None:
        with tempfile.TemporaryDirectory() as empty:
            environment = environment_for(checkout) | {"NUMBA_CACHE_DIR": empty}
            subprocess.run(command, cwd=empty, env=environment, capture_output=True, check=True)

    return timed(run)


def main() -> None:
    rounds = {"type": int, "default": 3, "help": "how often to measure each; default: 3"}
    args = parse_arguments(__doc__, opponent=False, options={"--earlier": EARLIER, "--rounds": rounds})
    contestants = {
        f"{name} {release}": first_use(command, checkout)
        for name, command in (("example", EXAMPLE), ("set", DENSEST_SET))
        for release, checkout in (("now", PROJECT), ("earlier", args.earlier))
    }
    example, earlier_example, first_set, earlier_set = interleaved(contestants, args.rounds).values()
    ratio, is_no_slower = example / first_set, first_set <= NOISE * earlier_set
    rows = [
        ["The README's `cap solve`", f"{example:.1f}", f"{earlier_example:.1f}"],
        ["`densest_set`", judged(f"{first_set:.1f}", is_no_slower), f"{earlier_set:.1f}"],
        ["Their ratio", judged(f"{ratio:.2f}", ratio <= MOST_RATIO), f"{earlier_example / earlier_set:.2f}"],
    ]
    print_table("Seconds to the first answer", ["", "Now", "Earlier"], rows)


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
