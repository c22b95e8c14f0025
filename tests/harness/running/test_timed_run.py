import json
import multiprocessing
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from cap import InputError
from cap.io.streamfiles.binary import load_stream
from cap_datasets.config import resolve_config
from cap_datasets.project import PROJECT
from cap_harness.analysis.runs import read_runs
from cap_harness.planning import machine
from cap_harness.planning.plan import Plan
from cap_harness.results import store, versions
from cap_harness.results.collect import write_rows
from cap_harness.results.records import failure, read_fields
from cap_harness.results.store import Store
from cap_harness.running import cores, limits, timed_run
from cap_harness.running.limits import Interference
from cap_harness.scheduling import jobs, measuring, reporting
from harness.misbehaving import COMPILE_BYTES, COMPILE_SECONDS, STALLING
from harness.tiny_workflow import make_streams_and_optima

ANSWERS = "0 1 9\n1 1 9\n2 1 9\nseconds 0.001"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))  # so that no other workflow holds the cores' locks


@pytest.fixture
def only_stalls_count(monkeypatch):
    """Count towards a time limit only the time for which a method stalls, which load cannot lengthen."""
    begun = {}

    def lost_seconds(watcher, wall_seconds):
        return begun.setdefault(watcher, wall_seconds) if STALLING.exists() else wall_seconds

    monkeypatch.setattr(Interference, "lost_seconds", lost_seconds)


@pytest.fixture
def load_goes_unnoticed(monkeypatch):
    """No run of a user's method counts as disturbed, which would change its record."""
    monkeypatch.setattr(Interference, "lost_seconds", lambda *_: 0)


def plan_for(method, experiment="running-time", epsilons=(0.5,), events=600, **settings):
    """`method` is a built-in method's name, or a user's entry."""
    name, methods = (method, {}) if isinstance(method, str) else ("mine", {"mine": method})
    settings = {"preset": "smoke", "only_experiments": [experiment], "methods": methods, **settings}
    settings["datasets"] = {"S": {"generate": {"vertices": 50, "events": events, "bins": 3}}}
    settings["experiments"] = {experiment: {"datasets": ["S"], "methods": [name], "epsilons": list(epsilons)}}
    return Plan(resolve_config(settings))


def run_job(plan, slots=0):
    """The exit status of the plan's first cell's first run, and the path of its record."""
    cell = next(iter(plan.cells))
    make_streams_and_optima(plan)
    path = Store(plan).run_path(cell)
    return jobs.do(plan, measuring.first_run, path, cell=cell.path, slots=str(slots)), Path(path)


def run(method, slots=0, **settings):
    """The record, or else the reason why the job failed."""
    code, path = run_job(plan_for(method, **settings), slots)
    assert path.exists() == (code == 0)
    assert not path.with_suffix(".scratch").exists()
    return json.loads(path.read_text()) if code == 0 else failure(str(path))


def observe(plan, cell):
    return jobs.do(plan, measuring.observe, Store(plan).observation_path(cell), cell=cell.path, slots="0")


def repeat(plan, cell, round_number=1):
    return jobs.do(
        plan, measuring.repeat, Store(plan).round_path(cell, round_number), cell=cell.path, slots="0"
    )


def repeat_in_a_new_process(plan, cell, round_number=1):
    """As a rule does. Forks of pytest are slow, and its heap may have huge pages, which round sizes up."""
    Path("config.json").write_text(json.dumps(plan.config, default=str))
    job = [sys.executable, "-m", jobs.__name__, "config.json", f"{measuring.__name__}:repeat"]
    output = Store(plan).round_path(cell, round_number)
    return subprocess.run([*job, output, f"cell={cell.path}", "slots=0"], check=False).returncode


def rows(plan):
    write_rows(Store(plan), None, Path("rows.csv"))
    return [row for row in read_runs(Path("rows.csv")) if row["method"]]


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
    assert (Store(plan).is_finished(cell), rows(plan)[0]["verification"]) == (False, "recounted")
    assert observe(plan, cell) == 0
    assert (Store(plan).is_finished(cell), rows(plan)[0]["verification"]) == (True, "recounted and observed")


def test_size_only_answers_must_equal_each_others_and_the_observers():
    settings = {"experiment": "every-update", "repetitions": 2}
    record, plan = run("cap-fast", **settings), plan_for("cap-fast", **settings)
    (cell,) = plan.cells
    assert rows(plan)[0]["status"] == "not-run"
    Path(Store(plan).run_path(cell)).write_text(json.dumps(record | {"outcome": "another"}))
    assert repeat(plan, cell) == 1
    assert "differ from an earlier repetition's" in failure(Store(plan).round_path(cell, 1))
    assert [observe(plan, cell) for _ in ("attempt", "retry")] == [1, 1]
    assert not list(Path("results/smoke/runs").rglob("*.json"))
    assert {(row["status"], row["reason"][:27]) for row in rows(plan)} == {
        ("failed", "wrong answer: a timed run's")
    }


def test_a_time_out_is_a_result_that_cancels_repetitions_and_may_stand_for_finer_cells(
    misbehaving, only_stalls_count
):
    spec = user(misbehaving("Slow"))
    settings = {"time_limit": 0.2, "repetitions": 2, "epsilons": [0.5, 0.1, 0.01]}
    record, plan = run(spec, **settings), plan_for(spec, **settings)
    assert (record["status"], record["updates_done"] >= 100, "seconds" in record) == (
        "time-limit",
        True,
        False,
    )
    assert [row["status"] for row in rows(plan)] == ["time-limit", "cancelled", *["inferred"] * 4]
    assert rows(plan)[-1]["reason"] == "it timed out at epsilon 0.5"


def test_a_hopeless_run_is_stopped_early_and_stands_until_the_limit_passes_its_projection():
    settings = {"epsilons": [0.02, 0.01], "time_limit": 20, "events": 60_000, "stop_early": True}
    record, plan = run("cq", **settings), plan_for("cq", **settings)
    assert record["status"] == "inferred"
    assert record["projected_seconds"] > 5 * 20
    assert [row["status"] for row in rows(plan)] == ["inferred"] * 2
    assert f"projects to {record['projected_seconds']:,.0f} s" in rows(plan)[0]["reason"]
    changes = [{"time_limit": record["projected_seconds"] * factor} for factor in (0.99, 1.01)]
    plans = [plan_for("cq", **settings | change) for change in (*changes, {"stop_early": "auto"})]
    assert [Store(other).is_finished(next(iter(other.cells))) for other in plans] == [True, False, False]


def test_repetitions_are_forks_that_measure_as_a_new_process_does():
    first, plan = run("di", repetitions="auto"), plan_for("di", repetitions="auto")
    (cell,) = plan.cells
    assert [repeat_in_a_new_process(plan, cell, number) for number in (1, 2)] == [0, 0]
    runs = Store(plan).repetitions(cell).values()
    assert [(run.outcome, run.verification) for run in runs] == [(first["outcome"], "recounted")] * 15
    assert all(0 < run.seconds <= run.wall_seconds for run in runs)


def test_each_run_of_a_users_method_draws_its_own_random_numbers(misbehaving):
    spec = user(misbehaving("Drawing"))
    run(spec, repetitions=4)
    plan = plan_for(spec, repetitions=4)
    assert repeat(plan, *plan.cells) == 0
    draws = [row["other_counters"] for row in rows(plan) if row["status"] == "ok"]
    assert len(set(draws)) == len(draws) == 3


def test_a_users_method_is_outdated_by_a_change_to_what_it_uses_of_ours(misbehaving, monkeypatch):
    spec = user(misbehaving("Drawing"))
    record = run(spec)
    plan = plan_for(spec)

    def is_outdated_by_edit_to(file):
        read = Path.read_bytes
        with monkeypatch.context() as edit:
            edit.setattr(Path, "read_bytes", lambda path: read(path) + b"\nEDITED = 1" * path.match(file))
            versions._surrounding_version.cache_clear()
            found = Store(plan).run(*plan.cells) is None
        versions._surrounding_version.cache_clear()
        return found

    assert "cap.engine.paper.search" in record["library_modules"]
    assert is_outdated_by_edit_to("engine/paper/search.py")
    assert not is_outdated_by_edit_to("cap_baselines/di.py")


def test_a_programs_modules_of_ours_are_those_that_its_scripts_may_load():
    Path("plain.py").write_text("import json")
    Path("variant.py").write_text("from cap.solver import CapSolver")
    assert versions.imported_library_modules(["plain.py"]) == []
    assert "cap.engine.paper.search" in versions.imported_library_modules(["variant.py"])


@pytest.mark.parametrize("number", ["seconds", "update_seconds", "query_seconds", "min_ratio"])
def test_a_record_that_lacks_a_number_is_made_again(number):
    plan = plan_for("di")
    _, path = run_job(plan)
    assert Store(plan).run(*plan.cells)
    path.write_text(json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != number}) + "\n")
    assert Store(plan).run(*plan.cells) is None


def test_packing_the_answers_is_not_the_methods_memory(misbehaving):
    record = run(user(misbehaving("SlowToPack"), guarantee="none"), memory_limit_gib=0.5)
    assert record["status"] == "ok" and record["peak_memory_bytes"] < 2**29


@pytest.mark.parametrize(("kills", "status"), [([0, 1], "memory-limit"), ([0, 0], "failed")])
def test_a_kill_is_a_memory_limit_if_the_system_counted_one(monkeypatch, kills, status):
    monkeypatch.setattr(limits, "kills_for_memory", iter(kills).__next__)
    plan = plan_for(user(command=["sh", "-c", "kill -9 $$"]), epsilons=[0.5, 0.1])
    run_job(plan)
    first, finer = rows(plan)
    assert first["status"] == status
    if status == "memory-limit":
        assert "the system killed it" in first["reason"]
        assert (finer["status"], finer["reason"]) == (
            "inferred-memory",
            "it ran out of memory at epsilon 0.5",
        )


def test_a_limit_set_by_the_free_memory_stands_until_much_more_is_free(misbehaving, monkeypatch):
    monkeypatch.setattr(timed_run, "usable_memory", lambda: 100 * 2**20)
    plan = plan_for(user(misbehaving("Hoarding")))
    run_job(plan)
    stored = Store(plan).run(*plan.cells)
    assert "all that this machine had free" in stored.reason
    for mebibytes, expected in ((110, False), (200, True)):
        monkeypatch.setattr(store, "usable_memory", lambda mebibytes=mebibytes: mebibytes * 2**20)
        assert Store(plan).is_worth_repeating(stored) == expected


def test_a_run_that_a_limit_ends_keeps_its_last_counters_and_its_progress():
    record = run("cq", epsilons=[0.05], time_limit=3, events=60_000)
    assert record["status"] == "time-limit"
    assert (
        record["counters"]["unit_updates"]
        == record["updates_done"] * record["counters"]["copies_per_edge"]
        > 0
    )
    assert (
        record["progress"] == sorted(record["progress"])
        and record["progress"][-1][0] == record["updates_done"]
    )


@pytest.mark.parametrize(("name", "query"), [("StuckInFirstQuery", 0), ("StuckInSecondQuery", 1)])
def test_a_run_that_a_limit_ends_in_a_query_has_done_the_updates_before_it(
    misbehaving, only_stalls_count, name, query
):
    spec = user(misbehaving(name))
    record, plan = run(spec, time_limit=0.2), plan_for(spec)
    (cell,) = plan.cells
    steps = load_stream(plan.paths.stream(cell.variant.path)).query_steps
    assert (record["status"], record["updates_done"]) == ("time-limit", steps[query])


def test_a_crash_in_a_fork_is_reported_with_its_cause(misbehaving):
    spec = user(misbehaving("Raising"))
    Path("mended").touch()
    run(spec, repetitions=5)
    Path("mended").unlink()
    plan = plan_for(spec, repetitions=5)
    (cell,) = plan.cells
    assert repeat_in_a_new_process(plan, cell) == 1
    assert "exit code 1: RuntimeError: a fault of its own" in failure(Store(plan).round_path(cell, 1))


def test_code_that_changes_after_planning_gives_no_record_and_no_row():
    Path("answers").write_text(ANSWERS)
    plan = plan_for(user(command=["cat", "answers"], guarantee="none"))
    (cell,) = plan.cells
    status, planned = run_job(plan)
    assert status == 0
    planned.unlink()
    Path("answers").write_text(ANSWERS + " scans 1")
    with pytest.raises(InputError, match="the code of mine changed while the workflow ran"):
        measuring.first_run(plan, planned, cell=cell.path, slots="0")
    with pytest.raises(InputError, match="changed while the workflow ran"):
        reporting.collect(plan, Path("rows.csv"))
    assert not list(planned.parent.glob("*.json")) and not Path("rows.csv").exists()


def test_memory_that_forks_share_counts_once(misbehaving):
    alone, forked = (run(user(misbehaving(name)))["peak_memory_bytes"] for name in ("Hoarding", "Forking"))
    assert 200 * 2**20 < forked < alone + 100 * 2**20


@pytest.mark.skipif(len(machine.physical_cores()) < 2, reason="needs two physical cores")
class TestSharing:
    def test_a_shared_run_is_a_draft_until_one_has_been_made_alone(self, load_goes_unnoticed):
        show_cores = "import os; print(len(os.sched_getaffinity(0)), file=open('cores', 'a'))\n"
        spec = user(command=[sys.executable, "-c", show_cores + f"print({ANSWERS!r})"], guarantee="none")
        with cores._locked(f"core-{machine.physical_cores()[0]}", wait=True):
            assert run(spec, slots=2, run_alone=True)["core"] == machine.physical_cores()[1]
        plan = plan_for(spec, run_alone=True)
        assert [(row["status"], row["parallel_runs"]) for row in rows(plan)] == [("ok", "2"), ("not-run", "")]
        assert repeat(plan, *plan.cells) == 0
        assert [(row["run_alone"], row["shared_seconds"]) for row in rows(plan)] == [("1", "0.001")]
        assert Path("cores").read_text().split() == ["1", str(len(os.sched_getaffinity(0)))]

    @pytest.mark.parametrize(("free", "parallel_runs"), [(0.5, 2), (0.01, 1)])
    def test_a_run_may_outgrow_its_share_until_memory_runs_short(
        self, misbehaving, monkeypatch, free, parallel_runs
    ):
        monkeypatch.setattr(limits, "LEAST_SHARE_BYTES", 50 * 2**20)
        monkeypatch.setattr(limits, "free_share_of_memory", lambda: free)
        record = run(user(misbehaving("Hoarding")), slots=2, run_alone=True)
        assert (record["status"], record["parallel_runs"]) == ("ok", parallel_runs)

    def test_no_job_starts_while_one_waits_for_the_whole_machine(self, wait_until):
        order = []

        def take(turn, name):
            with turn:
                order.append(name)

        waiting = threading.Thread(target=take, args=(cores.whole_machine(), "alone"))
        later = threading.Thread(target=take, args=(cores.own_core(2), "shared"))
        with cores._locked(f"core-{machine.physical_cores()[0]}", wait=True):
            waiting.start()
            wait_until(lambda: cores._is_taken("queue"))
            later.start()
            later.join(0.2)  # the second core is free all the while
        waiting.join()
        later.join()
        assert order == ["alone", "shared"]

    def test_a_program_that_works_in_parallel_is_made_alone(self):
        busy = "import os\nchild = os.fork()\nwhile len(os.sched_getaffinity(0)) == 1: pass\n"
        script = busy + f"if child: os.wait(); print({ANSWERS!r})"
        record = run(user(command=[sys.executable, "-c", script], guarantee="none"), slots=2, run_alone=True)
        assert (record["status"], record["parallel_runs"]) == ("ok", 1)


def test_a_pause_is_no_time_out_and_the_run_is_made_again():
    pause = "test -e $PWD/paused || { touch $PWD/paused; kill -STOP $PPID; sleep 3; kill -CONT $PPID; }"
    script = f"echo >> $PWD/calls; {pause}; echo '{ANSWERS}' call $(wc -l < $PWD/calls)"
    plan = plan_for(user(command=["sh", "-c", script], guarantee="none"), time_limit=2, run_alone=True)
    child = multiprocessing.get_context("fork").Process(target=run_job, args=(plan,))
    child.start()
    child.join()
    record = Store(plan).run(*plan.cells)
    assert record.status == "ok"
    assert record.counters["call"] > 1
    assert "paused" not in record.reason


@pytest.mark.skipif(sys.platform != "linux", reason="pins processes to a core")
def test_outside_load_is_no_time_out_and_marks_the_run():
    pin = f"import os, time\nos.sched_setaffinity(0, [{machine.physical_cores()[0]}])\n"
    load = [subprocess.Popen([sys.executable, "-c", pin + "while True: pass"]) for _ in range(3)]
    try:
        script = pin + f"while time.process_time() < 0.7: pass\nprint({ANSWERS!r})"
        record = run(user(command=[sys.executable, "-c", script], guarantee="none"), time_limit=2)
    finally:
        for process in load:
            process.kill()
            process.wait()
    assert (record["status"], record["disturbed"], "other load" in record["reason"]) == ("ok", True, True)


def test_a_ulimit_is_no_lasting_memory_limit(misbehaving, monkeypatch):
    monkeypatch.setattr(timed_run, "address_space_limit", lambda: 2**33)
    spec = user(misbehaving("Unallocatable"))
    assert "under a ulimit of 8 GiB" in run(spec)["reason"]
    assert rows(plan_for(spec))[0]["status"] == "not-run"


def test_compiling_while_timed_is_left_out_and_said(misbehaving, load_goes_unnoticed):
    record = run(user(misbehaving("CompilingLate")))
    assert record["seconds"] < record["counters"]["lifetime"] - COMPILE_SECONDS
    assert "compiling" in record["reason"]


def test_compiling_counts_towards_no_limit(misbehaving, only_stalls_count):
    record = run(user(misbehaving("Compiling")), time_limit=COMPILE_SECONDS / 2)
    assert (record["status"], Path("compilations").read_text()) == ("ok", "1")
    assert record["peak_memory_bytes"] < COMPILE_BYTES


def test_compiling_that_cannot_be_cached_counts_towards_no_time_limit(misbehaving, only_stalls_count):
    record = run(user(misbehaving("AlwaysCompiling")), time_limit=COMPILE_SECONDS / 2)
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
        (
            "Picked up options\n0 1 9\n1 1 9\n2 1 9\nseconds 0",
            "line 1 of the command's output, 'Picked up options'",
        ),
        ("0 1 9\n1 1 9\n2 1 9\nseconds 0\nDone.", "line 5 of the command's output, 'Done.'"),
        ("0 1 9\n1 1 9\n2 1 9\nseconds 0 scans", "a name and a value"),
        ("0 1 9\n7 1 9\n2 1 9\nseconds 0", "line 2"),
        ("0 1 9\n1 x 9\n2 1 9\nseconds 0", "line 2"),
        ("0 1 9\n1 1 9\n2 1 9\nseconds nan", "not a time"),
        ("0 1 9\n1 1 9\n2 1 9\nseconds 500", "claims 500"),
        ("0 0 1 -1\n1 1 9\n2 1 9\nseconds 0", "a vertex is outside"),
        ("0 -1 9\n1 1 9\n2 1 9\nseconds 0", "no set has 9 vertices and -1 edges"),
        ("0 900 9\n1 1 9\n2 1 9\nseconds 0", "above the optimum"),
    ],
)
def test_an_external_programs_output_is_read_strictly(printed, expected):
    outcome = run(user(command=["echo", printed], guarantee="none"))
    assert expected in (outcome if isinstance(outcome, str) else outcome["verification"])


def test_a_run_that_changes_a_file_of_its_own_code_says_so():
    command = ["sh", "-c", f"touch $0; echo '{ANSWERS}'", "run.log"]
    assert "run.log changed while mine ran" in run(user(command=command))


def test_a_command_is_never_given_to_a_shell():
    assert "cannot start" in run(user(command=["true; touch made"]))
    assert not Path("made").exists()


def test_a_record_from_a_later_release_is_refused():
    Path("later.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer release"):
        read_fields(Path("later.json"))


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


def test_a_counter_may_have_decimals():
    printed = f"{ANSWERS} hit_rate 0.5 scans 9007199254740993 misses nan"
    counters = run(user(command=["echo", printed], guarantee="none"))["counters"]
    assert counters == {"hit_rate": 0.5, "scans": 2**53 + 1}


def test_a_parameter_reaches_a_command_as_one_word():
    entry = user(command=["sh", "-c", f'echo "$0" > seen; echo "{ANSWERS}"', "-{mode}-"], guarantee="none")
    assert run(entry | {"parameters": {"mode": ["a b/$(x)"]}})["status"] == "ok"
    assert Path("seen").read_text() == "-a b/$(x)-\n"


def test_a_parameter_that_the_method_does_not_take_is_named(misbehaving):
    reason = run(user(misbehaving("Holding"), parameters={"mebibytes": [1], "size": [1]}))
    assert "methods.mine.parameters: got an unexpected keyword argument 'size'" in reason


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can start a peak again")
@pytest.mark.parametrize("mebibytes", [0, 4, 60])
def test_a_methods_memory_is_what_it_adds_even_if_it_frees_it(misbehaving, mebibytes):
    entry = user(misbehaving("Holding"), guarantee="none", parameters={"mebibytes": [mebibytes]})
    plan = plan_for(entry, repetitions=5, events=60_000)
    assert run_job(plan)[0] == 0
    assert repeat_in_a_new_process(plan, *plan.cells) == 0
    new_process, *forks = (float(row["method_memory_mib"]) for row in rows(plan) if row["status"] == "ok")
    assert [new_process, *forks] == pytest.approx([mebibytes] * 3, abs=1)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep no peak that can be read meanwhile")
def test_a_short_programs_peak_is_seen_though_it_lies_below_ours():
    script = f"""if True:
        import os, time
        def polls():  # the watcher sleeps between two looks
            status = open(f"/proc/{{os.getppid()}}/status").read()
            return int(status.partition("voluntary_ctxt_switches:")[2].split()[0])
        bytearray(b"x") * 30_000_000
        before = polls()
        while polls() < before + 5:
            time.sleep(0.001)
        print({ANSWERS!r})
    """
    record = run(user(command=[sys.executable, "-S", "-c", script], guarantee="none"))
    assert 30e6 < record["peak_memory_bytes"] < 60e6
    assert "method_memory_bytes" not in record


def test_latencies_are_those_of_single_updates(misbehaving):
    record = run(user(misbehaving("Stalling"), guarantee="none"), experiment="latency")
    median, high, worst, query = record["latencies"].values()
    assert median <= high < 0.2 <= worst
    assert query >= 0.05 and record["verification"] == "recounted"


def test_timing_single_updates_changes_no_answer_of_cap():
    assert run("cap", experiment="latency")["outcome"] == run("cap")["outcome"]
