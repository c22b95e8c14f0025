"""The workflow as users run it, on a tiny plan: steering it, stopping it, and what goes wrong."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil
import pytest
import yaml

from cap import InputError
from cap_datasets.config import resolve_config, undone_preset_keys
from cap_datasets.project import PROJECT
from cap_harness.planning.plan import Plan
from cap_harness.scheduling.preflight import check_command_line, check_plan
from harness.tiny_workflow import (
    COMMAND,
    RESULTS,
    SNAKEMAKE,
    configure,
    current_plan,
    snakemake,
    statuses,
    stored,
    table,
)

pytestmark = pytest.mark.usefixtures("in_awkward_folder")


@pytest.fixture(scope="module")
def finished_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("finished"))
        configure()
        snakemake("running-time")
    return folder


@pytest.fixture
def after_a_run_of_cap(finished_folder, in_awkward_folder):
    shutil.copytree(finished_folder, in_awkward_folder, dirs_exist_ok=True)


def test_adding_a_dataset_and_methods_by_config_reruns_nothing_else(after_a_run_of_cap):
    before = stored()

    shutil.copytree(PROJECT / "examples", "examples")
    title = "a_b & <c> 100% {x} '$(touch made)'"
    mine = {"title": title, "path": "examples/events.csv", "bin": "month", "window": 3}
    methods = yaml.safe_load(Path("examples/own_methods.yaml").read_text())["methods"]
    configure({"methods": ["cap", *methods]}, datasets={"MINE": mine}, methods=methods)
    said = [line for line in snakemake().splitlines() if " jobs, about " not in line]  # one of those a minute
    assert len(said) < 9
    assert "Nothing to be done" in snakemake()
    assert before.items() < stored().items()
    assert {"Dataset": f"{title} (MINE)", "n": "7"}.items() <= table("tables/datasets.csv")[-2].items()
    row = table("tables/running-time.csv")[-1]
    assert row["Data"] == "MINE"
    assert min(float(row[method]) for method in ("CAP", "Peeling", "Every vertex")) > 0
    assert 0 < float(row["Every vertex: lowest density ÷ optimum"]) < 1
    assert not Path("made").exists()


@pytest.mark.slow
def test_the_scheduler_sleeps_while_a_run_is_timed():
    configure({"methods": ["cap", "di", "udshp"], "datasets": ["SYN-A"]})
    said = snakemake("running-time", options=["--verbose"])
    assert 0 < said.count("Resources before job selection") <= said.count("Finished jobid")


@pytest.mark.slow
def test_a_weighted_dataset_runs_with_the_methods_that_take_weights():
    Path("paid.csv").write_text("day,source,target,amount\n1,a,b,2.5\n1,b,c,9\n2,a,b,40\n3,c,d,0.01\n")
    paid = {"path": "paid.csv", "time": "day", "bin": 1, "window": 2, "weight": "amount"}
    methods = ["cap", "theirs", "di", "cap-fast", "cap-exact"]
    configure(
        {"datasets": ["PAID"], "methods": methods},
        datasets={"PAID": paid},
        methods={"theirs": {"command": ["true"]}},
    )
    snakemake("table-running-time")
    assert [(run["status"], run["verification"]) for run in table("experiments/running-time.csv")] == [
        *[("skipped", "")] * 2,
        *[("ok", checks) for checks in ("recounted", "recounted and observed", "recounted")],
    ]
    assert table("tables/running-time.csv")[0]["CAP"] == "n/a"


@pytest.mark.slow
def test_a_selection_on_the_command_line_runs_only_that():
    Path("mine.yaml").write_text(f"datasets: {{MINE: {{path: {PROJECT}/examples/events.csv}}}}")
    command = [
        Path(sys.executable).with_name("cap"),
        "reproduce",
        "running-time",
        "--configfile",
        "mine.yaml",
    ]
    selection = ["--datasets", "MINE", "--methods", "di,exact", "--experiments", "running-time"]
    settings = ["--config", "preset=smoke", "--config", "repetitions=2"]
    subprocess.run([*command, *selection, *settings], capture_output=True, check=True)
    assert [(run["dataset"], run["method"]) for run in table("experiments/running-time.csv")] == [
        ("MINE", method) for method in ("exact", "exact", "di", "di")
    ]


@pytest.mark.parametrize(
    ("settings", "arguments", "problem"),
    [
        ({"datasets": {"MINE": {"path": "typo.csv"}}}, [], "datasets.MINE.path: no data at"),
        ({}, ["--config", "preset=smoke", "--config", "offline=true"], "--config preset=smoke offline=true"),
        ({}, ["results/smoke/tables/runing-time.csv"], "did you mean results/smoke/tables/running-time.csv?"),
        ({}, ["preset=rehearsal"], "as in --config preset=rehearsal"),
        ({}, ["--until", "timed_runs"], "did you mean timed_run?"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(settings, arguments, problem):
    configure(**settings)
    assert problem in snakemake(options=["--keep-going", *arguments], code=2).splitlines()[-1]
    assert not RESULTS.exists()


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ({"python": "typo.py:X"}, "methods.mine: there is no file 'typo.py'"),
        ({"python": "typo:X"}, "methods.mine: there is no module 'typo'"),
        ({"python": f"{PROJECT}/examples/own_method.py:Typo"}, "has no 'Typo'"),
        ({"python": "broken.py:X"}, "broken.py is not valid Python"),
        ({"command": ["no-such-program"]}, "there is no program"),
        ({"command": ["sh", "typo.sh"]}, "there is no file 'typo.sh'"),
        ({"command": ["true"], "depends_on": ["lib/*.so"]}, "'lib/*.so' matches no file"),
    ],
)
def test_a_method_that_is_not_there_is_refused(entry, problem):
    Path("broken.py").write_text("class X(\n")
    configure({"methods": ["cap", "mine"]}, methods={"mine": entry})
    with pytest.raises(InputError, match=re.escape(problem)):
        check_plan(current_plan(), {})


def test_conda_environments_are_refused():
    with pytest.raises(InputError, match="--use-conda is not supported"):
        check_command_line(["--cores", "2", "--use-conda"])


def test_a_copy_of_the_defaults_is_said_to_override_the_preset():
    shutil.copy(PROJECT / "config/config.yaml", "mine.yaml")
    output = snakemake("datasets", options=["--config", "preset=smoke", "--dry-run"])
    assert re.search("overrides the preset smoke .* repetitions, time_limit", output)


def test_a_deliberate_return_to_a_default_brings_no_warning():
    assert (
        undone_preset_keys(
            {"preset": "smoke", "run_alone": True, "experiments": {"crossover": {"enabled": False}}}
        )
        == []
    )


@pytest.mark.slow
def test_a_failed_download_leaves_a_report_with_rows_that_did_not_run(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), SimpleHTTPRequestHandler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        gone = {"url": f"http://127.0.0.1:{server.server_port}/gone.csv"}
        configure({"datasets": ["GONE", "SYN-A"]}, datasets={"GONE": gone}, offline=False)
        said = snakemake(code=1)
        assert re.search(r"No data for GONE.*HTTP 404", said.partition("FAILED")[0])
        assert "Without a network" not in said  # the server did answer
        server.shutdown()
    here, gone = table("tables/running-time.csv")
    assert (gone["CAP"], float(here["CAP"]) > 0) == ("no data", True)
    assert "HTTP 404" in next(run["reason"] for run in table("runs.csv") if run["dataset"] == "GONE")
    assert (RESULTS / "report.html").exists()


@pytest.mark.slow
def test_a_full_disk_ends_with_one_plain_line(after_a_run_of_cap):
    configure(
        {"datasets": ["BIG"]}, datasets={"BIG": {"generate": {"vertices": 999, "events": 40_000, "bins": 2}}}
    )
    no_room = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (200_000, 200_000))
    done = subprocess.run(COMMAND, capture_output=True, text=True, preexec_fn=no_room, check=False)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("cap: the disk is full")


def test_a_job_that_holds_the_gil_ends_with_its_workflow(wait_until, is_gone):
    start = "from cap_harness.scheduling.lifetime import *; import re, subprocess; "
    job = start + "end_with_workflow(); print(flush=True); re.match('(a*)*b', 'a' * 99)"
    script = start + f"announce_workflow(); subprocess.run([sys.executable, '-c', {job!r}])"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as workflow:
        workflow.stdout.readline()
        (child,) = psutil.Process(workflow.pid).children()
        workflow.kill()
    wait_until(lambda: is_gone(child.pid))


def test_a_job_ends_with_a_workflow_that_is_not_its_parent(monkeypatch):
    """Here, and on systems other than Linux, a thread watches."""
    job = "from cap_harness.scheduling.lifetime import *; import time; "
    job += "end_with_workflow(); print(flush=True); time.sleep(99)"
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as workflow:
        monkeypatch.setenv("CAP_WORKFLOW_PID", str(workflow.pid))
        with subprocess.Popen([sys.executable, "-c", job], stdout=subprocess.PIPE) as child:
            child.stdout.readline()
            assert child.poll() is None
            workflow.kill()
            assert child.wait() == -signal.SIGTERM


@pytest.mark.slow
def test_a_crash_is_reported_beside_the_rest_and_tried_again(after_a_run_of_cap, misbehaving):
    configure({"methods": ["cap", "mine"]}, methods={"mine": {"python": misbehaving("Raising")}})
    assert "FAILED results/smoke/runs/SYN-A/full/mine/eps1/1: crash" in snakemake(code=1)
    (row,) = table("tables/running-time.csv")
    assert (row["mine"], float(row["CAP"]) > 0) == ("FAIL", True)
    assert "a fault of its own" in (RESULTS / "report.html").read_text(encoding="utf-8")
    Path("mended").touch()
    snakemake(str(RESULTS / "tables/running-time.csv"))
    assert float(table("tables/running-time.csv")[0]["mine"]) > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kill", "how"), [(os.kill, signal.SIGKILL), (os.killpg, signal.SIGKILL), (os.killpg, signal.SIGINT)]
)
def test_the_same_command_resumes_after_a_kill(
    cap, in_awkward_folder, misbehaving, after_a_run_of_cap, wait_until, is_gone, kill, how
):
    os.chdir(in_awkward_folder)
    finished = stored()
    configure({"methods": ["cap", "mine"]}, methods={"mine": {"python": misbehaving("Waiting")}})
    # A test run started in the background ignores Ctrl-C, and its children would inherit that.
    as_in_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        COMMAND, stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=as_in_a_terminal
    ) as workflow:
        wait_until(Path("pids").exists)
        if how == signal.SIGINT:
            assert "another workflow is running here" in snakemake(code=2)
            cap("report")
            (row,) = table("tables/running-time.csv")
            assert (float(row["CAP"]) > 0, row["mine"]) == (True, "not run")
        kill(workflow.pid, how)
        if how == signal.SIGINT:
            assert workflow.stderr.read().splitlines()[-1].startswith("Interrupted. Finished runs are kept")
    wait_until(lambda: all(map(is_gone, Path("pids").read_text().split())))
    Path("go").touch()
    snakemake("running-time")
    assert finished.items() < stored().items()
    assert statuses() == ["ok", "ok"]


def test_snakemakes_linter_misses_only_the_conda_environments():
    """Jobs run in the Python that runs Snakemake, so a rule has no environment to name."""
    command = [*SNAKEMAKE, "--cores", "2", "--lint", "--config", "preset=smoke"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    titles = set(re.findall(r"^    \* (.*):$", done.stderr + done.stdout, re.M))
    assert titles == {"Specify a conda environment or container for each rule."}


@pytest.mark.slow
def test_the_paper_preset_dry_runs_without_data_or_network():
    done = subprocess.run(
        [*SNAKEMAKE, "--cores", "2", "--dry-run", "--quiet", "rules"],
        capture_output=True,
        text=True,
        check=True,
    )
    said = done.stdout + done.stderr
    jobs = {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", said, re.M)}
    assert jobs["timed_run"] == len(Plan(resolve_config({})).cells)
    assert re.match(r"Estimate: \S+ h", done.stderr.splitlines()[-1])
    assert [path.name for path in Path().iterdir()] == [".snakemake"]
