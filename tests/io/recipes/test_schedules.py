from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

from cap import InputError
from cap.io.recipes.schedules import first_bins, first_updates, vertex_sample, with_query_frequency
from cap_datasets.synthetic import generate
from oracles import random_stream
from stream_views import contents, transcript

SHAPE = {"vertices": 23, "events": 300, "bins": 7, "window": 3}


@pytest.mark.parametrize("length", [60, 90, 700])
def test_added_queries_take_the_nearest_free_position_to_each_midpoint(length):
    stream = random_stream(length, length=length)
    total = len(stream.updates)
    original = [0, total // 8 + 1, total // 8 + 1, total]
    stream = replace(stream, query_steps=np.array(original), query_labels=list("abcd"))
    added = []
    for interval in range(60):
        middle = int(Fraction(total, 60) * (interval + Fraction(1, 2))) + 1
        free = set(range(1, total + 1)) - {*original, *added}
        added.append(min((abs(step - middle), step) for step in free)[1])
    for factor, steps in {1: [], 4: added[2::5], 16: added}.items():
        denser = with_query_frequency(stream, factor)
        assert denser.query_steps.tolist() == sorted(original + steps)
        assert len(denser.query_steps) == 4 * factor
        assert [label for label in denser.query_labels if isinstance(label, str)] == list("abcd")


def test_too_few_updates_for_the_added_queries():
    with pytest.raises(InputError, match="too few"):
        with_query_frequency(random_stream(0), 4)


def test_vertex_samples_are_nested_and_induced():
    stream = generate(**SHAPE)
    samples = {percent: vertex_sample(stream, percent) for percent in (1, 20, 40, 60, 80, 100)}
    for percent, sample in samples.items():
        chosen = set(sample.names)
        assert (len(chosen), sample.rank) == (percent * stream.n // 100, stream.rank)
        assert transcript(sample) == [
            (s, item) for s, item in transcript(stream) if s == "=" or item <= chosen
        ]
    assert all(set(a.names) < set(b.names) for a, b in pairwise(samples.values()))
    assert vertex_sample(stream, 40, seed=1).names != samples[40].names


@pytest.mark.real_data
def test_a_seeded_sample_is_the_authors(real_stream, catalogue):
    assert (catalogue["GE"]["sample_seed"], catalogue["SO"]["sample_seed"]) == (20260928, 20260929)
    assert len(vertex_sample(real_stream("AU"), 40, seed=7).updates) == 29_043


@pytest.mark.parametrize("k", range(1, 9))
def test_the_first_bins_are_the_stream_of_those_bins(read, k):
    rows = [f"{row % 5} {row % 7 + 5} {10 + row // 6}\n" for row in range(42)]
    whole, start = (read("".join(part), bin=1, window=3) for part in (rows, rows[: 6 * k]))
    assert transcript(first_bins(whole, k)) == transcript(start)


def test_a_graph_stream_counts_queries_as_bins():
    assert first_bins(generate(**SHAPE, query_every=50), 2).query_steps.tolist() == [50, 100]


@pytest.mark.parametrize("k", [1, 50, 120])
def test_the_first_updates_end_with_one_query(k):
    stream = generate(**SHAPE, query_every=50)
    assert transcript(first_updates(stream, k)) == [*transcript(stream)[: k + (k - 1) // 50], ("=", k)]


def test_generated_data_depends_only_on_its_seed():
    assert contents(generate(**SHAPE)) == contents(generate(**SHAPE)) != contents(generate(**SHAPE, seed=1))
