"""Time of `cap stream` on payments, with plain and with formatted amounts, as whole processes.

Usage: python benchmarks/amount_reading.py [--against PATH_OF_ANOTHER_CAP] [--rounds N]
Exits with 1 if a target is missed.
"""

import statistics
import tempfile
from pathlib import Path

import numpy as np

from processes import CAP, measure
from timing import exit_code, judged, parse_arguments

ROWS = 2_000_000
MAX_GROWTH = 12  # for ten times the rows
MAX_TIMES_OTHER = 1.03  # no slower, within the noise of one machine
OPTIONS = {
    "--against": {"help": "the cap command of another install, which reads the plain file"},
    "--rounds": {"type": int, "default": 5},
}
RECIPE = ["--bin", "month", "--window", "3", "--weight", "amount", "--to", "binary"]
_GERMAN = str.maketrans(",.", ".,")
SPELLINGS = {
    "plain": lambda amount: f"{amount:.2f}",
    "formatted": lambda amount: f"{amount:,.2f} €".translate(_GERMAN),
}


def write_payments(folder: Path) -> None:
    """Write ten years of payments among 50,000 accounts, of which few have the same amount."""
    rng = np.random.RandomState(0)
    days = (np.datetime64("2010-01-01") + np.sort(rng.randint(3650, size=ROWS))).astype(str).tolist()
    accounts = rng.randint(50_000, size=(ROWS, 2)).tolist()
    amounts = rng.lognormal(7, 2, ROWS) + 1
    starts = [f"{day};a{payer};a{payee};" for day, (payer, payee) in zip(days, accounts, strict=True)]
    for name, spell in SPELLINGS.items():
        lines = [f"{start}{spell(amount)}\n" for start, amount in zip(starts, amounts.tolist(), strict=True)]
        for step in (1, 10):
            text = "date;from;to;amount\n" + "".join(lines[::step])
            (folder / f"{name}-{ROWS // step}.csv").write_text(text, encoding="utf-8")


def main() -> None:
    args = parse_arguments(__doc__, opponent=False, options=OPTIONS)
    with tempfile.TemporaryDirectory() as folder:
        write_payments(Path(folder))
        options = [*RECIPE, "-o", f"{folder}/out"]
        commands = {
            (name, rows): [*CAP, "stream", f"{folder}/{name}-{rows}.csv", *options]
            for name in SPELLINGS
            for rows in (ROWS // 10, ROWS)
        }
        if args.against:
            commands["other"] = [args.against, "stream", f"{folder}/plain-{ROWS}.csv", *options]
        rounds = [
            {key: measure(command).seconds for key, command in commands.items()} for _ in range(args.rounds)
        ]

    def ratio(one: object, other: object) -> float:
        return statistics.median(seconds[one] / seconds[other] for seconds in rounds)

    for name in SPELLINGS:
        growth = ratio((name, ROWS), (name, ROWS // 10))
        seconds = statistics.median(seconds[name, ROWS] for seconds in rounds)
        text = f"{ROWS:,} {name} amounts: {seconds:.2f} s; {growth:.1f} × the time of a tenth of them"
        print(judged(text, growth <= MAX_GROWTH))
        if args.against:
            times = ratio((name, ROWS), "other")
            text = f"  {times:.2f} × the other install's time on plain amounts"
            print(judged(text, times <= MAX_TIMES_OTHER))


if __name__ == "__main__":
    main()
    raise SystemExit(exit_code())
