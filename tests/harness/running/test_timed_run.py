import json
import shutil
import sys
import time
from pathlib import Path

import pytest

from cap import InputError
from cap.files import write_text
from cap_harness.planning import machine
from cap_harness.planning.plan import Plan
from cap_harness.results.cache import Cache
from cap_harness.results.records import failure_path, read_record
from cap_harness.running.replay import warm_up
from cap_harness.scheduling import jobs, measuring
from cap_harness.settings.config import resolve_config
from cap_harness.settings.methods import BUILT_IN, load_method
from cap_harness.settings.project import PROJECT
from harness.misbehaving import COMPILE_BYTES, COMPILE_SECONDS


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warm_up(load_method(BUILT_IN["cap"]))  # so that no limit is spent on compiling


def plan_for(method, experiment="running-time", epsilons=(0.5,), **settings):
    """`method` is a built-in method's name, or a user's entry."""
    name, methods = (method, {}) if isinstance(method, str) else ("mine", {"mine": method})
    settings = {"preset": "smoke", "only_experiments": [experiment], "methods": methods, **settings}
    settings["datasets"] = {"S": {"generate": {"vertices": 50, "events": 600, "bins": 3}}}
    settings["experiments"] = {experiment: {"datasets": ["S"], "methods": [name], "epsilons": list(epsilons)}}
    return Plan(resolve_config(settings))


def do(plan, job, output, **arguments):
    write_text(plan.saved_config, "")  # as a workflow does when it starts
    time.sleep(0.01)
    return jobs.do(plan, job, output, **arguments)


def run_job(plan, number=1, at_once=1):
    """The exit status of the plan's first cell's run, and the path of its record."""
    cell = next(iter(plan.cells))
    stream = plan.stream(cell.variant)
    assert do(plan, "stream", plan.statistics(cell.variant), variant=cell.variant.path) == 0
    cache = Cache(plan)
    optima, path = cache.optima(cell.variant).path, cache.run(cell, number).path
    assert do(plan, "optima", optima, stream=stream) == 0
    is_observed = cell.query_mode == "sizes" and cell.method in BUILT_IN
    optima = "" if is_observed else optima
    inputs = {"stream": stream, "optima": optima, "first": cache.run(cell, 1).path if number > 1 else ""}
    return do(plan, "run", path, cell=cell.path, at_once=str(at_once), **inputs), Path(path)


def run(method, number=1, **settings):
    """The record, or else the reason why the job failed."""
    shutil.rmtree("results/smoke/runs/S/full/mine", ignore_errors=True)
    code, path = run_job(plan_for(method, **settings), number)
    assert path.exists() == (code == 0)
    assert not path.with_suffix(".scratch").exists()
    return json.loads(path.read_text()) if code == 0 else failure_path(str(path)).read_text()


def observe(plan, cell):
    first = Cache(plan).run(cell, 1)
    output = Cache(plan).observation(cell, first.record).path
    return do(plan, "observe", output, cell=cell.path, stream=plan.stream(cell.variant), run=first.path)


def user(python=None, **fields):
    return ({"python": python} if python else {}) | fields


def test_a_record_holds_the_run_and_passes_the_observer():
    record, plan = run("cap"), plan_for("cap")
    assert (record["status"], record["verification"]) == ("ok", "recounted")
    assert (
        0 < record["seconds"] == record["update_seconds"] + record["query_seconds"] < record["wall_seconds"]
    )
    assert 0 < record["cpu_seconds"] < record["wall_seconds"]
    assert record["peak_memory_bytes"] > 10**7
    assert record["counters"]["paths"] > 0
    assert len(record["answers"]["queries"]) == 3
    assert record["machine"]["cores"] >= 1
    assert "numba" in record["versions"]
    (cell,) = plan.cells
    assert not Cache(plan).observation(cell, record).record
    assert observe(plan, cell) == 0
    assert Cache(plan).observation(cell, record).record
    assert not Cache(plan).observation(cell, record | {"code": "another version"}).record


def test_size_only_answers_must_equal_the_observers_and_each_others():
    settings = {"experiment": "every-update", "repetitions": 2}
    record, plan = run("cap-fast", **settings), plan_for("cap-fast", **settings)
    (cell,) = plan.cells
    Path(Cache(plan).run(cell, 1).path).write_text(json.dumps(record | {"outcome": "another"}))
    assert observe(plan, cell) == 1
    assert "differ from an earlier repetition's" in run("cap-fast", 2, **settings)


def test_a_time_out_is_a_result_that_cancels_repetitions_and_may_stand_for_finer_cells(misbehaving):
    spec = user(misbehaving("Slow"))
    settings = {"time_limit": 7, "repetitions": 2, "epsilons": [0.5, 0.1, 0.01], "infer_timeouts": True}
    record, plan = run(spec, **settings), plan_for(spec, **settings)
    assert (record["status"], record["updates_done"] >= 100, "seconds" in record) == (
        "time-limit",
        True,
        False,
    )
    runs = [run for cell in plan.cells for _, run in Cache(plan).runs(cell)]
    assert [run["status"] for run in runs] == ["time-limit", "cancelled", *["inferred"] * 4]
    assert runs[-1]["reason"] == "it timed out at epsilon 0.5"


def test_short_runs_are_repeated_more_often_unless_the_config_gives_a_number():
    run("cap", repetitions="auto")
    plans = [plan_for("cap", repetitions=count) for count in ("auto", 2)]
    assert [len(Cache(plan).runs(*plan.cells)) for plan in plans] == [15, 2]
    run("di", repetitions="auto", single_run_above=1e-9)
    plans = [plan_for("di", repetitions="auto", single_run_above=above) for above in (1e-9, None)]
    assert [len(Cache(plan).runs(*plan.cells)) for plan in plans] == [1, 15]


def test_memory_that_forks_share_counts_once(misbehaving):
    alone, forked = (run(user(misbehaving(name)))["peak_memory_bytes"] for name in ("Hoarding", "Forking"))
    assert 200 * 2**20 < forked < alone + 100 * 2**20


@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/jobs/7", "jobs/memory.max"), ("4:memory:/docker/x", "memory/memory.limit_in_bytes")],
)
def test_a_containers_memory_limit_is_respected(tmp_path, line, file):
    files = {
        "proc/self/cgroup": line,
        f"sys/fs/cgroup/{file}": "123456\n",
        "sys/fs/cgroup/memory.max": "max\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert machine.total_memory(tmp_path) == 123456


def test_a_run_that_outgrows_its_share_of_the_memory_leaves_no_record(misbehaving, monkeypatch):
    monkeypatch.setattr(measuring, "usable_memory", lambda: 2**30)
    code, path = run_job(plan_for(user(misbehaving("Greedy"))), at_once=2)
    assert (code, list(path.parent.iterdir())) == (1, [])


def test_compiling_counts_towards_no_limit(misbehaving):
    record = run(user(misbehaving("Compiling")), time_limit=COMPILE_SECONDS - 1)
    assert (record["status"], Path("compilations").read_text()) == ("ok", "1")
    assert record["peak_memory_bytes"] < COMPILE_BYTES


def test_compiling_that_cannot_be_cached_counts_towards_no_time_limit(misbehaving):
    record = run(user(misbehaving("AlwaysCompiling")), time_limit=COMPILE_SECONDS - 1)
    assert (record["status"], Path("compilations").read_text()) == ("ok", "11")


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
    assert "is below 1 of the optimum" in run(user(command=command, guarantee="exact"))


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


def test_a_run_that_changes_a_file_of_its_own_code_says_so():
    assert "run.log changed while mine ran" in run(
        user(command=["sh", "-c", "touch $0; sleep 9", "run.log"]), time_limit=0.3
    )


def test_a_command_is_never_given_to_a_shell():
    assert "cannot start" in run(user(command=["true; touch made"]))
    assert not Path("made").exists()


def test_a_record_from_a_later_release_is_refused():
    Path("later.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer release"):
        read_record(Path("later.json"))


def test_a_program_can_answer_after_every_update():
    command = [sys.executable, str(PROJECT / "examples/own_program.py"), "{stream}"]
    usual, each = (
        run(user(command=command, guarantee="none"), experiment=name) for name in ("quality", "every-update")
    )
    assert (each["verification"], each["answers"]) == ("sampled", usual["answers"])
    assert "is below 1 of the optimum" in run(
        user(command=command, guarantee="exact"), experiment="every-update"
    )
    assert "printed 2 lines" in run(user(command=["echo", "0 0 0\nseconds 0"]), experiment="every-update")
