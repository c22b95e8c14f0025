"""Tables that are easily misread are refused by their cause, and the advice that they get is right."""

import re

import pandas as pd
import pytest

from cap import InputError
from stream_views import insertions

PAIRS = [(21, 34), (34, 55), (21, 55), (55, 89)]
EDGES = list(map(set, PAIRS))


def refusal(read, content, name="data.txt", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    return str(caught.value).partition(name)[2]


def with_signs(form, plus="+", minus="-"):
    rows = [(plus, *pair) for pair in PAIRS] + [(minus, *PAIRS[0])]
    return "".join(form.format(s=s, u=u, v=v, t=t) + "\n" for t, (s, u, v) in enumerate(rows))


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("order", ["uvst", "suvt", "uvts", "tsuv", "suv", "uvs"])
def test_a_column_of_signs_is_refused_and_the_way_out_holds(read, order, delimiter, header):
    names = {"u": "source", "v": "target", "s": "op", "t": "time"}
    text = with_signs(delimiter.join(f"{{{key}}}" for key in order))
    text = (delimiter.join(map(names.get, order)) + "\n") * header + text
    assert "holds the signs + and -" in refusal(read, text)
    members = [order.index("u") + 1, order.index("v") + 1]
    assert insertions(read(text, recipe="calendar", members=members)) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        with_signs("{s} n{u} n{v} {t}"),
        with_signs("{s},{u},{v},{t}", minus="+"),
        with_signs("{u} {v} {s} {t}", minus="\N{MINUS SIGN}"),
        with_signs("{u} {v} {s} {t}") + "7 8 ? 9\n",
        with_signs("{s} {u} {v} 170000000{t}", "+1", "-1"),
        with_signs("{u} {v} {t} {s}", "1", "-1"),
    ],
)
def test_so_are_signs_in_other_spellings(read, text):
    assert "holds the signs" in refusal(read, text)


def test_a_dash_for_a_missing_value_is_no_sign_and_udshp_text_is_no_table(read):
    assert insertions(read("".join(f"{u} {v} - 5\n" for u, v in PAIRS))) == EDGES
    assert insertions(read("+ 0 1 2 7\n+ 0 1 7\n- 0 1 2\n")) == [{0, 1, 2}, {0, 1}]


def test_watch_refuses_signs_when_the_first_deletion_comes(cap, monkeypatch):
    lines = with_signs("{u} {v} {s} {t}").encode().splitlines(keepends=True)
    monkeypatch.setattr("cap.io.live.session.follow", lambda *_: lines)
    assert "holds the signs" in cap("watch", "-", "--window", "9", code=2)
    assert "21, 34" in cap("watch", "-", "--window", "9", "--recipe", "calendar")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "# a\nb 2\nc 0.5\n# b\nc 1\n"),
        ("a.txt", "# a\nb\nc\n# b\nc\n# d\n"),
        ("a.txt", "# 0\n1 4\n2 4\n# 1\n2 7\n"),
        ("a.txt", "# ann\ntea 1\njam 2\n# bob\ntea 1\n"),
        ("a.lgl", "# hub\na 1\nb 2\n"),
    ],
)
def test_lgl_is_named(read, name, text):
    assert "this is LGL" in refusal(read, text, name, bad_rows="skip")


@pytest.mark.parametrize("text", ["# old\n1 2\n# new\n1 3\n2 3\n", "# 2023\n1 2\n1 3\n# 2024\n2 3\n"])
def test_an_edge_list_in_titled_parts_is_not_lgl(read, text):
    assert insertions(read(text)) == [{1, 2}, {1, 3}, {2, 3}]


@pytest.mark.parametrize("options", [{}, {"bad_rows": "skip"}])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(PAIRS),
        pd.DataFrame(PAIRS).rename_axis("index"),
        pd.DataFrame(PAIRS, index=[7, 3, 9, 4]),
        pd.DataFrame([(*pair, 0.5) for pair in PAIRS]),
        pd.DataFrame(PAIRS, columns=[4, 6]),
    ],
)
def test_the_header_of_unnamed_columns_is_named_and_the_advice_holds(read, frame, delimiter, options):
    text = frame.to_csv(sep=delimiter)
    said = refusal(read, text, **options)
    assert "line 1: this looks like a header" in said
    assert insertions(read(text, header=1, members=re.findall(r"--members (\d)", said))) == EDGES


@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize("mark", ["", "#"])
@pytest.mark.parametrize("entry", [1, 1.0, 3])
def test_a_matrix_with_numbered_columns_is_named(read, entry, mark, delimiter):
    rows = [[entry, 0, entry, 0], [0, entry, entry, 0], [entry, 0, 0, entry]]
    text = pd.DataFrame(rows, index=[mark + name for name in ("ann", "bob", "cy")]).to_csv(sep=delimiter)
    assert "incidence matrix" in refusal(read, text)


@pytest.mark.parametrize(
    "form", ["2024-05-0{t} {u} {v} {words}", "{u} {v} 170000000{t} {words}", "{u} {v} {words}"]
)
def test_uneven_columns_that_are_not_used_get_the_advice_that_reads_them(read, form):
    notes = ["see you at noon", "", "thanks", "in room 12"]
    text = "".join(
        form.format(t=t, u=u, v=v, words=words) + "\n"
        for t, ((u, v), words) in enumerate(zip(PAIRS, notes, strict=True), 1)
    )
    said = refusal(read, text)
    assert not re.search("sets|skip", said)
    assert insertions(read(text, members=re.findall(r"--members (\d)", said))) == EDGES


def test_sets_are_advised_only_if_every_cell_could_be_a_member(read):
    assert "--format sets" in refusal(read, "a b c\nb c\na c d e\n" * 3)
    assert "--format sets" in refusal(read, "tea jam\negg ham oil\n")
    assert "--format sets" not in refusal(read, "ann bob likes\nbob cy knows\ncy ann likes\n" * 2)
    assert "--format sets" not in refusal(read, "ann 0.5 0.1 7 3\nbob 0.2 0.4 8 2\n")


@pytest.mark.parametrize("header", ["", "source,target,time\n"])
@pytest.mark.parametrize(("bad", "is_advised"), [([50], True), ([7, 50, 90], True), (range(5, 25), False)])
def test_skipping_is_advised_only_for_few_rows(read, header, bad, is_advised):
    text = header + "".join(f"{row},{row + 1},{'soon' if row in bad else 500}\n" for row in range(100))
    assert ("--bad-rows skip" in refusal(read, text, bin=1)) == is_advised


def test_skipping_is_not_advised_for_what_may_be_the_header(read):
    said = refusal(read, "1st,,3\n" + "".join(f"{row},{row + 1},500\n" for row in range(100)))
    assert "give --header 1" in said
    assert "skip" not in said


@pytest.mark.parametrize(
    ("third", "is_noted"), [("0.25 .5 1e-05 1.0", True), ("0 1 1 0", False), ("0.5 1.5 2.5 3.5", False)]
)
def test_fractions_stay_times_but_a_note_names_the_weight(read, caplog, third, is_noted):
    text = "".join(f"{u} {v} {value}\n" for (u, v), value in zip(PAIRS, third.split(), strict=True))
    assert read(text, weight=3).weights is not None
    assert "--weight" not in caplog.text
    assert read(text).query_windows is not None
    assert ("give --weight 3" in caplog.text) == is_noted
