"""What can be imitated here of Windows and macOS."""

import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import psutil
import pytest

from cap import InputError, Stream
from cap_baselines import exact_cbc
from cap_datasets.project import PROJECT
from cap_harness.running import limits

AS_ON_WINDOWS = """
import os, signal, sys
import matplotlib, numba, numpy, pyarrow.compute, jsonschema, yaml
from cap.solver import CapSolver
sys.platform, sys.modules["resource"], sys.modules["fcntl"] = "win32", None, None
del os.sysconf, os.fork, os.killpg, os.sched_getaffinity, signal.SIGPIPE, signal.SIGALRM, signal.setitimer
from cap_cli import main
events = sys.argv[1]
watch = ["watch", "-", "--window", "9"]
for command in (["solve", events], ["stream", events, "-o", "out"], ["list"], watch):
    assert main(command) == 0, command
assert main(["reproduce"]) == main(["report"]) == 2
"""


def test_on_windows_the_library_commands_work_and_the_workflow_says_what_it_needs(tmp_path):
    command = [sys.executable, "-c", AS_ON_WINDOWS, PROJECT / "examples/events.csv"]
    done = subprocess.run(command, input="1 2 3\n", capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "joined: 1, 2" in done.stdout
    assert done.stderr.count("needs Linux, macOS or WSL") == 2


def test_a_solver_for_another_processor_refuses_the_stream_with_its_reason(tmp_path, monkeypatch):
    (program := tmp_path / "cbc").write_bytes(b"\xcf\xfa\xed\xfe\0")
    program.chmod(0o755)
    monkeypatch.setattr(exact_cbc.pulp.PULP_CBC_CMD, "pulp_cbc_path", str(program))
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    exact_cbc._program_path.cache_clear()
    with pytest.raises(InputError, match=r"CBC cannot start on this machine \(Exec format error\)"):
        exact_cbc.ExactCbc(Stream.from_updates(2, [[0, 1]], [0], [1]), Fraction(1))


def test_on_macos_the_memory_of_a_programs_children_counts(monkeypatch):
    def denied():
        raise psutil.AccessDenied

    monkeypatch.setattr(limits, "sys", SimpleNamespace(platform="darwin"))
    process = SimpleNamespace(memory_full_info=denied, memory_info=lambda: SimpleNamespace(rss=5))
    assert limits._resident_bytes([process, process]) == 10
