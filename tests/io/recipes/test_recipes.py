"""Each recipe against a plain replay of its rule."""

import lzma
import random
from collections import Counter

import numpy as np
import pytest

from cap import InputError
from cap.io.base.arrays import Rows
from stream_views import insertions, transcript


def updates_of(stream):
    return [line for line in transcript(stream) if line[0] != "="]


def table(rows):
    return "time,members\n" + "".join(f"{time},{'|'.join(map(str, members))}\n" for time, members in rows)


def edge_lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("seed", range(30))
def test_calendar_window_follows_the_rule(read, seed):
    rng = random.Random(seed)
    width, window, first_bin = rng.choice([1, 3, 7]), rng.choice([1, 2, 5, 200]), rng.choice([-99, -1])
    rows = [(rng.randrange(-20, 40), rng.choices(range(5), k=rng.randint(1, 4))) for _ in range(70)]
    kept = [(t // width, frozenset(e)) for t, e in rows if len(set(e)) > 1 and t // width >= first_bin]
    first, last = min(t for t, _ in kept), max(t for t, _ in kept)
    live, expected = {}, []
    for now in range(first, last + 1):
        for edge in [edge for edge, since in live.items() if since == now - window]:
            del live[edge]
            expected.append(("-", edge))
        for edge in [edge for t, edge in kept if t == now]:
            if edge not in live:
                live[edge] = now
                expected.append(("+", edge))
        if now >= first + window - 1 or now == last:
            expected.append(("=", now))
    assert (
        transcript(read(table(rows), bin=width, window=window, first_bin=first_bin, repeats="skip"))
        == expected
    )


def test_dropped_rows_are_counted(read, caplog):
    with caplog.at_level("INFO", "cap"):
        read(table([(0, "ab"), (1, "ab"), (1, "ba"), (1, "a"), (1, "cc"), (1, "bc")]), bin=1, first_bin=1)
    assert "6 events make 2 edges; 2 had fewer than two members, and 1 repeated" in caplog.text
    assert "1 came before bin 1" in caplog.text


def test_long_rows_that_differ_only_at_one_end_have_different_identities():
    base = [2**27 - 1] * 9
    rows = [[1, *base], [2, *base], [*base, 1], [*base, 2], [1, *base], base]
    identities = Rows.from_sizes(np.array([len(row) for row in rows]), np.concatenate(rows)).identities()
    assert [[a == b for a in identities] for b in identities] == [[a == b for a in rows] for b in rows]


def test_toggles_follow_the_rule(read):
    rows = [divmod(number, 12) for number in random.Random(1).choices(range(144), k=80)] + [(99, 99)]
    pairs = sorted({tuple(sorted(row)) for row in rows if row[0] != row[1]})
    rng, order = random.Random(0), list(range(len(pairs)))
    rng.shuffle(order)
    live, expected = set(), []
    for index in order[: len(pairs) // 2] + [rng.randrange(len(pairs)) for _ in range(20_000)]:
        expected.append(("-" if index in live else "+", frozenset(pairs[index])))
        live ^= {index}
    stream = read(edge_lines(rows), recipe="toggles")
    assert updates_of(stream) == expected
    assert stream.names == sorted({vertex for pair in pairs for vertex in pair})
    assert stream.query_labels == [*range(100, len(expected), 100), len(expected)]


@pytest.mark.parametrize("seed", range(10))
def test_sliding_window_follows_the_rule(read, seed):
    rng = random.Random(seed)
    rows = [(*rng.sample(range(5), 2), 3, rng.randrange(80) / 2) for _ in range(60)]
    held, expected = [], []
    for now, pair in sorted((time, tuple(sorted((u, v)))) for u, v, _, time in rows):
        while held and held[0][0] < now - 6:
            _, old = held.pop(0)
            if all(other != old for _, other in held):
                expected.append(("-", frozenset(old)))
        if all(other != pair for _, other in held):
            expected.append(("+", frozenset(pair)))
        held.append((now, pair))
    assert updates_of(read(edge_lines(rows), recipe="sliding", bin=3, window=2)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_signed_events_follow_the_rule(read, seed):
    rng = random.Random(seed)
    rows = [
        (rng.randrange(7), rng.randrange(7), rng.choice(["+1", "1", "-1"]), rng.randrange(30))
        for _ in range(150)
    ]
    rows += [(50, 51, "-1", 0)]
    ordered = [(u, v, int(sign)) for u, v, sign, _ in sorted(rows, key=lambda row: row[3]) if u != v]
    counts, dropped = Counter(), set()
    for u, v, sign in ordered:
        counts[u, v] += sign
        if counts[u, v] < 0:
            dropped.add(frozenset((u, v)))
    counts, expected = Counter(), []
    for u, v, sign in ordered:
        if (pair := frozenset((u, v))) not in dropped:
            was_live = counts[pair] > 0
            counts[pair] += sign
            if was_live != (counts[pair] > 0):
                expected.append(("-" if was_live else "+", pair))
    packed = lzma.compress(("% a note\n# another\n" + edge_lines(rows)).encode())
    stream = read(packed, "links.xz", recipe="signed", drop_unmatched=True)
    assert updates_of(stream) == expected
    assert stream.names == [*range(7), 50, 51]


def test_an_unmatched_deletion_names_its_line(read):
    with pytest.raises(InputError, match=r"line 3: deletes the link 2 1, which is not live"):
        read("# links\n1 2 +1 5\n2 1 -1 6\n", recipe="signed")


def test_a_column_of_signs_needs_a_recipe_unless_the_header_gives_it(read):
    lines = "1 2 1 5\n1 2 -1 6\n"
    with pytest.raises(InputError, match="--recipe signed"):
        read(lines)
    assert [sign for sign, _ in transcript(read("% asym dynamic\n" + lines))] == ["+", "-", "="]


def test_without_a_bin_everything_is_one_window(read):
    stream = read("1 2 10\n2 3 99\n2 1 50\n")
    assert insertions(stream) == [{1, 2}, {2, 3}]
    assert stream.query_windows == [("10", "99")]
    assert read("1 2\n2 3\n").query_steps.tolist() == [2]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 2 0\n2 3 9000000000000\n", {"bin": 1}, "too narrow for times from 0 to 9000000000000"),
        ("1 2 0.5\n2 3 9e15\n", {"bin": "1e-9"}, "too narrow"),
        ("1 2\n", {"bin": 1}, "found no times"),
        ("1 2 3\n", {"window": 2}, "give --bin too"),
        ("1 2 3\n", {"bin": 1, "window": 0}, "from 1 to"),
        ("1 2 3\n", {"bin": 1, "first_bin": 4}, "past the last bin, 3"),
        ("1 2 3\n", {"bin": 1, "recipe": "toggles"}, "--bin does not apply"),
        ("1 2 3\n", {"recipe": "sliding"}, "needs --bin"),
        ("1 2 7 3\n", {"recipe": "signed"}, r"line 1: the sign must be \+1 or -1"),
        ("1 1\n", {"recipe": "toggles"}, "every edge is a loop"),
        ("1 1\n", {}, "no event has two or more members"),
        (table([(0, "abc")]), {"recipe": "toggles"}, "line 2: this recipe takes pairs"),
        pytest.param(table([(0, range(2**15))]), {}, "line 2: an edge has 32,768 vertices", id="rank"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    "comment", ["# u v delta time", "% source target weight time", "# n=3\n#u v sign time"]
)
def test_signed_events_may_start_with_a_comment_that_names_their_columns(cap, tmp_path, comment):
    (tmp_path / "signed.txt").write_text(f"{comment}\n1 2 1 5\n2 3 1 6\n1 2 -1 7\n")
    cap("stream", "signed.txt", "--recipe", "signed", "-o", "out.txt")
    assert (tmp_path / "out.txt").read_text() == "3 2\n+ 0 1 0\n+ 1 2 0\n- 0 1\n= 3\n"
