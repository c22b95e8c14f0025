"""The recipes of docs/architecture.md, followed to the letter in a copy of the harness."""

import shutil
from pathlib import Path

from cap_datasets.project import PROJECT
from harness.tiny_workflow import RESULTS, configure, snakemake, table

METHOD = """
from cap.method import Answer, Solver


class Everything(Solver):
    def __init__(self, stream, epsilon):
        self.stream, self.edges = stream, 0

    def advance(self, start, stop):
        self.edges += sum(1 if update >= 0 else -1 for update in self.stream.updates[start:stop].tolist())

    def query(self):
        return Answer(list(range(self.stream.n)) if self.edges else [], self.edges)
"""
METHOD_RECORD = """
    BuiltIn("everything", "Everything", "cap_baselines.everything:Everything", guarantee="none",
            description="It answers with all vertices."),
"""
TABLE = """

def states_table(results):
    rows = [[Entry(cell.method_title), Entry(cell.status)] for cell in results.all]
    return ResultTable("How each run ended.", ["Method", "State"], [rows])
"""
KIND_RECORD = '\n    "states": Layout("table", "tables:states_table", heading="The states of runs"),'


def insert(file, after, text):
    source = file.read_text(encoding="utf-8")
    assert source.count(after) == 1
    file.write_text(source.replace(after, after + text), encoding="utf-8")


def test_a_new_method_and_a_new_kind_of_experiment_reach_the_report(tmp_path, monkeypatch):
    code = tmp_path / "code"
    harness = shutil.copytree(PROJECT / "workflow/cap_harness", code / "cap_harness")
    baselines = shutil.copytree(PROJECT / "baselines/cap_baselines", code / "cap_baselines")
    monkeypatch.setenv("PYTHONPATH", str(code))
    monkeypatch.chdir(tmp_path)

    (baselines / "everything.py").write_text(METHOD)
    insert(harness / "settings/methods.py", "_METHODS = (", METHOD_RECORD)

    with (harness / "rendering/tables.py").open("a") as tables:
        tables.write(TABLE)
    insert(harness / "settings/experiments.py", "KINDS = {", KIND_RECORD)

    configure({"enabled": False})
    entry = "  states: {datasets: [SYN-A], methods: [everything], epsilons: [1]}"
    insert(Path("mine.yaml"), "experiments:", "\n" + entry)
    snakemake("table-states", "report")

    assert table("tables/states.csv") == [{"Method": "Everything", "State": "ok"}]
    report = (RESULTS / "report.html").read_text(encoding="utf-8")
    assert "How each run ended." in report.partition("<h3>The states of runs</h3>")[2]
    assert "<dt>Everything</dt><dd>It answers with all vertices.</dd>" in report
