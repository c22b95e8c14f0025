import os
import subprocess
import sys
from pathlib import Path

import pytest


def test_the_cache_notices_an_edit_to_a_callee_and_says_when_it_compiles(tmp_path):
    (tmp_path / "top.py").write_text(
        "from cap.native import kernel\nfrom callee import value\n\n@kernel\ndef top():\n    return value()\n"
    )

    def run(value):
        (tmp_path / "callee.py").write_text(
            f"from cap.native import inline\n\n@inline\ndef value():\n    return {value}\n"
        )
        command = [sys.executable, "-B", "-c", "import top; print(top.top())"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return int(done.stdout), "Compiling" in done.stderr

    assert [run(1), run(1), run(2)] == [(1, True), (1, False), (2, True)]


@pytest.mark.slow
def test_the_engine_never_indexes_out_of_bounds(tmp_path):
    tests = Path(__file__).parents[1]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        f"{tests}/engine/test_policies.py",
        f"{tests}/library/test_dynamic.py",
        f"{tests}/engine/test_bulk_solver.py",
        f"{tests}/engine/test_forest.py",
    ]
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [*command, "-k", "not brute_force and not BruteForce and not 2989"],
        env=checked,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 0), ("*.nbc", 900)])
def test_a_damaged_cache_is_compiled_again(tmp_path, pattern, kept):
    (tmp_path / "k.py").write_text(
        "from cap.native import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    command = [sys.executable, "-c", "import k; assert k.twice(2) == 4"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:kept])
    notes = [subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr for _ in range(2)]
    assert (b"Compiling" in notes[0], notes[1]) == (True, b"")


def test_disabling_the_compiler_is_refused():
    command = [sys.executable, "-c", "from cap import densest_set"]
    done = subprocess.run(
        command, env={"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True, check=False
    )
    assert "NUMBA_DISABLE_JIT is not supported" in done.stderr
