from fractions import Fraction
from pathlib import Path

import pytest

from cap import InputError
from cap_datasets.config import load_config, preset_names, resolve_config
from cap_harness.analysis.published import paper_results
from cap_harness.analysis.runs import read_runs
from cap_harness.planning import costs
from cap_harness.planning.plan import Cell, Plan, Variant, counted_runs, in_round
from cap_harness.results.collect import write_rows
from cap_harness.results.store import Store
from cap_harness.settings.methods import BUILT_IN


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan_for(**settings):
    return Plan(resolve_config(settings))


@pytest.mark.parametrize(
    "table", ["running-time", "quality", "query-frequency", "every-update", "ordinary-graphs"]
)
def test_the_paper_preset_plans_every_published_cell(table):
    planned, published = set(plan_for().cells_in(table)), paper_results(table).all
    assert published
    for key in (result.key for result in published):
        assert (
            Cell(Variant(key.dataset, key.query_factor), key.method, key.epsilon, key.query_mode) in planned
        )


def test_the_strict_preset_has_the_papers_protocol():
    plan = plan_for(preset="strict")
    assert plan.cells == plan_for().cells
    shared = Cell(Variant("GE"), "cap", Fraction(1, 10))
    assert set(plan.cells[shared]) == {"running-time", "quality", "data-size", "precision", "ablation"}
    assert (plan.time_limit(shared), plan.time_limit(Cell(Variant("GE"), "cap-tight", Fraction(1, 10)))) == (
        1800,
        300,
    )
    assert (len(plan.datasets), plan.looser_cell(shared)) == (11, None)
    assert not {"hwc", "idh"} & {cell.method for cell in plan.cells}


def test_the_rehearsal_has_the_papers_cells_on_each_look_alike():
    rehearsal = plan_for(preset="rehearsal")
    wanted = {
        f"SYN-{cell.path}": set(users)
        for cell, users in plan_for().cells.items()
        if cell.variant.dataset in {"DW", "GE", "SO", "AS", "SW"}
    }
    assert {cell.path: set(users) for cell, users in rehearsal.cells.items()} == wanted
    assert set(rehearsal.experiments) == set(plan_for().experiments)
    assert not rehearsal.missing
    assert set(map(rehearsal.time_limit, rehearsal.cells)) == {120}


def test_cheap_cells_run_first_and_repetitions_last():
    plan = plan_for()
    cells = plan.runnable.values()
    first = {cell.path: costs.first_run_priority(plan, cell) for cell in cells}
    assert costs.data_priority(plan, "AU") > first["AU/full/cap/eps1"] > first["GE/full/cap/eps1"]
    assert first["GE/full/cap/eps1"] > first["AU/full/cq/eps1"] > first["AU/full/cq/eps0.7"]
    observers = [costs.observer_priority(plan, cell) for cell in cells]
    one, two = ([costs.round_priority(cell, number) for cell in cells] for number in (1, 2))
    assert min(*first.values(), *observers) > max(one) and min(one) > max(two) and min(two) > 0
    assert sorted(range(len(one)), key=one.__getitem__) != sorted(range(len(two)), key=two.__getitem__)


@pytest.mark.parametrize(
    ("settings", "seconds", "shared", "numbers"),
    [
        ({}, 0.5, False, range(1, 16)),
        ({}, 0.5, True, range(2, 17)),
        ({}, 59, True, range(2, 5)),
        ({}, 61, True, range(1, 2)),
        ({}, None, True, range(1, 2)),
        ({"single_run_above": 2}, 3, True, range(1, 2)),
        ({"repetitions": 2}, 3, True, range(2, 4)),
        ({"repetitions": 2}, 61, True, range(1, 3)),
        ({"preset": "strict"}, 61, False, range(1, 4)),
    ],
)
def test_a_short_cells_time_comes_from_runs_made_alone(settings, seconds, shared, numbers):
    assert counted_runs(plan_for(**settings), seconds, shared=shared) == numbers
    assert in_round(numbers, 1) + in_round(numbers, 2) == [number for number in numbers if number > 1]


def cells_of(**settings):
    return {(cell.variant.dataset, cell.method) for cell in plan_for(**settings).cells}


def test_a_selection_runs_only_what_it_names():
    assert cells_of(only_datasets="AU,EM", only_methods=["cap"]) == {("AU", "cap"), ("EM", "cap")}
    assert cells_of(only_datasets="EN", only_methods="exact-cbc") == {("EN", "exact-cbc")}
    assert cells_of(only_experiments="excluded-methods", only_datasets="CB") == {
        ("CB", m) for m in ("cap", "hwc", "idh")
    }
    assert list(plan_for(only_experiments="quality,datasets").experiments) == ["datasets", "quality"]


def test_a_config_that_turns_the_papers_experiments_off_needs_none_of_its_data():
    on = [name for name in plan_for().experiments if name not in ("analysis", "running-time")]
    off = {name: {"enabled": False} for name in on}

    def analysed(timed, **entries):
        plan = plan_for(experiments=off | {"running-time": {"datasets": timed}} | entries)
        assert ("analysis" in plan.experiments) == any(cell.method == "cap-analysis" for cell in plan.cells)
        return {cell.variant.dataset for cell in plan.cells if cell.method == "cap-analysis"}

    assert analysed(["SYN-A"]) == set()
    assert analysed(["AU", "CB"]) == {"AU"}
    assert analysed(["AU"], analysis={"datasets": ["MA"]}) == {"MA"}
    assert len(cells_of(only_experiments="analysis")) == 11


def test_a_method_without_a_guarantee_joins_the_quality_table_without_more_runs():
    plan = plan_for()
    joined = {cell.method for cell in plan.cells_in("quality") if len(plan.cells[cell]) > 1} - {
        "cap",
        "cap-fast",
    }
    assert joined == {"udshp"}


def test_the_smoke_preset_runs_every_method_on_synthetic_data():
    plan = plan_for(preset="smoke")
    assert {cell.method for cell in plan.runnable.values()} == set(BUILT_IN)
    assert all("generate" in plan.config["datasets"][code] for code in plan.datasets)


def test_time_outs_are_inferred_from_the_next_looser_epsilon_only():
    plan, cell = plan_for(preset="quick"), lambda epsilon: Cell(Variant("AU"), "udshp", Fraction(epsilon))
    assert (plan.looser_cell(cell("0.2")), plan.looser_cell(cell(1))) == (cell("0.5"), None)


@pytest.mark.parametrize("preset", preset_names())
def test_offline_plans_only_the_data_at_hand(preset):
    plan = plan_for(preset=preset, offline="true")
    is_generated = preset in ("smoke", "rehearsal")
    assert plan.missing == ([] if is_generated else plan.datasets)
    assert bool(plan.runnable) == is_generated


def test_a_dataset_without_an_address_is_not_run_even_online_and_stays_labelled():
    plan = plan_for(preset="reference")
    assert plan.missing == ["AS-R"]
    write_rows(Store(plan), None, Path("runs.csv"))
    rows = [row for row in read_runs(Path("runs.csv")) if row["dataset"] == "AS-R"]
    assert {(row["status"], row["data_kind"], row["reason"]) for row in rows} == {
        ("not-run", "rebuilt", "the data is not at hand, and it has no download")
    }


def test_values_from_the_command_line_arrive_as_text():
    config = resolve_config({"offline": "false", "experiments": {"ablation": {"time_limit": "7"}}})
    assert (config["offline"], config["experiments"]["ablation"]["time_limit"]) == (False, 7)


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"preset": "fast"}, "preset: 'fast' is not one of"),
        ({"repetitons": 2}, "'repetitons' was unexpected"),
        ({"repetitions": 0}, "repetitions: 0 is"),
        ({"version": 2}, "version"),
        ({"subject": "mine"}, "subject: 'mine' is not one of"),
        ({"only_datasets": "XX"}, "--datasets.: 'XX' is not one of"),
        ({"only_datasets": "AU", "only_methods": "insdel"}, "no experiment runs"),
        ({"datasets": ["AU"]}, "datasets: .* is not of type 'object'"),
        ({"datasets": {"a/b": {"path": "x"}}}, "'a/b' does not match"),
        ({"experiments": {"quality": {"datasets": ["XX"]}}}, "experiments.quality.datasets: 'XX'"),
        ({"experiments": {"quality": {"methods": ["xx"]}}}, "experiments.quality.methods: 'xx'"),
        ({"experiments": {"quality": {"epsilons": [2]}}}, "experiments.quality.epsilons: epsilon must"),
        ({"experiments": {"quality": {"query_factors": [4]}}}, "only query-frequency"),
        ({"experiments": {"every-update": {"methods": ["di"]}}}, "size-only"),
        ({"methods": {"cap": {"python": "a:b"}}}, "built-in"),
        ({"methods": {"mine": {}}}, "either 'python' or 'command'"),
    ],
)
def test_a_bad_config_gets_one_line_that_names_the_place(settings, problem):
    with pytest.raises(InputError, match=problem) as caught:
        plan_for(**settings)
    assert "\n" not in str(caught.value)


def test_broken_yaml_names_its_line(tmp_path):
    (tmp_path / "mine.yaml").write_text("offline: true\ndatasets: [a\n")
    with pytest.raises(InputError, match=r"mine.yaml:\d: not valid YAML"):
        load_config([tmp_path / "mine.yaml"])


def test_one_cell_is_timed_twice_as_a_control_unless_the_repetitions_are_given():
    plan = Plan(resolve_config({}))
    (twin,) = plan.cells_in("control")
    assert twin.path == "DW/full/cap/eps0.1-control"
    assert plan.settings(twin) == plan.settings(plan.runnable["DW/full/cap/eps0.1"])
    assert not Plan(resolve_config({"repetitions": 3})).cells_in("control")


def test_the_reference_has_the_papers_limits_on_the_papers_data_and_only_it_plans_the_crossover():
    plan = Plan(resolve_config({"preset": "reference"}))
    limits = {code: plan.time_limit(plan.runnable[f"{code}/full/cq/eps1"]) for code in ("AU", "TA")}
    assert limits == {"AU": 1800, "TA": 20}
    factors = {(cell.variant.dataset, cell.variant.query_factor) for cell in plan.cells_in("crossover")}
    assert factors == {("AU", 1), ("AU", 4), ("AU", 16), ("AU", 64), ("WV", 1), ("WV", 4)}
    assert not Plan(resolve_config({})).cells_in("crossover")
