"""No stale result is shown, and no finished run is repeated."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT
from harness.tiny_workflow import (
    RESULTS,
    configure,
    printing,
    repeated,
    snakemake,
    statuses,
    stored,
    table,
    write_old,
)

pytestmark = pytest.mark.usefixtures("in_awkward_folder")


def test_an_input_counts_by_its_content():
    Path("e.txt").write_text("1 2\n")
    configure({"datasets": ["MINE"], "methods": ["di"]}, datasets={"MINE": {"path": "e.txt"}})
    assert repeated() == ["di"]
    Path("e.txt").write_text("# the same edge\n1 2\n")
    assert repeated() == []
    write_old("e.txt", "1 2\n2 3\n")
    assert repeated() == ["di"]
    assert table("experiments/running-time.csv")[0]["n"] == "3"
    Path("e.txt").unlink()
    assert "no data at" in snakemake(code=2)


def test_a_users_method_counts_by_all_its_code(monkeypatch):
    Path("e.txt").write_text("1 2\n")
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
    configure(
        {"datasets": ["E"], "methods": list(methods)}, datasets={"E": {"path": "e.txt"}}, methods=methods
    )
    assert repeated() == list(methods)
    write_old("lib/helper.py", Path("lib/helper.py").read_text() + "# changed\n")
    assert repeated() == ["module"]
    write_old("bin/program", printing("1 2", first=":"))
    write_old("lib/lines.py", Path("lib/lines.py").read_text() + "# changed\n")
    assert repeated() == ["program", "script"]


def test_only_runs_that_a_limit_cut_short_are_repeated():
    Path("e.txt").write_text("1 2\n")
    hoard = f"{sys.executable} -c \"import time; x = b'x' * 2**28; time.sleep(0.3)\""
    scripts = {"greedy": hoard, "quick": "true", "slow": "sleep 3"}
    methods = {name: {"command": ["sh", "-c", printing("1 2", first)]} for name, first in scripts.items()}

    def with_limits(seconds, gib):
        experiment = {"datasets": ["E"], "methods": list(methods)}
        configure(
            experiment,
            datasets={"E": {"path": "e.txt"}},
            methods=methods,
            time_limit=seconds,
            memory_limit_gib=gib,
        )
        return repeated(), statuses()

    assert with_limits(2.5, 0.1) == (list(methods), ["memory-limit", "ok", "time-limit"])
    assert with_limits(2.4, 0.09) == ([], ["memory-limit", "ok", "time-limit"])
    assert with_limits(60, 0.09) == (["slow"], ["memory-limit", "ok", "ok"])
    assert with_limits(70, 1) == (["greedy"], ["ok", "ok", "ok"])
    assert with_limits(2.5, 0.1) == ([], ["memory-limit", "ok", "time-limit"])


def test_an_inferred_time_out_holds_only_while_its_grounds_do():
    experiment, methods = {"methods": ["slow"], "epsilons": [1, 0.5]}, {"slow": {"command": ["sleep", "60"]}}
    configure(experiment, methods=methods, time_limit=0.2)
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "inferred"])
    configure(experiment, methods=methods, time_limit=0.3)
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "inferred"])
    configure(experiment, methods=methods, time_limit=0.3, infer_timeouts=False)
    assert (repeated(), statuses()) == (["slow"], ["time-limit", "time-limit"])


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
