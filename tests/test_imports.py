"""Imports point one way, and light uses load no heavy library."""

import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import cap.errors
import cap.per_window.frames

PROJECT = Path(__file__).parents[1]


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], input="", capture_output=True, text=True, check=True
    )
    return set(done.stderr.splitlines()[-1].split())


def test_imports_point_one_way():
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", "pyproject.toml"]
    done = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_library_needs_only_numpy_and_numba():
    loaded = loaded_by("import cap; cap.DensestSubhypergraph, cap.SlidingWindow, cap.densest_set")
    assert not loaded & {"pandas", "pyarrow", "networkx", "matplotlib", "cap.io"}


def test_solve_watch_and_stream_load_nothing_of_the_harness(tmp_path):
    events = str(PROJECT / "examples/events.csv")
    commands = [["solve", events], ["solve", "--dataset", "SYN-A"], ["watch", "-", "--window", "1"]]
    commands += [["solve", events, "--groups", "2", "--plot", str(tmp_path / "plot.png")]]
    commands += [["stream", "--dataset", "SYN-A", "-o", str(tmp_path / "stream.txt")]]
    loaded = loaded_by(f"from cap_cli import main\nassert not any(map(main, {commands!r}))")
    assert "cap.io.live.reader" in loaded
    assert not loaded & {"cap_harness", "snakemake", "pandas", "networkx"}


@pytest.mark.parametrize("module", [cap.errors, cap.per_window.frames])
def test_the_examples_that_help_shows(module):
    failed, attempted = doctest.testmod(module, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert failed == 0 < attempted
