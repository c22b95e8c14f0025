"""examples/authors, with stand-ins that check their arguments and write the programs' recorded outputs."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from cap import InputError
from cap_datasets.config import load_config, resolve_config
from cap_datasets.project import PROJECT
from cap_harness.planning.plan import Plan
from cap_harness.scheduling.preflight import check_plan
from harness.forked_snakemake import run_snakemake
from harness.tiny_workflow import SNAKEFILE, table

RECORDED = Path(__file__).with_name("authors_outputs")
CONFIG = PROJECT / "examples/authors/authors.yaml"


@pytest.fixture
def build(in_awkward_folder):
    Path("examples").symlink_to(PROJECT / "examples")
    folder = Path("cap-artifact/build")
    folder.mkdir(parents=True)
    for name in ("cap_calendar", "udshp", "improved_dynopt", "insdel"):
        (folder / name).symlink_to(RECORDED / "stand_in.py")
    return folder


@pytest.mark.slow
def test_each_programs_answers_pass_the_recount_and_its_own_times_are_kept(build):
    settings = {
        "preset": "smoke",
        "datasets": {code: {"path": str(RECORDED / f"{code}.updates")} for code in ("hyper", "graph")},
        "experiments": {
            "running-time": {"datasets": ["hyper"], "epsilons": [0.5]},
            "ordinary-graphs": {"datasets": ["graph"]},
        },
        "only_experiments": ["running-time", "ordinary-graphs"],
        "only_methods": ["authors-cap", "authors-udshp", "authors-improved-dynopt", "authors-insdel"],
    }
    Path("mine.yaml").write_text(json.dumps(settings))
    command = [
        *SNAKEFILE,
        "--cores",
        "2",
        "--configfile",
        str(CONFIG),
        "mine.yaml",
        "--",
        "results/smoke/runs.csv",
    ]
    status, said = run_snakemake(command)
    assert status == 0, said
    runs = [run for run in table("runs.csv") if run["method"]]
    assert {run["verification"] for run in runs} == {"recounted"}
    assert {
        (r["dataset"], r["stands_for"]): (float(r["update_seconds"]), float(r["query_seconds"])) for r in runs
    } == {
        ("hyper", "cap"): (172976e-9, 2313e-9),
        ("hyper", "udshp"): (354683e-8, 168162e-9),
        ("graph", "cap"): (317865e-9, 290e-9),
        ("graph", "improved-dynopt"): (142401e-9, 43575e-9),
        ("graph", "insdel"): (268362e-9, 8844e-9),
    }


def test_each_program_runs_wherever_our_version_of_it_does():
    experiments = Plan(load_config([CONFIG])).experiments
    for name, entry in experiments.items():
        theirs = {method.removeprefix("authors-") for method in entry["methods"] if "authors" in method}
        ours = {"cap", "udshp", "improved-dynopt", "insdel"} & set(entry["methods"])
        assert theirs == (set() if name == "every-update" else ours)


def test_a_missing_program_is_named_before_anything_runs(build):
    (build / "insdel").unlink()
    with pytest.raises(InputError, match="'cap-artifact/build/insdel' matches no file in"):
        check_plan(Plan(load_config([CONFIG])), {})


def adapt(program, stream, queries):
    Path("scratch").mkdir()
    Path("queries.tsv").write_text(queries)
    arguments = [program, RECORDED / f"{stream}.updates", "queries.tsv", "1", "10", "2", "scratch"]
    return subprocess.run(
        [sys.executable, "examples/authors/adapter.py", *arguments], capture_output=True, text=True
    )


def test_a_graph_baseline_refuses_another_schedule(build):
    done = adapt(build / "insdel", "graph", "99\t100\n249\t250\n")
    assert done.returncode and "queried every 100 updates" in done.stderr


def test_a_query_before_the_first_update_is_answered_without_the_program(build):
    done = adapt(build / "cap_calendar", "graph", "-1\t0\n" + (RECORDED / "graph.queries.tsv").read_text())
    assert [line.split()[:3] for line in done.stdout.splitlines()[:2]] == [
        ["0", "0", "0"],
        ["100", "30", "16"],
    ]


def plan_with(**entry):
    return Plan(resolve_config({"preset": "smoke", "methods": {"mine": entry}}))


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ({"stands_for": "Udshp"}, "'Udshp' is not one of cap, cap-tight, udshp"),
        ({"stands_for": "cap-fast"}, "'cap-fast' is not one of"),
        ({"stands_for": "udshp", "uses_epsilon": False}, "udshp takes an ε"),
        ({"stands_for": "di", "parameters": {"k": [1, 2]}}, "the paper timed one program for di"),
    ],
)
def test_a_method_that_cannot_be_the_papers_program_is_refused(entry, problem):
    with pytest.raises(InputError, match=f"methods.mine.stands_for: {problem}"):
        plan_with(python="json:loads", **entry)


def test_saying_what_a_method_stands_for_repeats_none_of_its_runs():
    plans = plan_with(command=["true"]), plan_with(command=["true"], stands_for="udshp")
    before, after = (plan.settings(plan.runnable["SYN-A/full/mine/eps1"]) for plan in plans)
    assert before == after
