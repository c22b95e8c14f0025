"""No stale result is shown, and no finished run is repeated."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT
from cap_harness.scheduling.preflight import check_plan
from harness.tiny_workflow import (
    RESULTS,
    configure,
    current_plan,
    methods_run_by,
    printing,
    repeated,
    run_missing_jobs,
    snakemake,
    statuses,
    stored,
    table,
    write_old,
)

pytestmark = pytest.mark.usefixtures("in_awkward_folder")


def made():
    return methods_run_by(run_missing_jobs)


def configure_on_one_edge(methods, **settings):
    Path("e.txt").write_text("1 2\n")
    experiment = {"datasets": ["E"], "methods": list(methods)}
    configure(experiment, datasets={"E": {"path": "e.txt"}}, methods=methods, **settings)


def script(first):
    return {"command": ["sh", "-c", printing("1 2", first)]}


def test_an_input_counts_by_its_content():
    configure_on_one_edge({"mine": script("true")})
    assert made() == ["mine"]
    Path("e.txt").write_text("# the same edge\n1 2\n")
    assert made() == []
    write_old("e.txt", "1 2\n2 3\n")
    assert made() == ["mine"]
    assert table("experiments/running-time.csv")[0]["n"] == "3"


def test_a_users_method_counts_by_all_its_code(monkeypatch):
    for folder in ("bin", "lib"):
        Path(folder).mkdir()
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write_old("bin/program", printing("1 2"))
    Path("bin/program").chmod(0o755)
    shutil.copy(PROJECT / "examples/own_method.py", "lib/helper.py")
    Path("mine.py").write_text("import sys\nsys.path.append('lib')\nMine = __import__('helper').Peeling\n")
    Path("lib/lines.py").write_text("print('0 1 2\\nseconds 0')\n")
    Path("lib/script.py").write_text("import lines\n")
    methods = {
        "module": {"python": "mine:Mine"},
        "program": {"command": ["program"]},
        "script": {"command": [sys.executable, "lib/script.py"]},
    }
    configure_on_one_edge(methods)
    assert made() == list(methods)
    write_old("lib/helper.py", Path("lib/helper.py").read_text() + "# changed\n")
    assert made() == ["module"]
    write_old("bin/program", printing("1 2", first=":"))
    write_old("lib/lines.py", Path("lib/lines.py").read_text() + "# changed\n")
    assert made() == ["program", "script"]


def test_what_a_script_depends_on_can_be_declared(capsys):
    Path("lib").mkdir()
    write_old("lib/seconds", "0.003")
    entry = {"command": ["sh", "-c", printing("1 2", seconds="$(cat lib/seconds)")]}
    for declared, notes in (({}, 1), ({"depends_on": ["lib/*"]}, 0)):
        configure_on_one_edge({"mine": entry | declared})
        check_plan(current_plan(), {})
        assert capsys.readouterr().err.count("list them under methods.mine.depends_on") == notes
    assert (made(), made()) == (["mine"], [])
    write_old("lib/seconds", "0.004")
    assert (made(), table("experiments/running-time.csv")[0]["seconds"]) == (["mine"], "0.004")
    write_old("lib/new", "")
    assert made() == ["mine"]


def under(methods, **limits):
    configure_on_one_edge(methods, **limits)
    return made(), statuses()


def test_only_a_higher_time_limit_repeats_a_time_out():
    slow = {"slow": script("sleep 1")}
    assert under(slow, time_limit=0.2) == (["slow"], ["time-limit"])
    assert under(slow, time_limit=0.1, memory_limit_gib=5) == ([], ["time-limit"])
    assert under(slow, time_limit=60) == (["slow"], ["ok"])
    assert under(slow, time_limit=70) == ([], ["ok"])
    assert under(slow, time_limit=0.2) == ([], ["time-limit"])


def test_only_a_higher_memory_limit_repeats_a_memory_out():
    hoard = f"{sys.executable} -c \"import time; x = b'x' * 2**28; time.sleep(1)\""
    methods = {"greedy": script(hoard), "modest": script("true")}
    assert under(methods, memory_limit_gib=0.1) == (list(methods), ["memory-limit", "ok"])
    assert under(methods, memory_limit_gib=0.09, time_limit=70) == ([], ["memory-limit", "ok"])
    assert under(methods, memory_limit_gib=1) == (["greedy"], ["ok", "ok"])
    assert under(methods, memory_limit_gib=0.1) == ([], ["memory-limit", "ok"])


@pytest.mark.slow
def test_a_time_out_is_not_repeated_and_an_inferred_one_holds_only_while_its_grounds_do():
    experiment, methods = {"methods": ["slow"], "epsilons": [1, 0.5]}, {"slow": {"command": ["sleep", "60"]}}
    configure(experiment, methods=methods, time_limit=0.2, repetitions="auto")
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "inferred"])
    configure(experiment, methods=methods, time_limit=0.3)
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "inferred"])
    configure(experiment, methods=methods, time_limit=0.3, infer_timeouts=False)
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "time-limit"])


@pytest.mark.slow
def test_cut_files_are_made_again_and_other_versions_runs_are_kept_only_if_asked():
    configure({"methods": ["di", "exactflow"]})
    snakemake("running-time")
    di, flow = sorted(stored())
    for path in (di, RESULTS / "streams/SYN-A/full.stream", *RESULTS.glob("optima/SYN-A/full*.json")):
        path.write_bytes(path.read_bytes()[:-9])
    flow.write_text(json.dumps(json.loads(flow.read_text()) | {"code": "another"}))
    assert repeated("--config", "repeat_outdated=false") == ["di"]
    assert all(json.loads(path.read_text()) for path in RESULTS.rglob("*.json"))
    assert [run["outdated"] for run in table("experiments/running-time.csv")] == ["0", "1"]
    assert repeated() == ["exactflow"]
