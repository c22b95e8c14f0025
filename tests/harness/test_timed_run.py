import json
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

from cap import InputError
from cap_harness import jobs
from cap_harness.methods import BUILT_IN, MethodSpec, load_method
from cap_harness.project import PROJECT
from cap_harness.running.records import read_record, write_record
from cap_harness.running.replay import warm_up

STREAM = Path("full.stream")


@pytest.fixture(autouse=True)
def stream_and_optima(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(jobs, "end_with_workflow", lambda: None)
    warm_up(load_method(BUILT_IN["cap"]))  # so that no limit is spent on compiling
    entry = {"generate": {"vertices": 50, "events": 600, "bins": 3}}
    jobs.stream({"code": "S", "entry": entry}, Path("full.json"))
    jobs.optima({}, Path("optima.json"), STREAM)


def settings_for(spec, **changes):
    limits = {"time_limit": 60, "memory_limit_gib": 4}
    return {"method": asdict(spec), "epsilon": "0.5", "query_mode": "sets", **limits, **changes}


def run(spec, *earlier, output="1.json", **changes):
    """The record, or else the reason why the job failed."""
    code = jobs.main(
        "run", json.dumps(settings_for(spec, **changes)), output, str(STREAM), "optima.json", *earlier
    )
    assert Path(output).exists() == (code == 0)
    assert not Path(output).with_suffix(".scratch").exists()
    return read_record(Path(output)) if code == 0 else Path(output).with_suffix(".failed").read_text()


def user(python=None, **fields):
    return MethodSpec("mine", "Mine", python, **fields)


def test_a_record_holds_the_run_and_passes_the_observer():
    record = run(BUILT_IN["cap"])
    assert (record["status"], record["verification"]) == ("ok", "recounted")
    assert (
        0 < record["seconds"] == record["update_seconds"] + record["query_seconds"] < record["wall_seconds"]
    )
    assert record["peak_memory_bytes"] > 10**7
    assert record["counters"]["paths"] > 0
    assert len(record["answers"]["queries"]) == 3
    assert record["machine"]["cores"] >= 1
    assert "numba" in record["versions"]
    jobs.observe(record["settings"], Path("seen.json"), STREAM, Path("1.json"))
    assert read_record(Path("seen.json"))["rescans"] >= 3


def test_size_only_answers_must_equal_the_observers():
    record = run(BUILT_IN["cap-fast"], query_mode="sizes")
    arguments = ("observe", json.dumps(record["settings"]), "seen.json", str(STREAM), "1.json")
    assert jobs.main(*arguments) == 0
    write_record(Path("1.json"), record | {"answers": record["answers"] | {"sha256": "0"}}, STREAM)
    assert jobs.main(*arguments) == 1


def test_a_time_out_is_a_result_that_cancels_repetitions_and_may_stand_for_finer_cells(misbehaving):
    spec = user(misbehaving("Slow"))
    record = run(spec, time_limit=10)
    assert (record["status"], record["updates_done"] >= 100, "seconds" in record) == (
        "time-limit",
        True,
        False,
    )
    assert run(spec, "1.json", output="2.json")["status"] == "cancelled"
    assert run(spec, "2.json", output="3.json")["status"] == "cancelled"
    inferred = run(spec, "1.json", output="finer.json", epsilon="0.1")
    assert (inferred["status"], "wall_seconds" in inferred) == ("inferred", False)
    assert (
        run(spec, "finer.json", output="finest.json", epsilon="0.01")["reason"]
        == "it timed out at epsilon 0.5"
    )


@pytest.mark.parametrize("name", ["Greedy", "GreedyChild", "Unallocatable"])
def test_a_memory_out_is_a_result(misbehaving, name):
    record = run(user(misbehaving(name)), memory_limit_gib=0.9)
    assert record["status"] == "memory-limit"
    assert record["updates_done"] >= 0


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("Raising", "crash: it ended with exit code 1: RuntimeError: a fault of its own"),
        ("Dying", "crash: it ended with signal 11"),
        ("Vanishing", "crash: it ended with exit code 0"),
        ("Lying", "wrong answer: query 0: the set holds"),
        ("Absent", "it has no 'Absent'"),
    ],
)
def test_a_crash_or_a_wrong_answer_is_shown_and_not_cached(misbehaving, name, reason):
    assert reason in run(user(misbehaving(name)))


def test_a_refusal_is_a_skip_with_its_reason(misbehaving):
    record = run(user(misbehaving("Refusing")))
    assert (record["status"], record["reason"]) == ("skipped", "not for me")


def test_children_do_not_outlive_their_run(misbehaving, is_gone):
    assert run(user(misbehaving("Abandoning")))["status"] == "ok"
    assert [is_gone(pid) for pid in Path("pids").read_text().split()] == [True, True]


def test_an_external_program_is_verified_like_any_other():
    command = [sys.executable, str(PROJECT / "examples/own_program.py"), "{stream}"]
    assert run(user(command=command, guarantee="none"))["verification"] == "recounted"
    assert "is below 1 of the optimum" in run(user(command=command, guarantee="exact"), output="2.json")


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("0 1 9\n1 1 9\n2 1 9\nseconds 0.001 scans 5", "counts only"),
        ("0 1 9\n1 1 9\nseconds 0", "printed 3 lines"),
        ("0 1 9\n7 1 9\n2 1 9\nseconds 0", "line 2"),
        ("0 1 9\n1 x 9\n2 1 9\nseconds 0", "line 2"),
        ("0 1 9\n1 1 9\n2 1 9\nseconds nan", "not a time"),
        ("0 1 9\n1 1 9\n2 1 9\nseconds 500", "claims 500"),
        ("0 0 1 -1\n1 1 9\n2 1 9\nseconds 0", "a vertex is outside"),
        ("0 900 9\n1 1 9\n2 1 9\nseconds 0", "above the optimum"),
    ],
)
def test_an_external_programs_output_is_read_strictly(printed, expected):
    outcome = run(user(command=["echo", printed], guarantee="none"))
    assert expected in (outcome if isinstance(outcome, str) else outcome["verification"])


def test_a_command_is_never_given_to_a_shell():
    assert "cannot start" in run(user(command=["true; touch made"]))
    assert not Path("made").exists()


def test_a_record_from_a_later_release_is_refused():
    Path("later.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer release"):
        read_record(Path("later.json"))
