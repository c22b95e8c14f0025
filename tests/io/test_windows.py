"""Each answer is right for exactly the events between its printed dates."""

import json
import random
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from cap_datasets.windows import densest_per_window
from oracles import brute_force_optimum, count_inside, outside_file, outside_results

BINS = {"30min": 0.3, "5h": 3, "day": 12, "3d": 40, "week": 80, "month": 400, "quarter": 900, "year": 4000}
REPEATED = "date,members\n" + "".join(f"2021-0{month}-05,a|b\n" for month in (1, 2, 3)) + "2021-04-05,x|y|z\n"


def random_events(rng, days):
    start = datetime(rng.choice([1969, 2019]), 12, 20)
    moments = [start + timedelta(minutes=rng.randrange(int(days * 1440))) for _ in range(rng.randint(2, 40))]
    moments = [moment.replace(hour=0, minute=0) if rng.random() < 0.2 else moment for moment in moments]
    return [(moment, rng.sample("abcde", rng.choice([2, 2, 3]))) for moment in moments]


def check(events, first, last, vertices, edges, upper):
    inside = {frozenset(e) for moment, e in events if first <= moment.isoformat()[: len(first)] <= last}
    best = brute_force_optimum(list(inside))
    assert count_inside(inside, vertices) == edges
    assert best <= upper + 1e-12 and best <= Fraction(edges, max(len(vertices), 1)) * Fraction(101, 100)


@pytest.mark.parametrize("seed", range(48))
def test_random_events_bins_and_windows(cap, seed):
    rng = random.Random(seed)
    (width, days), window = list(BINS.items())[seed % len(BINS)], rng.choice([1, 2, 3, 5, 50])
    events = random_events(rng, days)
    Path("e.csv").write_text("time,members\n" + "".join(f"{t},{'|'.join(e)}\n" for t, e in events))
    output = cap("solve", "e.csv", "--bin", width, "--window", str(window), "--epsilon", "0.01", "--json")
    queries = json.loads(output)["queries"]
    for query in queries:
        check(events, *query["window"], query["vertices"], query["edges"], query["upper"])
    assert queries[0]["window"][0] <= min(events)[0].isoformat()
    frame = pd.DataFrame(events, columns=["time", "members"])
    for row in densest_per_window(frame, bin=width, window=window, epsilon=0.01).itertuples():
        check(events, row.start, row.end, row.vertices, row.edges, row.upper_bound)


def test_a_dataset_entry_keeps_the_papers_rule_and_says_where_it_matters(cap, caplog):
    Path("e.csv").write_text(REPEATED)
    Path("mine.yaml").write_text("datasets: {MINE: {path: e.csv, bin: month, window: 3}}")

    def last_group(*arguments):
        caplog.clear()
        return json.loads(cap("solve", *arguments, "--json"))["queries"][-1]["vertices"]

    entry, file = (
        ("--dataset", "MINE", "--configfile", "mine.yaml"),
        ("e.csv", "--bin", "month", "--window", "3"),
    )
    for arguments in (entry, (*file, "--repeats", "skip")):
        assert last_group(*arguments) == ["x", "y", "z"]
        assert "1 of 2 windows lack edges" in caplog.text and "--repeats renew" in caplog.text
    for arguments in (file, (*entry, "--repeats", "renew")):
        assert last_group(*arguments) == ["a", "b"]
        assert "lack edges" not in caplog.text


def test_part_of_a_window_is_not_shown_with_the_whole_windows_dates(cap):
    Path("e.csv").write_text("date,members\n2021-01-05,a|b\n2021-01-06,b|c\n")
    (query,) = json.loads(cap("solve", "e.csv", "--bin", "month", "--slice-updates", "1", "--json"))[
        "queries"
    ]
    assert query["window"] is None


def test_a_time_just_before_a_bins_end_stays_in_it(read):
    assert read("1 2 7775999.9999\n", bin=7776000).query_labels == [0]


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "options", "table", "key"),
    [
        ("sx-mathoverflow.txt.gz", "--bin month --window 3", "MO-month-3.tsv", "last_month"),
        ("darpa_original.zip", "--bin 1h --bad-rows skip", "DARPA-hours.tsv", "hour"),
    ],
)
def test_real_files_have_the_optima_that_another_program_found(cap, name, options, table, key):
    rows, path = outside_results(table), outside_file(name)
    queries = json.loads(cap("solve", str(path), *options.split(), "--method", "di", "--json"))["queries"]
    found = {q["window"][key == "last_month"][: len(rows[0][key])]: q for q in queries if q["size"]}
    assert {when: (Fraction(q["edges"], q["size"]), q["size"]) for when, q in found.items()} == {
        row[key]: (Fraction(row["optimum_renew"]), int(row["size_renew"]))
        for row in rows
        if row["size_renew"] != "0"
    }


@pytest.mark.real_data
def test_outside_cases(capsys):
    from cap_cli import main

    for case in outside_results("cases.tsv", "CAP_CASES"):
        path = outside_file(case["file"], "CAP_CASES")
        code = main(["solve", str(path), "--method", "di", *case["options"].split(), "--json"])
        out, err = capsys.readouterr()
        if code:
            assert (code, len(err.splitlines())) == (2, 1) and case["refusal"] != "no", case
        else:
            last = json.loads(out)["queries"][-1]
            assert (Fraction(last["edges"], last["size"]), last["size"]) == (
                Fraction(case["optimum"]),
                int(case["largest_size"]),
            ), case
