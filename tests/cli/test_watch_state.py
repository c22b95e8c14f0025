"""`cap watch --state`, `--above` and `--exclude`."""

import errno
import json
import random
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path

import pytest

from oracles import brute_force, recount

WATCH = [Path(sys.executable).with_name("cap"), "watch"]
RELEASED = Path(__file__).parents[1] / "released"


@pytest.fixture
def watch(cap, monkeypatch):
    """watch(lines, options) gives what is printed for a pipe that holds these lines."""

    def watch(lines, options, code=0):
        monkeypatch.setattr("cap.io.live.session.follow", lambda *_: ["".join(lines).encode()])
        printed = cap("watch", "-", "--json", *options.split(), code=code)
        return printed if code else [json.loads(line) for line in printed.splitlines()]

    return watch


def random_log(seed, count=300):
    """A header, and (time, members, weight) with late events, gaps and one time far ahead."""
    rng, clock, events = random.Random(seed), 100, []
    for place in range(count):
        clock += rng.choice([1, 1, 2, 70 * (rng.random() < 0.05)]) or 1
        when = 10**7 if place == 150 else clock - rng.choice([0] * 9 + [9]) * (place > 20)
        events.append(
            (when, rng.sample("abcdefgh", rng.choice([2, 2, 3])), Fraction(rng.randint(1, 500), 100))
        )
    return ["time,members,amount\n", *(f"{t},{'|'.join(m)},{float(w)}\n" for t, m, w in events)], events


@pytest.mark.parametrize(
    "options", ["--epsilon 0.3", "--epsilon 0 --weight amount", "--every 7", "--above 1.1 --repeats count"]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_run_that_is_stopped_at_any_places_prints_what_an_unbroken_one_does(
    watch, monkeypatch, options, seed
):
    monkeypatch.setattr("cap.io.live.session.LEAST_EVENTS_PER_CHECKPOINT", 40)
    lines, events = random_log(seed)
    # A stop is a pause, which ends a moment. It is not made where the unbroken run would wait for more.
    clocks = [max(time for time, _, _ in events[:place] if time < 10**7) for place in range(1, len(events))]
    places = [
        place + 2
        for place, clock in enumerate(clocks)
        if clock < events[place + 1][0] and not 145 < place < 155
    ]
    cuts = [0, 1, *sorted(random.Random(seed).sample(places, 8)), len(lines)]
    options += " --window 40"
    unbroken = watch(lines, f"{options} --state whole.json")
    parts = [watch(lines[a:b], f"{options} --state parts.json") for a, b in pairwise(cuts)]
    assert [line for part in parts for line in part] == unbroken != []
    if "--epsilon 0 " in options:
        for line in unbroken:
            seen = [event for event in events if event[0] < 10**7][: line["events"]]
            optimum, largest = brute_force(*recount(seen, line["time"], 40, "count"))
            assert (line["density"], set(line["vertices"])) == (float(optimum), set(largest))


def test_a_restart_keeps_what_the_input_has_shown_of_its_layout(watch):
    options = "--window 100d --weight amount --epsilon 0 --state s.json"
    watch(["date;source;target;amount\n", "25/01/2024;a;b;1,5\n"], options)
    watch(["amount;target;source;date\n", "1,5;c;a;26/01/2024\n"], options)
    (line,) = watch(["1.000;d;e;01/02/2024\n"], options)
    assert (line["time"], line["density"], line["events"]) == ("2024-02-01T00:00:00", 500, 3)


def test_a_state_of_version_1_still_opens(watch):
    shutil.copy(RELEASED / "watch-state-1.json", "s.json")
    (line,) = watch(["4,a,c\n"], "--window 10 --epsilon 0 --state s.json")
    assert (line["vertices"], line["density"], line["joined"], line["events"]) == (["a", "b", "c"], 1, [], 3)
    assert json.loads(Path("s.json").read_text())["format_version"] == 2
    assert watch(["5,c,d\n"], "--window 10 --epsilon 0 --state s.json")[0]["events"] == 4


@pytest.fixture
def watch_file(cap, monkeypatch):
    """watch_file(path, state) reads a named file to its present end, and gives what is printed."""

    def until_quiet(pieces, *_):
        return iter(partial(next, pieces), None)

    def watch_file(path, state, code=0):
        monkeypatch.setattr("cap.io.live.following._arrivals", until_quiet)
        printed = cap(
            "watch", path, "--window", "10", "--epsilon", "0", "--json", "--state", state, code=code
        )
        return printed if code else [json.loads(line) for line in printed.splitlines()]

    return watch_file


@pytest.mark.parametrize("name", ["log.csv", "log.csv.1"])
def test_a_state_of_version_1_keeps_its_place_in_a_file(watch_file, caplog, name):
    shutil.copy(RELEASED / "watch-state-1.json", "s.json")
    Path("log.csv").touch()
    Path(name).write_text("t,u,v\n1,a,b\n2,b,c\n4,a,c\n")
    (line,) = watch_file("log.csv", "s.json")
    assert (line["density"], line["events"]) == (1, 3)
    assert "lost" not in caplog.text


def test_a_state_belongs_to_its_input(watch_file, watch):
    Path("here").mkdir()
    for name in ("here/log.csv", "here/other.csv"):
        Path(name).write_text("t,u,v\n1,a,b\n")
    assert "lgo.csv: No such file" in watch_file("here/lgo.csv", "here/s.json", code=2)
    assert len(watch_file("here/log.csv", "here/s.json")) == 1
    stored = Path("here/s.json").read_bytes()
    refusal = f"belongs to another input, {Path('here/log.csv').resolve()}"
    assert refusal in watch_file("here/other.csv", "here/s.json", code=2)
    assert refusal in watch([], "--window 10 --epsilon 0 --state here/s.json", code=2)
    assert Path("here/s.json").read_bytes() == stored


def test_a_state_and_its_input_may_move_together(watch_file):
    Path("here").mkdir()
    Path("here/log.csv").write_text("t,u,v\n1,a,b\n")
    watch_file("here/log.csv", "here/s.json")
    shutil.copytree("here", "there")
    Path("there/log.csv").write_text("t,u,v\n1,a,b\n2,b,c\n")
    assert [line["events"] for line in watch_file(str(Path("there/log.csv").absolute()), "there/s.json")] == [
        2
    ]


def test_a_state_that_cannot_be_saved_is_named(watch, monkeypatch):
    def fill_up(_):
        raise OSError(errno.ENOSPC, "No space left")

    Path("file").touch()
    assert "file/s.json: the state cannot be saved" in watch([], "--window 1 --state file/s.json", code=2)
    monkeypatch.setattr("os.fsync", fill_up)
    assert "s.json: the state cannot be saved: No space" in watch([], "--window 1 --state s.json", code=2)


@pytest.mark.parametrize(
    ("change", "options", "problem"),
    [
        (lambda text: text, "--window 11", "another value of --window"),
        (lambda text: text, "--window 10 --exclude a", "without --exclude"),
        (lambda text: text[:-20], "--window 10", "damaged"),
        (lambda text: "", "--window 10", "damaged"),
        (lambda text: "[1]", "--window 10", "damaged"),
        (lambda text: text.replace('"b"', '"c"'), "--window 10", "damaged"),
        (
            lambda text: text.replace('"format_version": 2', '"format_version": 3'),
            "--window 10",
            "newer release",
        ),
    ],
)
def test_other_options_or_a_damaged_file_are_refused_and_the_file_stays(watch, change, options, problem):
    watch(["t,u,v\n", "1,a,b\n"], "--window 10 --state s.json")
    Path("s.json").write_text(text := change(Path("s.json").read_text()))
    assert problem in watch(["2,b,c\n"], f"{options} --state s.json", code=2)
    assert Path("s.json").read_text() == text


@pytest.mark.parametrize(("ending", "encoding"), [(signal.SIGTERM, "utf-8"), (signal.SIGKILL, "utf-16")])
def test_a_named_file_goes_on_from_a_half_line_and_through_a_rotation(tmp_path, ending, encoding):
    log, state = tmp_path / "log.csv", tmp_path / "state.json"

    def printed(count):
        command = [*WATCH, log, "--window", "99", "--epsilon", "0", "--json", "--state", state]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            lines = [json.loads(process.stdout.readline()) for _ in range(count)]
            while (
                f'"offset": {log.stat().st_size},' not in state.read_text()
                or "null]" not in state.read_text()
            ):
                time.sleep(0.05)
            process.send_signal(ending)
            assert process.stdout.read() == ""
        return [(line["joined"], line["events"]) for line in lines]

    whole = "t,u,v\n1,a,b\n2,b,cé\n".encode(encoding)
    log.write_bytes(whole[: -2 - (encoding == "utf-16")])
    assert printed(1) == [(["a", "b"], 1)]
    log.write_bytes(whole)
    log.rename(tmp_path / "log.csv.1")
    log.write_bytes("v,u,t\nd,a,3\n".encode(encoding))
    assert printed(2) == [(["cé"], 2), (["d"], 3)]


def test_above_prints_while_the_density_is_reached_and_once_when_it_falls(watch):
    events = ["1,a,b", "2,b,c", "3,a,c", "4,c,d", "11,x,y", "12,y,z", "13,x,z"]
    lines = watch([f"{line}\n" for line in ["t,u,v", *events]], "--window 10 --epsilon 0 --above 1")
    assert [(line["time"], line["above"]) for line in lines] == [
        (3, True),
        (4, True),
        (11, False),
        (13, True),
    ]
    assert lines[0]["joined"] == ["a", "b", "c"]
    assert "--above must be a positive" in watch([], "--window 1 --above 1e999999999", code=2)


def test_an_excluded_hub_leaves_its_events(watch):
    lines = watch(["t,members\n", "1,7|a|b\n", "2,7|c\n", "3,7\n"], "--window 10 --epsilon 0 --exclude 7")
    assert [line["vertices"] for line in lines] == [["a", "b"]]
