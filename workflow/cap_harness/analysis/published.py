"""The paper's numbers, in the same form as ours."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from cap_datasets.config import read_yaml
from cap_datasets.project import PROJECT, Config
from cap_harness.analysis.cells import Result, Results
from cap_harness.analysis.runs import CellKey
from cap_harness.results.runs_format import STREAM_STATISTICS
from cap_harness.settings.methods import BUILT_IN, CHECKED_GUARANTEES


@cache
def published() -> Config:
    """The content of config/published.yaml: the paper's tables and claims."""
    return read_yaml(PROJECT / "config" / "published.yaml")


def paper_statistics(dataset: str) -> dict[str, int] | None:
    """A dataset's row in the paper's table of datasets, if it has one."""
    row = published()["datasets"].get(dataset)
    return dict(zip(STREAM_STATISTICS, row[1:], strict=True)) if row else None


def with_settings(key: CellKey, settings: dict[str, Any]) -> CellKey:
    """A key with some fields replaced by values as config/published.yaml writes them."""
    exact: dict[str, Any] = {"epsilon": Fraction(str(settings["epsilon"]))} if "epsilon" in settings else {}
    return key._replace(**(settings | exact))


@cache
def paper_results(experiment: str) -> Results:
    """The cells that the paper prints for an experiment; none for those that it only plots."""
    if experiment == "datasets":
        return Results(_result(CellKey(code, "cap", None), "seconds", 0) for code in published()["datasets"])
    table = published()["tables"].get(experiment)
    if table is None:
        return Results([])
    measure = "seconds" if "seconds" in table else "min_ratio"
    ((setting, choices),) = table["along"].items()
    results = []
    for dataset, methods in table[measure].items():
        for method, values in methods.items():
            for i, choice in enumerate(choices):
                key = with_settings(CellKey(dataset, method, None), table.get("at", {}) | {setting: choice})
                key = key if BUILT_IN[method].uses_epsilon else key._replace(epsilon=None)
                result = _result(key, measure, values[i] if isinstance(values, list) else values)
                if speedup := table.get("speedups", {}).get(method, {}).get(dataset):
                    result.measures["printed_speedup"] = speedup
                results.append(result)
    return Results(results)


def paper_datasets(experiment: str) -> list[str]:
    """The datasets on which the paper runs an experiment."""
    if printed := paper_results(experiment).datasets():
        return list(printed)
    claims = [claim for claim in published()["claims"] if claim["experiment"] == experiment]
    return list(dict.fromkeys(code for claim in claims for code in claim["cells"]))


def with_stand_ins_labelled(results: Results, experiment: str) -> Results:
    """In one of the paper's experiments, the results with a label on each real dataset that it lacks."""
    if not paper_datasets(experiment):
        return results
    labelled = (replace(r, stands_in=r.is_real and not paper_statistics(r.key.dataset)) for r in results.all)
    return Results(labelled, results.subject)


def beside_the_papers(results: Results, experiment: str) -> Results:
    """The paper's table: each of its datasets, run or not, with its values; then those that stand in."""
    paper = paper_results(experiment)
    order = paper_datasets(experiment)

    def counterpart(result: Result) -> Result | None:
        key = result.key._replace(method=result.stands_for or result.key.method)
        if experiment == "datasets":
            key = CellKey(result.key.dataset, "cap", None)
        same_stream = experiment == "datasets" or result.statistics in ({}, paper[key].statistics)
        return paper[key] if key in paper and result.data_kind == "real" and same_stream else None

    # A missing dataset gets the cells that the others have, as far as the paper has them.
    shapes = {result.key._replace(dataset=""): result.method_title for result in results.all}
    absent = [
        Result(key._replace(dataset=code), dataset_title=published()["datasets"][code][0], method_title=title)
        for code in order
        if code not in results.datasets()
        for key, title in shapes.items()
    ]
    missing = [cell for cell in absent if counterpart(cell) or not paper.all]
    cells = [*with_stand_ins_labelled(results, experiment).all, *missing]
    cells.sort(key=lambda cell: order.index(cell.key.dataset) if cell.key.dataset in order else len(order))
    return Results((replace(cell, paper=counterpart(cell)) for cell in cells), results.subject)


def _result(key: CellKey, measure: str, value: Any) -> Result:
    statistics = paper_statistics(key.dataset) or {}
    statistics["queries"] *= key.query_factor
    measures = {measure: value} | ({"graph_seconds": value} if measure == "seconds" else {})
    return Result(
        key,
        "time-limit" if value == "TL" else "ok",
        dataset_title=published()["datasets"][key.dataset][0],
        method_title=BUILT_IN[key.method].title,
        statistics=statistics,
        time_limit=published()["time_limit"],
        guaranteed=BUILT_IN[key.method].guarantee in CHECKED_GUARANTEES,
        measures={} if value == "TL" else measures,
    )
