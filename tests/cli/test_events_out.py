"""`--events-out` and `--exclude`, against a plain recount of the rows."""

import csv
import json
import random
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from cap import densest_per_window
from oracles import brute_force

WINDOW = 3


def read(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def write(path, rows):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def random_events(seed):
    """(id, time, members, amount), out of order, with repeats, lone members and no two at one time."""
    rng = random.Random(seed)
    return [
        (
            f"e{time}",
            time,
            rng.sample("abcdefH", rng.choice([1, 2, 2, 2, 3])),
            Fraction(rng.randint(0, 400), 4),
        )
        for time in rng.sample(range(100), 70)
    ]


def counted(events, last_bin, repeats, weighted, excluded):
    """The events that carry the edges of one window, with their members and weights."""
    carriers, inserted = {}, {}
    in_order = sorted(events, key=lambda event: event[1] if weighted or repeats != "skip" else event[1] // 10)
    for name, time, members, amount in in_order:
        edge, weight = frozenset(members) - set(excluded), amount if weighted else 1
        if len(edge) < 2 or not weight or time // 10 > last_bin:
            continue
        if repeats == "skip" and time // 10 < inserted.get(edge, -WINDOW) + WINDOW:
            continue
        inserted[edge] = time // 10
        carriers[name if repeats == "count" else edge] = name, time, edge, weight
    return [
        (name, edge, weight)
        for name, time, edge, weight in carriers.values()
        if time // 10 > last_bin - WINDOW
    ]


@pytest.mark.parametrize("layout", ["events", "members"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("repeats", ["renew", "count", "skip"])
@pytest.mark.parametrize(
    ("seed", "choice"),
    list(enumerate(["--epsilon 0", "--groups 2", "--around a", "--epsilon 0 --exclude H"])),
)
def test_the_rows_are_those_that_make_each_groups_weight(cap, layout, weighted, repeats, seed, choice):
    events, excluded = random_events(f"{seed}{repeats}"), "H" if "H" in choice else ""
    if layout == "events":
        rows = [(name, time, "|".join(members), float(amount)) for name, time, members, amount in events]
        write("in.csv", [("note", "time", "members", "amount"), *rows])
    else:
        rows = [(name, time, one, float(amount)) for name, time, members, amount in events for one in members]
        write("in.csv", [("event", "time", "member", "amount"), *rows])
    options = f"--bin 10 --window {WINDOW} --repeats {repeats} {choice} {'--weight amount' * weighted}"
    queries = json.loads(cap("solve", "in.csv", *options.split(), "--json", "--events-out", "out.csv"))[
        "queries"
    ]
    written = read("out.csv")
    assert written
    for query in queries:
        live = counted(events, query["label"], repeats, weighted, excluded)
        if "--epsilon" in choice:
            assert set(query["vertices"]) == set(
                brute_force([e for _, e, _ in live], [w for _, _, w in live])[1]
            )
        for rank, group in enumerate(query.get("groups", [query]), 1):
            own = [
                r for r in written if (r["window"], r.get("group", "1")) == (str(query["label"]), str(rank))
            ]
            inside = {name for name, edge, _ in live if edge <= set(group["vertices"])}
            lines = [line for line, row in enumerate(rows, 2) if row[0] in inside]
            assert sorted(int(r["input_line"]) for r in own) == lines
            assert sum(Fraction(r["counted_weight"]) for r in own) == Fraction(group["weight"])
    assert all(list(r.values())[-4:] == list(map(str, rows[int(r["input_line"]) - 2])) for r in written)


def test_sides_bad_rows_clashing_names_and_formulas(cap):
    header = ("group", "time", "user", "shop", "memo")
    rows = [
        ("=1+1", 1, 1, 1, "-5.50"),
        ("é", "soon", 1, 1, ""),
        ("@x", 2, 1, 2, "a\nb"),
        ("", 3, 2, 1, "+49"),
    ]
    write("in.csv", [header, *rows])
    options = "--members user --members shop --sides --bin 10 --bad-rows skip --groups 1 --events-out"
    cap("solve", "in.csv", *options.split(), "out.csv")
    found = [(row["cap_group"], row["input_line"], row["group"], row["memo"]) for row in read("out.csv")]
    assert found == [("1", "2", "'=1+1", "-5.50"), ("1", "4", "'@x", "a\nb"), ("1", "6", "", "'+49")]
    cap("solve", "in.csv", *options.split(), "out.parquet")
    assert pq.read_table("out.parquet")["group"].to_pylist() == ["=1+1", "@x", ""]


def test_json_lines_and_parquet_give_back_every_column(cap):
    lines = [
        {"u": 1, "v": "b", "amount": 0.25, "more": {"ok": True}},
        {"u": "b", "v": 2, "amount": 1, "late": [1]},
    ]
    Path("in.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    cap("solve", "in.jsonl", "--weight", "amount", "--min-size", "3", "--events-out", "out.csv")
    assert [list(row.values())[5:] for row in read("out.csv")] == [
        ["1", "b", "0.25", '{"ok": true}', ""],
        ["b", "2", "1", "", "[1]"],
    ]
    frame = pd.DataFrame(
        {"tags": [["a", "b"], ["c"]], "when": pd.to_datetime(["2024-01-01"] * 2), "score": [0.5, 1]}
    )
    frame.to_parquet("in.parquet")
    cap("solve", "in.parquet", "--events-out", "out.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet")[list(frame)], frame[:1], check_dtype=False)


def test_a_format_without_rows_gives_its_edges_and_can_exclude_too(cap):
    Path("in.txt").write_text("5 3\n+ 0 1 4 0\n+ 1 2 0\n+ 0 2 0\n+ 3 4 0\n= only\n")
    cap("solve", "in.txt", "--epsilon", "0", "--exclude", "4", "--events-out", "out.csv")
    assert [(row["window"], row["members"]) for row in read("out.csv")] == [
        ("only", edge) for edge in ("[0, 1]", "[1, 2]", "[0, 2]")
    ]


def test_a_slice_that_ends_inside_a_window_is_refused_and_nothing_is_written(cap):
    Path("in.csv").write_text("t,u,v\n1,a,b\n1,b,c\n1,a,c\n")
    options = "--bin 1 --slice-updates 2 --epsilon 0 --events-out out.csv"
    assert "slice by bins" in cap("solve", "in.csv", *options.split(), code=2)
    assert not Path("out.csv").exists()


def test_a_list_of_hubs_comes_from_a_file_and_a_handle_needs_two_signs(cap, caplog):
    Path("in.csv").write_text("members\n@hub|a|b\n@hub|a|c\n7|a|b\n")
    Path("hubs.txt").write_text("\ufeff7\r\n\r\n@hob\r\n")
    assert "give @@hub" in cap("solve", "in.csv", "--exclude", "@hub", code=2)
    printed = cap(
        "solve", "in.csv", "--exclude", "@@hub", "--exclude", "@hubs.txt", "--epsilon", "0", "--json"
    )
    assert [(q["vertices"], q["edges"]) for q in json.loads(printed)["queries"]] == [(["a", "b", "c"], 2)]
    assert "'@hob' is not a vertex of the data; did you mean '@hub'?" in caplog.text
    found = densest_per_window(pd.read_csv("in.csv"), bin=None, epsilon=0, exclude={"@hub", 7})
    assert (found["vertices"][0], found["edges"][0]) == (["a", "b", "c"], 2)
