"""Time of `cap stream` on payments, with plain and with formatted amounts, as whole processes.

Usage: python benchmarks/amount_reading.py [--against PATH_OF_ANOTHER_CAP] [--rounds N]
Exits with 1 if a target is missed.
"""

import argparse
import multiprocessing
import statistics
import sys
import tempfile
from pathlib import Path

from processes import CAP, measure

ROWS = 2_000_000
MAX_GROWTH = 12  # for ten times the rows
MAX_TIMES_OTHER = 1.03  # no slower, within the noise of one machine
_GERMAN = str.maketrans(",.", ".,")
SPELLINGS = {
    "plain": lambda amount: f"{amount:.2f}",
    "formatted": lambda amount: f"{amount:,.2f} €".translate(_GERMAN),
}


def write_payments(folder: Path) -> None:
    """Ten years of payments among 50,000 accounts, of which few have the same amount."""
    import numpy as np

    rng = np.random.RandomState(0)
    days = (np.datetime64("2010-01-01") + np.sort(rng.randint(3650, size=ROWS))).astype(str).tolist()
    accounts, amounts = rng.randint(50_000, size=(ROWS, 2)).tolist(), rng.lognormal(7, 2, ROWS) + 1
    starts = [f"{day};a{payer};a{payee};" for day, (payer, payee) in zip(days, accounts, strict=True)]
    for name, spell in SPELLINGS.items():
        lines = [f"{start}{spell(amount)}\n" for start, amount in zip(starts, amounts.tolist(), strict=True)]
        for step in (1, 10):
            text = "date;from;to;amount\n" + "".join(lines[::step])
            (folder / f"{name}-{ROWS // step}.csv").write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", help="the cap command of another install, which reads the plain file")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        writer = multiprocessing.Process(target=write_payments, args=(Path(folder),))
        writer.start()
        writer.join()
        options = [
            "--bin",
            "month",
            "--window",
            "3",
            "--weight",
            "amount",
            "--to",
            "binary",
            "-o",
            f"{folder}/out",
        ]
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

    met = True
    for name in SPELLINGS:
        growth = ratio((name, ROWS), (name, ROWS // 10))
        seconds = statistics.median(seconds[name, ROWS] for seconds in rounds)
        print(f"{ROWS:,} {name} amounts: {seconds:.2f} s; {growth:.1f} × the time of a tenth of them")
        met &= growth <= MAX_GROWTH
        if args.against:
            print(f"  {ratio((name, ROWS), 'other'):.2f} × the other install's time on plain amounts")
            met &= ratio((name, ROWS), "other") <= MAX_TIMES_OTHER
    print("met" if met else "MISSED")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
