"""What logs and pipes do to `cap watch`. It runs in this process, so that the test chooses the batches."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from cap import InputError
from cap.io.live.following import follow
from oracles import brute_force, recount


@pytest.fixture(params=["at once", "line by line"])
def watch(request, cap, monkeypatch):
    """watch(text, options) gives the printed lines or, with `code`, the errors."""

    def watch(text, options, code=0):
        batches = [text.encode()]
        if request.param == "line by line":  # with a pause after each
            batches = [batch for line in text.encode().splitlines(keepends=True) for batch in (line, b"")]
        monkeypatch.setattr("cap.io.live.session.follow", lambda *_: batches)
        printed = cap("watch", "-", "--json", "--epsilon", "0", *options.split(), code=code)
        return printed if code else [json.loads(line) for line in printed.splitlines()]

    return watch


def answer(line):
    return line["density"], "".join(map(str, line["vertices"]))


def rows(events):
    return "t,u,v\n" + "".join(f"{time},{u},{v}\n" for time, (u, v) in events)


CLIQUE = [(101, "ab"), (102, "bc"), (103, "ac"), (104, "ad"), (105, "bd"), (106, "cd")]


@pytest.mark.parametrize("every", ["", "--every 2"])
@pytest.mark.parametrize(
    ("place", "times"), [(0, [10**9]), (1, [10**9]), (5, [10**9]), (2, [600]), (3, [10**9, 2 * 10**9])]
)
def test_a_time_far_ahead_is_set_aside(watch, caplog, place, times, every):
    events = [*CLIQUE[:place], *((time, "xy") for time in times), *CLIQUE[place:]]
    last = watch(rows(events), f"--window 20 {every}")[-1]
    assert (last["time"], answer(last)) == (106, (1.5, "abcd"))
    assert f"line {place + 2}: the time {times[0]} lies far ahead" in caplog.text
    assert f"{len(times)} events lay far ahead" in caplog.text


def test_a_true_gap_is_announced_and_followed(watch, caplog):
    last = watch(rows([*CLIQUE, (9000, "xy"), (9001, "yz")]), "--window 20")[-1]
    assert answer(last) == (2 / 3, "xyz")
    assert "line 8: the time 9000 jumps ahead from 106, which empties the window" in caplog.text


def test_an_event_that_only_came_early_counts_in_its_time(watch):
    last = watch(rows([*CLIQUE[:2], (600, "xy"), *CLIQUE[2:], (601, "yz")]), "--window 20")[-1]
    assert (answer(last), last["events"]) == ((2 / 3, "xyz"), 8)


def test_a_new_density_of_the_same_members_is_printed(watch):
    lines = watch(rows([(1, "ab"), (2, "ab"), (3, "xy")]), "--window 20 --repeats count")
    assert list(map(answer, lines)) == [(0.5, "ab"), (1, "ab")]


def test_a_header_in_another_order_holds_for_the_rows_below_it(watch):
    text = "t,u,v,rack\n1,a,b,r\nrack,v,t,u\nr,c,2,b\nt,u,v,rack\n3,a,c,r\nnew,t,u,v,rack\nn,4,c,d,r\n"
    assert answer(watch(text, "--window 20")[-1]) == (1, "abcd")


def test_konect_deletions(watch):
    text = "% asym dynamic\n1 2 1 1\n2 1 1 2\n2 3 1 3\n1 2 -1 4\n2 3 -1 5\n"
    text += "2 1 -1 6\n7 8 -1 7\n1 2 1 8\n3 4 1 30\n"
    lines = watch(text, "--window 20")
    assert [(line["time"], answer(line)[1]) for line in lines] == [
        *((1, "12"), (3, "123"), (5, "12"), (6, ""), (8, "12"), (30, "34")),
    ]
    unmarked = text.partition("\n")[2]
    assert "--recipe signed" in watch(unmarked, "--window 20", code=2)
    assert watch(unmarked, "--window 20 --recipe signed") == lines


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("paper,authors,year\n1,a,5\n1,b,5\n2,b,6\n2,c,6\n", ""),
        ("id,tags,t\n1,a,5\n2,a|b,5\n3,b|c,6\n", ""),
        ("t::u::v\n1::a::b\n2::b::c\n", "--delimiter ::"),
        ('t,u,v,note\n1,a,b,5" disk\n2,b,c,x\n', ""),
        ("% bip unweighted\n1 1 1 5\n1 2 1 6\n", ""),
        ("t;u;v;w\n1;a;b;7,50 €\n2;b;c;1.250 €\n3;c;d;0\n", "--weight w"),
        ("t,u,v\n1,a,b\n2,b,#REF!\n3,b,c\n", "--bad-rows skip"),
    ],
)
def test_a_pipe_is_read_as_its_file_is(watch, cap, text, options):
    Path("e.txt").write_text(text)
    (query,) = json.loads(cap("solve", "e.txt", "--json", "--epsilon", "0", *options.split()))["queries"]
    last = watch(text, f"--window 20 {options}")[-1]
    assert (last["vertices"], last["density"]) == (query["vertices"], query["weight"] / query["size"])


def test_an_unclear_amount_ends_it_and_is_not_left_out(watch):
    assert "line 3: the weight '2.000'" in watch(
        "t;u;v;w\n1;a;b;7\n2;b;c;2.000\n", "--window 9 --weight w", 2
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_step_follows_wei_and_dust(watch, seed):
    rng, repeats = random.Random(seed), ("count", "renew")[seed % 2]
    sizes = [
        rng.choice([0, 1, 1, 7, 123_456_789]) * Decimal(10) ** rng.choice([-18, -2, 0, 0, 19])
        for _ in range(60)
    ]
    events = [(time, rng.sample("abcd", 2), size) for time, size in enumerate(sizes)]
    text = "t,u,v,w\n" + "".join(f"{time},{u},{v},{size:f}\n" for time, (u, v), size in events)
    lines = watch(text, f"--window 4 --every 1 --weight w --repeats {repeats}")
    assert len(lines) == 60
    for line in lines:
        weighty = [(time, edge, Fraction(size)) for time, edge, size in events[: line["time"] + 1] if size]
        optimum = brute_force(*recount(weighty, line["time"], 4, repeats))[0]
        assert optimum <= Fraction(line["upper"])
        assert line["density"] == pytest.approx(optimum, rel=1e-9, abs=0)


def test_a_limit_ends_it_with_its_cause(watch, monkeypatch):
    def refuse(window):
        raise InputError("too heavy")

    monkeypatch.setattr("cap.dynamic.DensestSubhypergraph.density", property(refuse))
    assert watch(rows(CLIQUE), "--window 9", code=2).splitlines()[-1] == "cap: stdin, line 2: too heavy"


@pytest.mark.parametrize("padding", [2, 5_000_000])
def test_padding_after_a_rotation_costs_no_row(tmp_path, padding):
    (tmp_path / "log").write_bytes(b"\0" * padding + b"1 2 3\n" + b"\0" * padding + b"4 5 6\n")
    received = b""
    for batch in follow(tmp_path / "log", "log", None):
        if (received := received + batch).endswith(b"6\n"):
            break
    assert received == b"1 2 3\n4 5 6\n"


def test_the_help_gives_each_commands_own_default(cap):
    assert "skip it (default: skip)" in " ".join(cap("watch", "--help").split())
    assert "skip it (default: stop)" in " ".join(cap("solve", "--help").split())


def test_the_events_that_are_set_aside_are_bounded_and_all_counted(watch, monkeypatch, caplog):
    monkeypatch.setattr("cap.io.live.jumps.MOST_SET_ASIDE", 10)
    events = [(time if time % 20 else 10**9 + time, "ab") for time in range(1, 1000)]
    assert len(watch(rows(events), "--window 5")) == 1
    assert "over 10 events lie far ahead" in caplog.text
    assert "49 events lay far ahead" in caplog.text
