"""A built-in method's version follows its code, and not the place of its modules."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cap_harness.results import provenance
from cap_harness.settings.methods import MethodSpec
from cap_harness.settings.project import PROJECT


@pytest.mark.parametrize(
    ("method", "file"),
    [("cap", "paper/search.py"), ("cap-fast", "fast/repair.py"), ("cap-exact", "exact/periphery.py")],
)
def test_a_built_in_methods_version_covers_its_backend(monkeypatch, method, file):
    before, code = provenance.built_in_version.__wrapped__(method), provenance._bare_code
    monkeypatch.setattr(provenance, "_bare_code", lambda path: "edited" if path.match(file) else code(path))
    assert provenance.built_in_version.__wrapped__(method) != before


def test_moving_a_module_keeps_the_version_and_changing_it_does_not(tmp_path):
    package = tmp_path / "cap_baselines"
    shutil.copytree(
        PROJECT / "baselines/cap_baselines", package, ignore=shutil.ignore_patterns("__pycache__")
    )

    def version():
        script = "from cap_harness.results.provenance import *; print(built_in_version('insdel'))"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip()

    (package / "flows").mkdir()
    (package / "flows/__init__.py").write_text('"""Maximum flow."""\n')
    moved = Path(shutil.move(package / "dinic.py", package / "flows/blocking.py"))
    for file in package.rglob("*.py"):
        file.write_text(
            file.read_text().replace("cap_baselines.dinic", "cap_baselines.flows.blocking") + "# moved\n"
        )
    assert version() == provenance.built_in_version("insdel")
    moved.write_text(moved.read_text() + "LEVELS = 2\n")
    assert version() != provenance.built_in_version("insdel")


def test_a_module_that_python_runs_is_watched_and_what_cannot_be_is_known(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("solver").mkdir()
    Path("solver/__main__.py").write_text("import helper")
    Path("helper.py").touch()
    found, installed = (
        MethodSpec("m", "m", command=[sys.executable, "-m", name]) for name in ("solver", "other")
    )
    assert {"solver/__main__.py", "helper.py"} < set(provenance.named_code(found))
    assert [provenance.starts_other_programs(spec) for spec in (found, installed)] == [False, True]
