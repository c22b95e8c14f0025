import json
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from cap.io.base.options import Options
from cap.io.inputs import read_input
from cap.io.recipes.schedules import first_updates, vertex_sample
from cap.io.streamfiles.binary import load_stream, save_stream
from cap_datasets.windows import densest_per_window
from oracles import (
    brute_force,
    count_inside,
    outside_file,
    outside_results,
    random_stream,
    recount,
    weighted_snapshots,
    with_random_weights,
)


def solved(cap, *arguments):
    return json.loads(cap("solve", *map(str, arguments), "--epsilon", "0", "--json"))["queries"]


@pytest.mark.parametrize("seed", range(24))
def test_each_window_is_right_for_exactly_its_events(seed):
    rng, window, repeats = random.Random(seed), 1 + seed % 4, ("count", "count", "renew")[seed % 3]
    weighted = seed % 3 > 0
    events = [
        (
            rng.randrange(60),
            rng.sample(range(5), rng.choice([2, 2, 3])),
            Fraction(rng.choice([1, 25, 10**6]), 100) if weighted else 1,
        )
        for _ in range(50)
    ]
    frame = pd.DataFrame([(t, m, float(w)) for t, m, w in events], columns=["time", "members", "kg"])
    table = densest_per_window(
        frame, bin=5, window=window, epsilon=0, repeats=repeats, weight="kg" if weighted else None
    )
    for row in table.itertuples():
        edges, weights = recount(events, int(row.end), 5 * window, repeats)
        optimum, largest = brute_force(edges, weights)
        assert (set(row.vertices), row.density, row.edges) == (
            largest,
            float(optimum),
            count_inside(edges, largest),
        )
        assert row.weight == float(optimum * len(largest))
        assert optimum <= row.upper_bound


HIF = {
    "edges": [{"edge": "x", "weight": 7.5}, {"edge": "y", "attrs": {"weight": 1}}],
    "incidences": [{"edge": e, "node": v, "weight": 99} for e, v in (("x", 1), ("x", 2), ("y", 2), ("y", 3))],
}


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("source,target,amount\n1,2,5\n2,1,2.5\n2,3,1\n", "amount"),
        ("source;target;amount\n1;2;7,5\n2;3;1\n", "3"),
        ("event,member,kg\nx,1,15/2\nx,2,15/2\ny,2,1\ny,3,1\n", "kg"),
        ("1 2 7.5\n2 3 1\n", "3"),
        ("% sym posweighted\n1 2 75e-1 100\n2\t3 1 200\n", "weight"),
        ("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 7.5\n3 2 1\n3 1 0\n", "3"),
        (json.dumps(HIF), "weight"),
    ],
)
def test_weights_are_used_when_asked_for_and_only_then(cap, tmp_path, text, column):
    (tmp_path / "in").write_text(text)
    (weighted,), (plain,) = solved(cap, "in", "--weight", column), solved(cap, "in")
    assert [weighted[key] for key in ("vertices", "weight", "edges", "upper")] == [[1, 2], 7.5, 1, 3.75]
    assert [plain[key] for key in ("vertices", "weight", "edges")] == [[1, 2, 3], 2, 2]


@pytest.mark.parametrize(
    "cell", ["-2", "(2.00)", "2-", "", "NaN", "inf", "1e300", "5k", "2 MIO", "1/0", "5%"]
)
def test_a_bad_weight_is_named_and_can_be_skipped(cap, tmp_path, cell):
    (tmp_path / "in").write_text(f"source,target,w\na,b,4\nb,c,{cell}\nc,d,1\n")
    assert "line 3: the weight" in cap("solve", "in", "--weight", "w", code=2)
    assert solved(cap, "in", "--weight", "w", "--bad-rows", "skip")[0]["weight"] == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve in --weight w --method cap", "takes no weights"),
        ("solve in --repeats count --method udshp", "takes no weights"),
        ("solve in --weight w --recipe toggles", "does not apply"),
        ("solve in --weight w --members source --event w2", "not among"),
        ("solve in --weight w --members source --event target", "differ in weight"),
        *(
            (f"stream in --weight w -o out --to {to}", "cannot hold weights")
            for to in ("udshp", "updates", "seq")
        ),
    ],
)
def test_weights_are_never_dropped_silently(cap, tmp_path, arguments, cause):
    (tmp_path / "in").write_text("source,target,w\na,b,4\nc,b,1\n")
    assert cause in cap(*arguments.split(), code=2)
    assert not (tmp_path / "out").exists()


def test_edges_listed_in_both_directions_are_pointed_out(tmp_path, caplog):
    (tmp_path / "in").write_text("1 2 3\n2 3 4\n2 1 3\n3 2 4\n")
    assert read_input(tmp_path / "in", Options(weight=3)).weights.tolist() == [6, 8]
    assert "counts twice" in caplog.text
    assert read_input(tmp_path / "in", Options(weight=3, repeats="renew")).weights.tolist() == [3, 4]


def test_only_a_weighted_stream_is_stored_in_version_2(tmp_path):
    plain = random_stream(1)
    for version, stream in enumerate([plain, with_random_weights(plain, 1)], 1):
        save_stream(stream, tmp_path / "s")
        again = load_stream(tmp_path / "s")
        assert (tmp_path / "s").read_bytes()[8] == version
        assert (list(weighted_snapshots(again)), again.weight_scale) == (
            list(weighted_snapshots(stream)),
            stream.weight_scale,
        )


def test_slices_and_samples_keep_each_edges_weight():
    stream = with_random_weights(random_stream(2), 2)
    assert list(weighted_snapshots(first_updates(stream, 20))) == list(weighted_snapshots(stream))[:21]
    sample = vertex_sample(stream, 80)
    kept = [edge for edge in range(stream.edge_count) if set(stream.edge(edge)) <= set(sample.names)]
    assert np.array_equal(sample.weights, stream.weights[kept])


def counted(rows):
    return [(Fraction(row["optimum_count"]), int(row["size_count"])) for row in rows]


@pytest.mark.real_data
def test_counted_months_of_mathoverflow(cap):
    expected = counted(outside_results("MO-month-3.tsv"))
    found = solved(
        cap, outside_file("sx-mathoverflow.txt.gz"), "--bin", "month", "--window", 3, "--repeats", "count"
    )
    assert [(Fraction(query["weight"], query["size"]), query["size"]) for query in found] == expected


@pytest.mark.real_data
def test_counted_hours_of_darpa(cap):
    rows = outside_results("DARPA-hours.tsv")
    outside_file("darpa_original.zip")
    found = {query["window"][0][:16]: query for query in solved(cap, "--dataset", "DARPA", "--offline")}
    hours = [found[row["hour"]] for row in rows]
    assert [(Fraction(hour["weight"], hour["size"] or 1), hour["size"]) for hour in hours] == counted(rows)


@pytest.mark.real_data
def test_the_reply_graph_with_its_weights(cap):
    (found,) = solved(cap, outside_file("reply_week1_feb18.txt"), "--weight", 3)
    assert Fraction(found["weight"], found["size"]) == Fraction(806, 3)
