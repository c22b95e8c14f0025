"""The study of docs/own-method.md, from its config to its page."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cap_datasets.project import PROJECT

STUDY, RESULTS = PROJECT / "examples/study", Path("results/greedy")
CAP = Path(sys.executable).with_name("cap")


def reproduce(*targets):
    subprocess.run([CAP, "reproduce", *targets, "--cores", "2", "--configfile", "study.yaml"], check=True)
    return {path: path.stat().st_mtime_ns for path in RESULTS.glob("runs/**/*.json")}


def test_the_manual_shows_the_studys_config():
    config = (STUDY / "study.yaml").read_text(encoding="utf-8").partition("\n")[2]
    assert config in (PROJECT / "docs/own-method.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_study_gives_its_paper_and_a_new_value_times_only_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STUDY, tmp_path / "study"))
    before = reproduce()
    with (RESULTS / "runs.csv").open(encoding="utf-8") as file:
        runs = [run for run in csv.DictReader(file) if run["method"].startswith("greedy")]
    assert {(run["status"], run["verification"]) for run in runs} == {("ok", "recounted")}
    for code in ("SYN-A", "SYN-B"):
        ratios = [float(run["min_ratio"]) for run in runs if run["dataset"] == code]
        assert len(ratios) == 3 and ratios == sorted(ratios) and ratios[-1] > 0.9
    assert "<h2>passes</h2>" in (RESULTS / "report.html").read_text(encoding="utf-8")
    assert [path.name for path in Path("results").iterdir()] == ["greedy"]
    assert {"passes.pdf", "passes-tradeoff.pdf"} < {path.name for path in Path("figures/greedy").iterdir()}
    if shutil.which("pdflatex"):
        page = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True)
        assert page.returncode == 0 and b"Overfull" not in page.stdout, page.stdout.decode(errors="replace")

    Path("study.yaml").write_text(Path("study.yaml").read_text().replace("[1, 2, 4]", "[1, 2, 3, 4]"))
    new = reproduce("table-passes").items() - before.items()
    assert [json.loads(path.read_text())["settings"]["method"]["parameters"] for path, _ in new] == [
        {"passes": 3}
    ] * 2
    assert "Greedy++ (passes=3)" in (RESULTS / "tables/passes.md").read_text(encoding="utf-8")


def test_what_a_method_prints_stays_out_of_the_json(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STUDY, tmp_path / "study"))
    talk = "import ctypes\nprint('from Python')\nctypes.CDLL(None).puts(b'from C')\n"
    Path("greedy.py").write_text(Path("greedy.py").read_text() + talk)
    command = [CAP, "solve", "--dataset", "SYN-A", "--configfile", "study.yaml", "--json", "--method"]
    done = subprocess.run([*command, "greedy[passes=2]"], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["method"] == "greedy[passes=2]"
    assert "from Python" in done.stderr and "from C" in done.stderr
    assert (
        "choose from greedy[passes=1], "
        in subprocess.run([*command, "greedy"], capture_output=True, text=True).stderr
    )
