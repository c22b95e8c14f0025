"""A built-in method's version follows what can change its time or its answers, and little else."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT
from cap_harness.results.versions import analysed_version, built_in_version
from cap_harness.settings.methods import BUILT_IN


def version_after(monkeypatch, method, file, edit):
    read = Path.read_bytes

    def edited(path):
        text = read(path).decode()
        assert not path.match(file) or edit(text) != text
        return (edit(text) if path.match(file) else text).encode()

    monkeypatch.setattr(Path, "read_bytes", edited)
    return analysed_version(method)


@pytest.mark.parametrize(
    ("method", "file", "edit"),
    [
        ("cap", "paper/search.py", lambda code: code.replace(" + 1", " + 2")),
        ("cap-fast", "fast/repair.py", lambda code: code.replace("return not ", "return ")),
        ("cap-exact", "exact/periphery.py", lambda code: code.replace(" + 1", " + 2")),
        ("di", "running/replay.py", lambda code: code.replace("0.05", "0.5")),
        ("di", "running/worker.py", lambda code: code.replace('["epsilon"] or 1', '["epsilon"] or 2')),
        ("di", "running/worker.py", lambda code: code.replace(": result.seconds", ": result.cpu_seconds")),
        ("cap", "settings/loading.py", lambda code: code.replace("policy=spec.name", 'policy="cap"')),
        (
            "di",
            "running/replay.py",
            lambda code: code.replace("import perf_counter", "import time as perf_counter"),
        ),
        ("di", "cap/stream.py", lambda code: code + "Stream.n = 0\n"),
        ("di", "cap/stream.py", lambda code: code + "@overload(len)\ndef _slow(): pass\n"),
        ("di", "cap/stream.py", lambda code: code.replace("len(self.offsets) - 1", "len(self.offsets[1:])")),
    ],
)
def test_what_a_method_uses_changes_its_version(monkeypatch, method, file, edit):
    before = built_in_version(method)
    assert version_after(monkeypatch, method, file, edit) != before


@pytest.mark.parametrize(
    ("method", "file", "edit"),
    [
        ("cap", "cap/stream.py", lambda code: code.replace("is deleted twice", "is deleted again")),
        ("di", "cap/stream.py", lambda code: code.replace('InputError(f"', 'InputError(f"Sorry, ')),
        ("cap", "cap/stream.py", lambda code: code + "import json\ndef for_another_use(): return json\n"),
        ("di", "paper/search.py", lambda code: code.replace(" + 1", " + 2")),
    ],
)
def test_wording_and_unused_code_do_not(monkeypatch, method, file, edit):
    before = built_in_version(method)
    assert version_after(monkeypatch, method, file, edit) == before


def test_moving_a_module_keeps_the_version_and_changing_it_does_not(tmp_path):
    package = tmp_path / "cap_baselines"
    shutil.copytree(
        PROJECT / "baselines/cap_baselines", package, ignore=shutil.ignore_patterns("__pycache__")
    )

    def version():
        script = "from cap_harness.results.versions import *; print(built_in_version('insdel'))"
        return subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip()

    (package / "flows").mkdir()
    (package / "flows/__init__.py").write_text('"""Maximum flow."""\n')
    moved = Path(shutil.move(package / "dinic.py", package / "flows/blocking.py"))
    for file in package.rglob("*.py"):
        file.write_text(
            file.read_text().replace("cap_baselines.dinic", "cap_baselines.flows.blocking") + "# moved\n"
        )
    assert version() == built_in_version("insdel")
    moved.write_text(moved.read_text() + "LEVELS = 2\n")
    assert version() != built_in_version("insdel")


def test_the_same_statement_in_another_module_is_another_version(monkeypatch):
    versions = set()
    for file in ("cap/stream.py", "cap/method.py"):
        with monkeypatch.context() as edit:
            versions.add(version_after(edit, "di", file, lambda code: code + "LIMIT = 2\n"))
    assert len(versions) == 2


def test_the_class_that_a_record_names_is_part_of_the_version(monkeypatch):
    before = built_in_version("di")
    monkeypatch.setitem(BUILT_IN, "di", replace(BUILT_IN["di"], python="cap_baselines.di:Other"))
    assert analysed_version("di") != before
