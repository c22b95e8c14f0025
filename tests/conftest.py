from functools import cache

import pytest
import yaml

import oracles
from cap_cli import main
from cap_datasets.catalogue import build_dataset, is_at_hand
from cap_datasets.project import PROJECT


@pytest.fixture(autouse=True)
def real_data_only_if_marked(request, monkeypatch):
    """An unmarked test sees what a new clone does. It fails if it asks for data, as a skip would hide it."""
    if not request.node.get_closest_marker("real_data"):
        for variable in ("CAP_DATA", "CAP_EXPECTED", "CAP_CASES"):
            monkeypatch.delenv(variable, raising=False)
        monkeypatch.setattr(oracles, "lack_data", lambda _: pytest.fail("mark this test as real_data"))


@pytest.fixture(scope="session")
def catalogue():
    """The built-in dataset entries, by code."""
    return yaml.safe_load((PROJECT / "config/datasets.yaml").read_text(encoding="utf-8"))["datasets"]


@pytest.fixture(scope="session")
def real_stream(catalogue):
    """real_stream("AU") is that dataset's stream, built once; the test is skipped without the data."""
    raw_dir = PROJECT / "datasets/raw"

    @cache
    def build(code):
        if not is_at_hand(catalogue[code], raw_dir):
            oracles.lack_data(f"the raw files of {code} are neither in CAP_DATA nor in datasets/raw")
        return build_dataset(code, catalogue[code], raw_dir, offline=True)

    return build


@pytest.fixture
def cap(capsys, tmp_path, monkeypatch):
    """cap(*arguments) runs the command in a new folder, and gives its output or, with `code`, its errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        try:
            returned = main(arguments)
        except SystemExit as stop:
            returned = stop.code
        out, err = capsys.readouterr()
        assert returned == code, err
        return err if code else out

    return run
