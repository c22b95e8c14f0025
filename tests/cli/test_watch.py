"""cap watch as a process of its own, on real pipes and files."""

import json
import random
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import pytest

from oracles import brute_force, recount

WATCH = [Path(sys.executable).with_name("cap"), "watch"]


@contextmanager
def watching(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [*WATCH, *arguments, "--json", "--epsilon", "0"], text=True, bufsize=1, **pipes
    ) as process:
        deadline = threading.Timer(300, process.kill)  # so that a missing answer fails, and does not hang
        deadline.start()
        try:
            yield process
        finally:
            deadline.cancel()
            process.kill()


def watched(text, *arguments, code=0):
    data = text if isinstance(text, bytes) else text.encode()
    done = subprocess.run(
        [*WATCH, "-", *arguments, "--json", "--epsilon", "0"], input=data, capture_output=True
    )
    assert done.returncode == code, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()], done.stderr.decode()


def test_a_pipe_is_answered_before_it_closes_and_a_bad_line_does_not_end_it():
    with watching("-", "--window", "1h") as process:
        process.stdin.write("time,source,target\n2024-01-01T10:00,a,b\n")
        assert json.loads(process.stdout.readline())["vertices"] == ["a", "b"]
        process.stdin.write(
            'soon,a,c\n7,a,c\n2024-01-01T10:01,"a,c\n2024-01-01T08:00,x,y\n2024-01-01T11:00,c,d\n'
        )
        line = json.loads(process.stdout.readline())
        assert [line[key] for key in ("time", "joined", "left", "density")] == [
            "2024-01-01T11:00:00",
            ["c", "d"],
            ["a", "b"],
            0.5,
        ]
        rest, notes = process.communicate()
    assert (rest, process.returncode) == ("", 0)
    assert all(part in notes for part in ("line 3", "line 4", "line 5", "1 came too late", "3 bad lines"))


def test_a_growing_file_is_followed_through_a_half_line_and_a_rotation_until_ctrl_c(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time,members\n1,a;b\n2,b;c")
    with watching(log, "--window", "100") as process:
        assert json.loads(process.stdout.readline())["joined"] == ["a", "b"]
        with log.open("a") as file:
            file.write("d\n")
        assert json.loads(process.stdout.readline())["joined"] == ["cd"]
        log.rename(tmp_path / "old.csv")
        log.write_text("time,members\n3,a;e\n")
        assert json.loads(process.stdout.readline())["joined"] == ["e"]
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert "3 events" in (notes := process.stderr.read())
    assert "Traceback" not in notes


def test_ctrl_c_ends_a_busy_watch_with_its_counts(cap, monkeypatch):
    def never_done(window):
        signal.raise_signal(signal.SIGINT)
        threading.Event().wait(60)
        raise AssertionError("the work was waited for")

    monkeypatch.setattr("cap.io.live.session.follow", lambda *_: [b"1 2 10\n", b""])
    monkeypatch.setattr("cap.dynamic.DensestSubhypergraph.density", property(never_done))
    assert "1 events" in cap("watch", "-", "--window", "5", code=130)


def test_a_closed_output_ends_it_quietly():
    with watching("-", "--window", "1") as process:
        process.stdout.close()
        process.stdin.write("1 2 10\n3 4 20\n")
        assert process.wait() == 141
        assert "Error" not in process.stderr.read()


@pytest.mark.parametrize("form", ["csv", "jsonl", "rows", "weighted"])
@pytest.mark.parametrize("every", [None, 7])
def test_every_line_agrees_with_a_recount_of_its_window(form, every):
    rng, events, clock = random.Random(form), [], 100
    for _ in range(300):
        clock += rng.choice([0, 0, 1, 2, 30 * (rng.random() < 0.1)])
        weight = Fraction(rng.randint(1, 500), 100) if form == "weighted" else 1
        events.append(
            (
                clock - rng.choice([0] * 8 + [5, 40]) * bool(events),
                rng.sample("abcdef", rng.choice([2, 2, 3])),
                weight,
            )
        )
    text, options = {
        "csv": ("time,members\n" + "".join(f"{t},{';'.join(m)}\n" for t, m, _ in events), []),
        "jsonl": ("".join(json.dumps({"time": t, "members": m}) + "\n" for t, m, _ in events), []),
        "rows": (
            "event,member,time\n"
            + "".join(f"{i},{v},{t}\n" for i, (t, m, _) in enumerate(events) for v in m),
            [],
        ),
        "weighted": (
            "time,members,kg\n" + "".join(f"{t},{'|'.join(m)},{float(w)}\n" for t, m, w in events),
            ["--weight", "kg"],
        ),
    }[form]
    lines, _ = watched(text, "--window", "20", *options, *(["--every", "7"] if every else []))
    repeats, before = "count" if options else "renew", set()
    for line in lines:
        optimum, largest = brute_force(*recount(events[: line["events"]], line["time"], 20, repeats))
        assert (set(line["vertices"]), line["density"]) == (largest, float(optimum))
        assert optimum <= line["upper"] < optimum + 1e-9
        assert (set(line["joined"]), set(line["left"])) == (largest - before, before - largest)
        before = largest
    if every:
        latest = max(time for time, _, _ in events)
        assert [line["time"] for line in lines] == [*range(-(-events[0][0] // 7) * 7, latest, 7), latest]
        return
    answers = [(0, set())]
    for count in range(1, len(events) + 1):
        now = max(time for time, _, _ in events[:count])
        if count == len(events) or events[count][0] > now:
            answer = brute_force(*recount(events[:count], now, 20, repeats))
            if answer != answers[-1]:
                answers.append(answer)
    assert [(line["density"], set(line["vertices"])) for line in lines] == [
        (float(density), group) for density, group in answers[1:]
    ]


def test_one_garbled_time_does_not_spoil_the_lines_around_it():
    answers, notes = watched("t,u,v\n1x,a,z\n1,a,b\n2020-01-01,a,z\n2,b,c\n3,a,c\n", "--window", "9")
    assert (answers[-1]["vertices"], "2 bad lines" in notes) == (["a", "b", "c"], True)


def test_bad_json_lines_cost_only_themselves():
    lines = [
        '{"t": 1, "u": "a", "v": "b"}',
        "{",
        "[1]",
        '{"t": 2, "u": {"x": 1}, "v": "c"}',
        '{"u": "a", "v": "z"}',
        '{"t": "x", "u": "a", "v": "z"}',
    ]
    answers, notes = watched("\n".join([*lines, '{"t": 3, "u": "b", "v": "c"}']), "--window", "9")
    assert answers[-1]["vertices"] == ["a", "b", "c"]
    assert "2 events" in notes
    assert "5 bad lines" in notes


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("a,b,06/01/1998-07:55\n", "--window 1h", "--date-order"),
        ("time,members\n5,a;b\n", "--window 1h", "--time-unit"),
        ("time,members\n2020-01-01,a;b\n", "--window 5", "needs a unit"),
        ("source,target\na,b\n", "--window 5", "--time"),
        ("time,members\n5,a;b\n", "--window month", "duration"),
        ("time,members\n5,a;b\nx,a;b\n", "--window 5 --bad-rows stop", "line 3"),
        (b"\x1f\x8b\x08", "--window 5", "zcat"),
    ],
)
def test_what_cannot_be_watched_is_refused_with_advice(text, options, advice):
    assert advice in watched(text, *options.split(), code=2)[1].splitlines()[-1]
