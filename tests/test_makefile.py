"""What `make` does before it installs anything."""

import shutil
import subprocess
import sys
import venv

import pytest

from cap_datasets.project import PROJECT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


@pytest.fixture
def clone(tmp_path):
    """A clone that this Python has set up."""
    (folder := tmp_path / "a clone").mkdir()
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy2(PROJECT / name, folder)
    venv.create(folder / ".venv", symlinks=True)
    (folder / ".venv/.installed").touch()
    return folder


def planned(folder, python=sys.executable):
    command = ["make", "--dry-run", "--no-print-directory", "-C", folder, "setup", f"PYTHON={python}"]
    done = subprocess.run(command, capture_output=True, text=True, env={"PATH": "/usr/bin:/bin"})
    return done.stdout + done.stderr


def test_the_environment_is_made_again_only_in_a_moved_clone(clone):
    assert "pip" not in planned(clone)
    assert "-m venv --clear" in planned(clone.rename(clone.with_name("moved")))


def test_the_environment_of_another_python_is_made_again(clone):
    settings = clone / ".venv/pyvenv.cfg"
    settings.write_text(settings.read_text().replace("version = 3.", "version = 2."))
    assert "-m venv --clear" in planned(clone)


@pytest.mark.parametrize("version", ["3.10.12", "3.15.0"])
def test_a_python_outside_the_range_is_refused_in_one_line(clone, version):
    (line,) = planned(clone, f"echo {version}; true").splitlines()
    assert "Python 3.11 to 3.14" in line
