"""Editing the project's own config files, as the README invites."""

import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from cap import InputError
from cap_datasets.config import in_config_terms, overridden_edits, preset_names, resolve_config
from cap_datasets.project import PROJECT
from cap_harness.planning.plan import Plan
from cap_harness.scheduling.preflight import check_plan
from harness.forked_snakemake import run_snakemake
from harness.tiny_workflow import SNAKEFILE, table


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """edit(pattern, text) changes config.yaml in a copy of the project's config, which is then in use."""
    shutil.copytree(PROJECT / "config", tmp_path / "config")
    monkeypatch.setattr("cap_datasets.config.PROJECT", tmp_path)
    monkeypatch.chdir(tmp_path)

    def edit(pattern, text):
        file = Path("config/config.yaml")
        edited, count = re.subn(pattern, text, file.read_text(encoding="utf-8"), flags=re.MULTILINE)
        assert count
        file.write_text(edited, encoding="utf-8")

    return edit


def checked(**settings):
    plan = Plan(resolve_config(settings))
    check_plan(plan, settings)
    return plan


@pytest.mark.slow
def test_both_examples_run_once_they_are_uncommented(edit, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    Path("examples").symlink_to(PROJECT / "examples")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory="examples")
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        edit("^#  ", "  ")
        edit("https://example.org", f"http://127.0.0.1:{server.server_port}")
        settings = [
            "preset=smoke",
            "repetitions=1",
            "run_alone=false",
            "only_datasets=MINE,MINE-WEB",
            "only_methods=di",
        ]
        options = [*SNAKEFILE, "--cores", "2", "--configfile", "config/config.yaml", "--config", *settings]
        status, said = run_snakemake([*options, "--", "table-running-time"])
        server.shutdown()
    assert status == 0, said
    assert {run["dataset"] for run in table("experiments/running-time.csv") if run["status"] == "ok"} == {
        "MINE",
        "MINE-WEB",
    }


def test_entries_in_either_file_join_the_experiments(edit):
    with Path("config/datasets.yaml").open("a") as catalogue:
        catalogue.write("  MINE: {path: mine.csv}\n")
    Path("mine.csv").write_text("time,members\n1,a|b|c\n")
    edit("^methods: {}", "methods: {mine: {command: [x]}}")
    edit("^datasets:", "datasets: {ALSO: {generate: {vertices: 9, events: 9, bins: 1}}}")
    for preset in ("paper", "smoke"):
        cells = {
            (cell.variant.dataset, cell.method) for cell in Plan(resolve_config({"preset": preset})).cells
        }
        assert {("MINE", "mine"), ("ALSO", "cap")} <= cells
        assert ("EN", "cap") not in cells


@pytest.mark.parametrize("preset", ["smoke", "slices"])
def test_an_absent_file_is_left_out_of_the_workflows_own_tests(edit, capsys, preset):
    edit("^datasets:", "datasets: {MINE: {path: absent.csv, experiments: [quality]}}")
    assert "MINE" not in checked(preset=preset).datasets
    assert "left out, as their files are not here: MINE." in capsys.readouterr().err
    for settings in ({"preset": "paper"}, {"preset": preset, "only_datasets": ["MINE"]}):
        with pytest.raises(InputError, match=r"datasets\.MINE\.path: no data at"):
            checked(**settings)


def test_a_dataset_that_is_not_selected_is_not_read(edit, monkeypatch):
    edit("^datasets:", f"datasets: {{MINE: {{path: {PROJECT}/examples/events.csv}}}}")
    read = []
    monkeypatch.setattr("cap.io.inputs.read_input", lambda path, *_: read.append(path))
    checked(preset="smoke", only_datasets=["SYN-A"])
    assert read == []


def test_an_edit_that_the_preset_overrides_is_said(edit, capsys):
    assert not any(overridden_edits({"preset": preset}) for preset in preset_names())
    edit("^time_limit: 1800", "time_limit: 600")
    checked(preset="quick")
    assert "the preset quick sets time_limit to 40, over your edit" in capsys.readouterr().err
    assert (
        overridden_edits({"preset": "paper"}) == overridden_edits({"preset": "quick", "time_limit": 9}) == {}
    )


def test_an_error_in_an_entry_names_its_key(cap):
    Path("mine.csv").write_text("when,who\n1,a|b\n")
    Path("mine.yaml").write_text("datasets: {MINE: {path: mine.csv, members: people}}")
    error = cap("solve", "--configfile", "mine.yaml", "--dataset", "MINE", code=2)
    assert "members:" in error and "--" not in error


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        ("give --bad-rows skip, or --sides", "give bad_rows: skip, or sides: true"),
        ("give --members 2 --members 3, or --format edges", "give members: [2, 3], or format: edges"),
        ("the cell '--time' and --configfile stay", "the cell '--time' and --configfile stay"),
    ],
)
def test_flags_become_keys(flags, keys):
    with pytest.raises(InputError) as raised, in_config_terms():
        raise InputError(flags)
    assert str(raised.value) == keys
