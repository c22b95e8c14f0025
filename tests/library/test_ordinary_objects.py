"""Python objects that are easily taken for a list of edges, or for their weights."""

import re
from datetime import date, timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from cap import (
    DensestSubhypergraph,
    InputError,
    SlidingWindow,
    densest_per_window,
    densest_set,
    vertex_densities,
)

BOUGHT = [[1, 1, 0, 0], [1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 0, 0], [1, 0, 0, 1]]
PAIRS = [("a", "b"), ("b", "c"), ("c", "d")]


def inserted(edges, weights=None):
    dense = DensestSubhypergraph(0)
    dense.insert_many(edges, weights)
    return dense


def added(edges, weights=None):
    window = SlidingWindow(10, 0)
    window.add_many([1] * len(edges), edges, weights)
    return window


def solved(edges, weights=None):
    return densest_set(edges, 0, weight=weights)


every_call = pytest.mark.parametrize("call", [solved, inserted, added])


@every_call
@pytest.mark.parametrize("padding", [None, np.nan, pd.NA])
def test_padding_is_no_vertex(call, padding):
    found = call([["a", "b", "c"], ["a", "b", padding], ["b", "c", padding]])
    assert (found.vertices, found.density) == ({"a", "b", "c"}, 1)


@every_call
@pytest.mark.parametrize(
    ("edges", "weights", "problem"),
    [
        (np.array([[2.0**60, 1]]), None, "passed through a float"),
        (np.array([[2**25, 1]], np.float32), None, "passed through a float"),
        ([(2.0**60, 1)], None, "passed through a float"),
        ([("a", "b", {"weight": 2})], None, "weight"),
        (pd.Series([2, 3, 4], pd.MultiIndex.from_tuples(PAIRS)), None, "index"),
        (PAIRS, {1: 5, 2: 6, 3: 7}, "not a dict"),
        (PAIRS, {5, 6, 7}, "not a set"),
    ],
)
def test_what_would_be_misread_is_refused(call, edges, weights, problem):
    with pytest.raises((InputError, TypeError), match=problem):
        call(edges, weights)


@every_call
@pytest.mark.parametrize(
    ("rows", "kind"), [(BOUGHT, "matrix of 0 and 1"), ([[0, 2, 3], [2, 0, 4], [3, 4, 0]], "adjacency matrix")]
)
def test_a_matrix_in_lists_draws_a_warning(call, rows, kind):
    with pytest.warns(UserWarning, match=kind):
        call(rows, None)


@every_call
@pytest.mark.parametrize("weights", [(4.5, 1, 2), (4, 1, 2)])
@pytest.mark.filterwarnings("error")
def test_weighted_triples_never_pass_in_silence(call, weights):
    with pytest.raises((InputError, UserWarning), match="weight"):
        call([(*pair, weight) for pair, weight in zip(PAIRS, weights, strict=True)])


@pytest.mark.parametrize("form", [np.array, list, pd.DataFrame])
@pytest.mark.filterwarnings("error")
def test_the_advice_on_a_matrix_gives_its_edges(form):
    with pytest.raises((InputError, TypeError, UserWarning)) as caught:
        densest_set(form(BOUGHT))
    advised = re.search(r"pass (\[.*\]), or", str(caught.value))[1]
    rows = eval(advised, {"numpy": np, "matrix": np.array(BOUGHT)})
    assert [list(row) for row in rows] == [[0, 1], [0, 1, 2], [1, 2], [0, 3]]


@pytest.mark.parametrize("form", [list, np.array])
def test_an_edge_of_weight_zero_adds_nothing(form):
    assert solved(PAIRS, form([0, 0.5, 0]))[:2] == ({"b", "c"}, Fraction(1, 4))
    assert solved(PAIRS, form([0, 0, 0])).vertices == set()
    assert vertex_densities(PAIRS, weight=form([2, 0, 0])) == {"a": 1, "b": 1, "c": 0, "d": 0}


@pytest.mark.parametrize(
    ("span", "inside"), [(timedelta(hours=12), "cd"), ("36h", "bcd"), ("2d", "bcd"), ("49h", "abcd")]
)
def test_a_span_of_hours_over_plain_dates(span, inside):
    window = SlidingWindow(span, 0)
    window.add_many([date(2025, 5, day) for day in (4, 5, 6)], PAIRS)
    assert (window.vertices, window.now) == (set(inside), date(2025, 5, 6))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({("a", "b"): 3, ("b", "c"): 1}, "if its values are their weights"),
        ([["a", "b", ""], ["a", "b", "c"]], "'' counts as a vertex"),
        (np.array([["a", "b", np.nan], ["a", "b", "c"]]), "'nan' counts as a vertex"),
        (list(pd.DataFrame({"u": ["a"], "v": ["b"]}).itertuples()), "index counts as a vertex"),
    ],
)
def test_valid_edges_that_are_probably_not_meant_get_a_warning(rows, said):
    for call in (densest_set, DensestSubhypergraph().insert_many):
        with pytest.warns(UserWarning, match=said):
            call(rows)


@pytest.mark.filterwarnings("error")
def test_a_dict_whose_values_are_given_as_weights_gets_none():
    counts = {("a", "b"): 3, ("b", "c"): 1}
    assert densest_set(counts, 0, weight=counts.values()).density == 1.5


LINKS = pd.DataFrame({"src": [1, 1, 2, 3], "dst": [2, 3, 3, 4]})
DAYS = pd.date_range("2025-05-01", periods=4)
bulk_calls = pytest.mark.parametrize("call", [densest_set, inserted])


@bulk_calls
def test_records_are_not_read_by_their_keys(call):
    with pytest.raises(TypeError, match="records"):
        call(LINKS.to_dict("records"))
    with pytest.warns(UserWarning, match="keys count as its vertices"):
        call([{"src": 1, "dst": 2}, {"src": 2, "dst": 3, "note": "x"}])


@bulk_calls
@pytest.mark.parametrize(
    "columns",
    [
        tuple(LINKS.to_numpy().T),
        [LINKS.src, LINKS.dst],
        LINKS.to_numpy().T.tolist(),
        LINKS.astype(str).to_numpy().T,
        (["a", "b", "c"], ["b", "c", "d"]),
        ([1, 1, 2, 3], [2, 3, 3, 4], [5, 5, 6, 7]),
    ],
)
def test_sources_and_targets_get_a_warning(call, columns):
    with pytest.warns(UserWarning, match=r"zip\(sources, targets\)"):
        call(columns)


@bulk_calls
@pytest.mark.parametrize("times", [DAYS, DAYS.date, DAYS.to_period(), DAYS.astype(str)])
@pytest.mark.parametrize("place", [0, 2])
def test_a_time_among_the_vertices_gets_a_warning(call, times, place):
    frame = LINKS.copy()
    frame.insert(place, "when", times)
    for rows in (frame.to_numpy(), list(frame.itertuples(index=False)), frame.to_records(index=False)):
        with pytest.warns(UserWarning, match="date or time"):
            call(rows)


@bulk_calls
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "edges",
    [
        [[1, 2, 3, 4], [2, 3, 4, 5]],
        [[1, 2, 3, 4], [1, 2, None, None]],
        [("ann", DAYS[0]), ("bob", DAYS[0])],
        [tuple(DAYS[:3]), tuple(DAYS[1:])],
        [{1: 0.5, 2: 0.5}, {2: 0.1, 3: 0.9}],
    ],
)
def test_edges_that_are_only_somewhat_like_those_get_none(call, edges):
    assert call(edges).density > 0


@pytest.mark.parametrize("form", [np.ma.array, lambda *given, mask: list(np.ma.array(*given, mask=mask))])
@pytest.mark.parametrize("names", [[1, 2, 3, 9], ["a", "b", "c", "z"]])
def test_a_masked_member_is_left_out(form, names):
    a, b, c, hidden = names
    cells = [form([u, hidden, v], mask=[0, 1, 0]) for u, v in [(a, b), (b, c), (a, c)]]
    found = densest_per_window(pd.DataFrame({"time": 1, "members": pd.Series(cells, dtype=object)}), bin=1)
    assert (found["vertices"][0], found["density"][0]) == ([a, b, c], 1)
