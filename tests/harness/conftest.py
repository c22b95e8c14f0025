import time
from pathlib import Path

import psutil
import pytest


@pytest.fixture
def misbehaving():
    """The `python:` setting of a class in misbehaving.py."""
    return lambda name: f"{Path(__file__).with_name('misbehaving.py')}:{name}"


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.05)

    return wait


@pytest.fixture
def is_gone():
    def gone(pid):
        try:
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return gone


@pytest.fixture
def in_awkward_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "a folder's name").mkdir()
    monkeypatch.chdir(folder)
    return folder
