"""What counts as the code of a user's method."""

import sys
from pathlib import Path

from cap_harness.results import provenance
from cap_harness.settings.methods import MethodSpec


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
