"""Parameters, experiments and datasets of one's own, as they reach the plan."""

from pathlib import Path

import pytest

from cap import InputError
from cap_datasets.config import resolve_config
from cap_harness.planning.plan import Plan
from cap_harness.rendering.outputs import planned_outputs
from cap_harness.settings.experiments import KINDS

GRID = {"python": "a:B", "parameters": {"passes": [1, 2], "mode": ["a/b", "a_b", True]}}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan_for(**settings):
    return Plan(resolve_config({"preset": "smoke", **settings}))


def joined(plan, code):
    return [name for name, entry in plan.experiments.items() if code in entry["datasets"]]


def test_each_combination_is_a_cell_with_a_folder_and_settings_of_its_own():
    plan = plan_for(methods={"mine": GRID}, only_methods="mine")
    cells = [cell for cell in plan.cells if cell.epsilon == 1]
    assert len({cell.path for cell in cells}) == len(cells) == 6
    assert all(cell.path.count("/") == 3 for cell in cells)
    assert plan.settings(cells[1])["method"]["parameters"] == {"mode": "a/b", "passes": 2}
    assert plan.methods[cells[-1].method].title == "mine (mode=true, passes=2)"


def test_adding_a_value_leaves_the_other_cells_as_they_were():
    few, more = (plan_for(methods={"m": {"python": "a:B", "parameters": {"k": k}}}) for k in (1, [3, 1]))
    assert all(more.settings(cell) == few.settings(cell) and cell.path in more.runnable for cell in few.cells)


def test_one_combination_can_be_selected_and_be_the_subject():
    plan = plan_for(methods={"mine": GRID}, only_methods="cap,mine[mode=a_b,passes=2]", subject="mine")
    assert {cell.method for cell in plan.cells} == {"cap", "mine[mode=a_b,passes=2]"}
    assert plan.subject == "mine[mode=a/b,passes=1]"


def test_a_number_that_yaml_leaves_as_text_is_a_number():
    plan = plan_for(methods={"m": {"python": "a:B", "parameters": {"rate": ["1e-3"]}}})
    assert plan.methods["m[rate=0.001]"].parameters == {"rate": 0.001}


@pytest.mark.parametrize("like", KINDS)
def test_an_experiment_like_a_built_in_one_has_its_cells_and_its_output(like):
    plan = plan_for(experiments={"mine": {"like": like}})
    assert set(plan.cells_in("mine")) == set(plan.cells_in(like)) - (
        {cell for cell in plan.cells if cell.method == "udshp"} if like == "quality" else set()
    )
    shown = planned_outputs(plan)[f"{KINDS[like].form}-mine"]
    assert (shown.layout, shown.experiment) == (KINDS[like], "mine")


def test_an_experiment_is_on_though_its_model_is_off_and_a_varied_parameter_gets_a_plot():
    own = {"like": "crossover", "datasets": ["SYN-A"], "methods": ["mine"]}
    plan = plan_for(preset="paper", methods={"mine": GRID}, experiments={"own": own})
    assert {name for name in planned_outputs(plan) if "own" in name} == {
        "figure-own",
        "figure-own-parameters",
    }
    assert "crossover" not in plan.experiments and "figure-running-time" not in planned_outputs(plan)


def test_a_dataset_joins_the_experiments_that_it_names_and_replaces_none():
    plan = plan_for(
        datasets={
            "MINE": {"path": "a.csv", "experiments": ["precision"]},
            "EN": {"experiments": ["ablation"]},
        }
    )
    assert (joined(plan, "MINE"), joined(plan, "EN")) == (["datasets", "precision"], ["ablation"])
    assert plan.experiments["precision"]["datasets"] == ["SYN-A", "MINE"]
    assert Plan(plan.config).cells == plan.cells


def test_a_graph_joins_no_table_of_hypergraphs_unless_asked():
    Path("pairs.txt").write_text("1 2\n2 3\n")
    Path("sets.csv").write_text("members\na|b|c\n")
    own = {
        "G": {"path": "pairs.txt"},
        "H": {"path": "sets.csv"},
        "R": {"url": "http://a/b", "recipe": "toggles"},
    }
    plan = plan_for(datasets=own, methods={"mine": {"python": "a:B"}})
    assert joined(plan, "G") == joined(plan, "R") == ["datasets", "ordinary-graphs"]
    assert joined(plan, "H") == ["datasets", "running-time", "quality"]
    assert "mine" in plan.experiments["ordinary-graphs"]["methods"]
    assert joined(plan_for(only_datasets="MO"), "MO") == ["datasets", "ordinary-graphs"]
    asked = plan_for(datasets=own, experiments={"quality": {"datasets": ["G"]}})
    assert joined(asked, "G") == ["datasets", "quality"]


def test_a_name_gives_a_study_its_own_folders():
    plan = plan_for(name="mine")
    assert (plan.paths.results, plan.paths.figures) == ("results/mine", "figures/mine")


def grid(**parameters):
    return {"methods": {"m": {"python": "a:B", "parameters": parameters}}}


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"name": "../up"}, "name: '../up' does not match"),
        ({"name": "reference"}, "name: results/reference belongs to the preset"),
        (
            {"experiments": {"mine": {}}},
            "experiments.mine: give it `like:` with one of datasets, running-time",
        ),
        ({"experiments": {"mine": {"like": "time"}}}, "experiments.mine.like: 'time' is not one of datasets"),
        ({"experiments": {"memory": {"like": "quality"}}}, "experiments.memory: this name belongs"),
        ({"experiments": {"quality": {"like": "precision"}}}, "experiments.quality: this name belongs"),
        (
            {"experiments": {"mine": {"like": "quality", "epsilon": [1]}}},
            "experiments.mine: .* the keys are .*epsilons",
        ),
        (
            {"datasets": {"D": {"path": "a", "experiments": ["time"]}}},
            "datasets.D.experiments: 'time' is not one of",
        ),
        (grid(k=[]), "methods.m.parameters.k: "),
        (grid(k=[[1]]), "methods.m.parameters.k"),
        (grid(k=[1, "1"]), "parameters.k: a value is given twice"),
        (grid(epsilon=[1]), "parameters.epsilon: choose a name other than"),
        (grid(**{key: list(range(100)) for key in "abcde"}), "10,000,000,000 combinations"),
        (grid(k=list(range(501))), "methods.m.parameters: the grid has 1,002 cells"),
        (grid(k=[1]) | {"subject": "m[k=2]"}, r"subject: .* is not one of m\[k=1\]$"),
        ({"methods": {"m": {"command": ["a"], "parameters": {"k": [1]}}}}, "the command never uses it"),
        (
            {"methods": {"m": {"command": ["a"]}}, "experiments": {"latency": {"methods": ["m"]}}},
            "experiments.latency.methods: m cannot run here",
        ),
    ],
)
def test_a_bad_study_gets_one_line_that_names_the_key(settings, problem):
    with pytest.raises(InputError, match=problem) as caught:
        plan_for(**settings)
    assert "\n" not in str(caught.value)
