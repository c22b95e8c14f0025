"""`cap solve --groups`, `--min-size`, `--around` and `--vertex-densities`, and densest_per_window's forms."""

import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from cap import InputError, densest_groups, densest_per_window, densest_set, vertex_densities
from cap.per_window.decomposing import densities_per_window, groups_per_window, large_set_per_window
from oracles import count_inside, random_stream, weighted_snapshots, with_random_weights

# January has three groups, February no events, and March one pair.
EVENTS = pd.DataFrame(
    [
        ("2024-01-02", "a|b", 1.5),
        ("2024-01-03", "b|c", 1.5),
        ("2024-01-04", "a|c", 1.5),
        ("2024-01-05", "c|d", 0.25),
        ("2024-01-06", "d|e", 1),
        ("2024-01-07", "@f|g|é", 0.75),
        ("2024-03-01", "a|e", 3),
    ],
    columns=["date", "tags", "amount"],
)
SOLVE = ("solve", "events.csv", "--bin", "month", "--members", "tags", "--weight", "amount")
KEYWORDS = {"bin": "month", "members": "tags", "weight": "amount"}


@pytest.fixture(autouse=True)
def events_file(cap):
    EVENTS.to_csv("events.csv", index=False)


@pytest.mark.parametrize("seed", range(4))
def test_each_window_is_solved_on_its_own_live_edges(seed):
    stream = with_random_weights(random_stream(seed), seed)
    answers = groups_per_window(stream, 3), large_set_per_window(stream, 5), densities_per_window(stream)
    for (edges, steps), groups, (large,), (vertices, densities) in zip(
        weighted_snapshots(stream), *answers, strict=True
    ):
        weights = [Fraction(step, stream.weight_scale) for step in steps]
        expected = densest_groups(edges, 3, weight=weights)
        assert [(set(one.vertices), one.weight / len(one.vertices), one.upper) for one in groups] == expected
        assert [one.edges for one in groups] == [count_inside(edges, one.vertices) for one in groups]
        exact = vertex_densities(edges, weight=weights)
        assert dict(zip(vertices, densities, strict=True)) == {v: float(value) for v, value in exact.items()}
        if len(exact) < 5:
            assert large.note == f"too few vertices: {len(exact)} of 5"
        else:
            assert large.upper == densest_set(edges, weight=weights, min_size=5).upper_bound
            assert len(large.vertices) >= 5 and large.weight == count_inside(edges, large.vertices, weights)


def test_json_gains_groups_and_its_own_answer_is_the_first(cap):
    plain, grouped = (
        json.loads(cap(*SOLVE, "--json", *more)) for more in (["--epsilon", "0"], ["--groups", "2"])
    )
    assert [query.pop("groups") for query in grouped["queries"]] == [
        [
            {"vertices": ["a", "b", "c"], "density": 1.5, "size": 3, "weight": 4.5},
            {"vertices": ["d", "e"], "density": 0.5, "size": 2, "weight": 1},
        ],
        [],
        [{"vertices": ["a", "e"], "density": 1.5, "size": 2, "weight": 3}],
    ]
    assert grouped["queries"] == plain["queries"]


def test_the_table_the_csv_and_the_dataframe_have_a_row_per_group(cap):
    lines = cap(*SOLVE, "--groups", "9", "-o", "groups.csv") + cap(*SOLVE, "--groups", "9")
    assert [line.split()[3:] for line in lines.splitlines()[1:6]] == [
        ["1", "1.500", "3", "a,", "b,", "c"],
        ["2", "0.500", "2", "d,", "e"],
        ["3", "0.250", "3", "@f,", "g,", "é"],
        ["-", "0.000", "0"],
        ["1", "1.500", "2", "a,", "e"],
    ]
    written, frame = (
        pd.read_csv("groups.csv", dtype={"group": "Int64"}),
        densest_per_window(EVENTS, groups=9, **KEYWORDS),
    )
    shared = ["start", "end", "group", "density", "edges", "size", "weight"]
    pd.testing.assert_frame_equal(written[shared], frame[shared])
    assert frame["group"].tolist() == [1, 2, 3, pd.NA, 1] and frame["vertices"][1] == ["d", "e"]


def test_a_window_with_too_few_vertices_says_so_and_the_others_go_on(cap):
    notes = ["too few vertices: 0 of 4", "too few vertices: 2 of 4"]
    table = cap(*SOLVE, "--min-size", "4")
    assert "1.188  1.282     4  a, b, c, d" in table and f"-      -     0  ({notes[1]})" in table
    content = json.loads(cap(*SOLVE, "--min-size", "4", "--json"))
    assert (content["epsilon"], content["min_size"]) == (None, 4)
    assert [(query["size"], query["upper"], query.get("note")) for query in content["queries"]] == [
        (4, 1.28125, None),
        *((0, None, note) for note in notes),
    ]
    cap(*SOLVE, "--min-size", "4", "-o", "sets.csv")
    written = pd.read_csv("sets.csv")
    for frame in (written, densest_per_window(EVENTS, min_size=4, **KEYWORDS)):
        assert frame["density"][0] == 1.1875 and frame["density"][1:].isna().all()
        assert frame["note"][1:].tolist() == notes
    assert all("epsilon does not apply" in text for text in (table, content["note"], written["method"][0]))


def test_vertex_densities_join_to_the_input(cap):
    for name in ("densities.csv", "densities.parquet"):
        cap(*SOLVE, "--vertex-densities", name)
    table = pd.read_parquet("densities.parquet")
    assert list(table) == ["window", "start", "end", "vertex", "density"]
    january = table[table["start"] == "2024-01-01"].set_index("vertex")["density"].to_dict()
    assert january == dict.fromkeys("abc", 1.5) | dict.fromkeys("de", 0.625) | dict.fromkeys(
        ["@f", "g", "é"], 0.25
    )
    assert table["density"].sum() == EVENTS["amount"].sum()
    pd.testing.assert_frame_equal(pd.read_csv("densities.csv"), table.replace({"@f": "'@f"}))


def test_weights_that_were_rounded_up_are_reported_as_written(cap):
    Path("dust.csv").write_text("u,v,w\na,b,4000000000000\nc,d,0.000000000002\n")
    solve = ("solve", "dust.csv", "--weight", "w", "--json", "--groups", "2")
    (query,) = json.loads(cap(*solve, "--vertex-densities", "densities.csv"))["queries"]
    assert [group["density"] for group in query["groups"]] == [2e12, 1e-12]
    assert pd.read_csv("densities.csv")["density"].tolist() == pytest.approx(
        [2e12, 2e12, 1e-12, 1e-12], abs=0
    )


def test_the_plot_shows_each_rank(cap):
    cap(*SOLVE, "--groups", "3", "--json", "--plot", "groups.svg")
    drawn = Path("groups.svg").read_text(encoding="utf-8")
    assert "group 3" in drawn and "@f" in drawn and "cap-fast" not in drawn
    cap(*SOLVE, "--min-size", "4", "--plot", "sets.svg")
    assert "min-size 4" in Path("sets.svg").read_text(encoding="utf-8")


def test_a_short_logarithmic_axis_has_plain_numbers(cap):
    Path("two.csv").write_text("u,v,w\na,b,10.2\nc,d,1\n")
    cap("solve", "two.csv", "--weight", "w", "--groups", "2", "--plot", "two.svg")
    drawn = Path("two.svg").read_text(encoding="utf-8")
    assert "0.5 -->" in drawn.replace("</text>", " -->") and "mathdefault" not in drawn


def test_the_plot_around_a_vertex_names_only_what_it_draws(cap):
    assert "the bound covers all sets" in cap(*SOLVE, "--around", "a", "--plot", "around.svg")
    drawn = Path("around.svg").read_text(encoding="utf-8")
    assert "around a, by a heuristic" in drawn and "density by window" in drawn and "bound" not in drawn


def test_around_reads_a_list_but_a_vertexs_own_name_comes_first(cap, caplog):
    def around(*words):
        content = json.loads(cap(*SOLVE, "--json", *(f"--around={word}" for word in words)))
        assert set(content["around"]) <= set(content["queries"][0]["vertices"])
        return content["around"]

    Path("seeds.txt").write_text("\ufeffa\r\n\r\n@f\r\n", encoding="utf-8")
    assert around("@seeds.txt", "a", "d") == ["a", "@f", "d"]
    assert around("@f") == around("@@f") == ["@f"]
    Path("f").write_text("b\n")
    assert (around("@f"), around("@./f")) == (["@f"], ["b"])
    assert "for the file, give @./f" in caplog.text
    assert "would replace the input" in cap(*SOLVE, "--around", "@seeds.txt", "-o", "seeds.txt", code=2)
    Path("seeds.txt").write_text("\n")
    assert "names no vertex" in cap(*SOLVE, "--around", "@seeds.txt", code=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--groups 0", "--groups must be at least 1, not 0"),
        ("--min-size -1", "--min-size must be at least 1, not -1"),
        ("--min-size 9", "events.csv: the least size is 9, but the number of vertices is 8"),
        ("--around @ff", "no such file, and '@ff' is not a vertex of the data; did you mean '@f'"),
        ("--groups 2 --min-size 2", "not allowed with"),
        ("--vertex-densities d.xlsx", "must end in one of .csv, .parquet"),
        ("--vertex-densities events.csv", "would replace the input"),
        ("--vertex-densities d.csv -o x/../d.csv", "--vertex-densities and --output name the same file"),
    ],
)
def test_mistakes_are_named(cap, options, message):
    assert message in cap(*SOLVE, *options.split(), code=2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [({"groups": 0}, "at least 1"), ({"min_size": 9}, "is 8"), ({"groups": 2, "min_size": 2}, "not both")],
)
def test_mistakes_are_named_for_a_dataframe(keywords, message):
    with pytest.raises(InputError, match=message):
        densest_per_window(EVENTS, **KEYWORDS, **keywords)
