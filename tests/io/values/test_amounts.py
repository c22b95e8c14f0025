"""Amounts as banks, shops and blockchains write them."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from cap import InputError, densest_per_window
from cap.io.recipes.schedules import first_updates, vertex_sample
from cap.io.streamfiles.binary import load_stream, save_stream
from oracles import brute_force, recount
from stream_views import contents


def payments(cells):
    return "from\tto\tsum\n" + "".join(f"a{row}\tb{row}\t{cell}\n" for row, cell in enumerate(cells))


def weights(read, cells, **options):
    stream = read(payments(cells), weight="sum", **options)
    return [Fraction(count, stream.weight_scale) for count in stream.weights.tolist()]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["4.000", "12,5"], "4000 12.5"),
        (["4,000", "12.5"], "4000 12.5"),
        (["4.125", "0.125"], "4.125 0.125"),
        (["4,125", "1234,125"], "4.125 1234.125"),
        (["1.234.567", "4.000"], "1234567 4000"),
        (["1 234,50 €", "7\xa0000 EUR", "€ 3,-", "12\u202f345,6"], "1234.5 7000 3 12345.6"),
        (["CHF 1'234.50", "Fr. 2’000.–", "Fr.5"], "1234.5 2000 5"),
        (["$4,000", "$ 7", "US$12", "$3 USD"], "4000 7 12 3"),
        (["$4,000", "$3,50"], "4 3.5"),
        (["₹1,23,456.75", "Rs. 20"], "123456.75 20"),
        (["R$ 1.500,00", "15,5 brl"], "1500 15.5"),
        (["12,50 kr.", "1.000 kr"], "12.5 1000"),
        (["1.500e3", "2,5E-1", "+3", "'4", ".5", "6."], "1500 0.25 3 4 0.5 6"),
        (["1/3", "2.5", "2/7"], "1/3 2.5 2/7"),
        (["0", "0,00", "-0", "2"], "2"),
        (["3" + "0" * 30, "45" + "0" * 28], "3e30 4.5e29"),
        (["1e-30", "0." + "0" * 28 + "25"], "1e-30 2.5e-29"),
        (["999999999999999", "1"], "999999999999999 1"),
    ],
)
def test_a_column_is_read_by_one_convention(read, caplog, cells, values):
    assert weights(read, cells) == list(map(Fraction, values.split()))
    assert not caplog.records


@pytest.mark.parametrize("seed", range(12))
def test_formatted_amounts_are_the_plain_ones(read, monkeypatch, seed):
    monkeypatch.setattr("cap.io.base.arrays.BLOCK_ROWS", 7)
    rng = random.Random(seed)
    thousands, decimal = rng.choice([",.", ".,", " ,", " .", "'.", "\xa0,"])
    form = rng.choice(["{}", "€{}", "{} €", "EUR {}", "{}EUR"])
    values = [Decimal(rng.randint(1, 10 ** rng.randint(1, 11))) / rng.choice([1, 100]) for _ in range(40)]
    cells = [form.format(f"{value:,}".translate({44: thousands, 46: decimal})) for value in values]
    assert weights(read, cells) == values


@pytest.mark.parametrize("bad_rows", [None, "skip"])
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["7", "4.000"], "line 3: the weight '4.000' may have a thousands mark .* --decimal ','"),
        (["4,000 €", "7"], "line 2: .* --decimal"),
        (["1.5", "2", "3", "2,5"], "line 5: .* another decimal mark than '1.5' on line 2"),
        (["$5", "$6", "€7"], "line 4: .* another currency"),
        (["0", "0.0"], "every event has the weight 0"),
    ],
)
def test_what_the_column_leaves_open_is_refused_and_never_skipped(read, cells, message, bad_rows):
    with pytest.raises(InputError, match=message) as refusal:
        weights(read, cells, bad_rows=bad_rows)
    assert "--bad-rows" not in str(refusal.value)


def test_the_option_settles_it(read):
    assert weights(read, ["4.000", "7"], decimal=",") == [4000, 7]
    assert weights(read, ["4.000", "7"], decimal=".") == [4, 7]
    with pytest.raises(InputError, match=r"line 3: .* decimal point; check it and --decimal$"):
        weights(read, ["7", "1,5", "8"], decimal=".")
    frame = pd.DataFrame({"u": ["a"], "v": ["b"], "sum": ["4.000"], "typed": [4.125]})
    with pytest.raises(InputError, match=r"give decimal='\.' or decimal=','"):
        densest_per_window(frame, bin=None, weight="sum")
    assert densest_per_window(frame, bin=None, weight="sum", decimal=",")["weight"][0] == 4000
    assert densest_per_window(frame, bin=None, weight="typed", decimal=",")["weight"][0] == 4.125


def test_a_format_with_a_decimal_point_needs_no_option(read):
    for text in (
        "% sym posweighted\n1 2 4.125\n",
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 4.125\n",
    ):
        stream = read(text, weight=3)
        assert stream.weights[0] / stream.weight_scale == 4.125


def test_a_column_of_several_currencies_is_pointed_out(read, caplog):
    read("from,to,sum,Currency\na,b,1,EUR\nb,c,2,JPY\n", weight="sum")
    assert "holds both 'EUR' and 'JPY'" in caplog.text


def test_a_zero_moves_the_clock():
    frame = pd.DataFrame({"t": [1, 2, 4], "u": list("abc"), "v": list("xyz"), "w": [0, 6, 0]})
    assert densest_per_window(frame, bin=1, weight="w", epsilon=0)["density"].tolist() == [0, 3, 0, 0]


@pytest.mark.parametrize("epsilon", ["0", "0.1", "0.000001"])
@pytest.mark.parametrize("seed", range(8))
def test_with_wei_and_dust_each_density_is_true_and_each_bound_holds(cap, caplog, seed, epsilon):
    rng, repeats = random.Random(seed), ("count", "renew")[seed % 2]
    unit = Decimal(10) ** rng.choice([-18, 0])
    amounts = [rng.randint(1, 10 ** rng.choice([1, 1, 12, 23])) * unit for _ in range(40)]
    events = [(rng.randrange(60), rng.sample(range(5), 2), amount) for amount in amounts]
    Path("e.csv").write_text("t,u,v,w\n" + "".join(f"{t},{u},{v},{w:f}\n" for t, (u, v), w in events))
    options = f"--bin 4 --window 2 --weight w --repeats {repeats} --epsilon {epsilon} --json"
    queries = json.loads(cap("solve", "e.csv", *options.split()))["queries"]
    assert "rounded up" in caplog.text
    exact = [(time, members, Fraction(amount)) for time, members, amount in events]
    for query in queries:
        edges, true = recount(exact, int(query["window"][1]), 8, repeats)
        inside = sum(weight for edge, weight in zip(edges, true, strict=True) if edge <= {*query["vertices"]})
        assert query["weight"] == pytest.approx(inside, rel=1e-14, abs=0)
        optimum = brute_force(edges, true)[0]
        assert optimum <= Fraction(query["upper"])
        slack = Fraction(max(amounts)) / 10**9
        assert optimum <= inside / max(query["size"], 1) * (1 + Fraction(epsilon)) + slack


@pytest.mark.parametrize("cells", [["1e30", "2e30", "3e30"], ["40.5", "1e-18", "7"]])
def test_such_weights_survive_saving_and_slicing(read, tmp_path, cells):
    stream = read(payments(cells), weight="sum")
    save_stream(stream, tmp_path / "s")
    again = load_stream(tmp_path / "s")
    assert (tmp_path / "s").read_bytes()[8] == 3
    assert (contents(again), again.weight_scale) == (contents(stream), stream.weight_scale)
    assert str(again.unrounded_weights) == str(stream.unrounded_weights)
    assert first_updates(again, 2).edge_count == 2 > vertex_sample(again, 50).edge_count
