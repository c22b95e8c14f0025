"""Files as R, pandas, Gephi and social media leave them."""

import io
import json
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest

from cap import InputError, densest_per_window


def edges(stream):
    return sorted("".join(map(str, stream.named(stream.edge(edge)))) for edge in range(stream.edge_count))


def column(name, *cells):
    return pd.DataFrame({name: cells}).to_csv(index=False)


@pytest.mark.parametrize(
    "written", ["1.73456E+18", "1.73456e+18", "1.73456E18", "1,23457E+11", "2E+15", "1734560000000001024.0"]
)
@pytest.mark.parametrize(
    "form", ["post;user\n{0};a\n{0};b\n", "source;target\na;b\na;{0}\n", "n;tags\n1;a|b\n2;a|{0}\n"]
)
def test_an_id_that_passed_through_a_float_is_refused(read, form, written):
    with pytest.raises(InputError, match=r"line \d: .* passed through a float"):
        read(form.format(written), separator="|" if "tags" in form else None, bad_rows="skip")


@pytest.mark.parametrize(("kind", "large"), [("float64", 2**60), ("float32", 2**25), (object, 2.0**60)])
@pytest.mark.parametrize("role", ["post", "user"])
def test_so_is_a_column_of_large_floats(kind, large, role):
    frame = pd.DataFrame({"post": [1, 1], "user": [1, 2]}).assign(
        **{role: pd.Series([large, large], dtype=kind)}
    )
    with pytest.raises(InputError, match="passed through a float"):
        densest_per_window(frame, bin=None)


def test_ids_that_only_look_like_floats_stay(read):
    assert edges(read("source,target\n12e45678,1e+05\n1.5,123456789012345.0\n")) == [
        "1.5123456789012345.0",
        "12e456781e+05",
    ]


@pytest.mark.parametrize(
    "missing", ["NA", "NULL", r"\N", "NaN", "None", "<NA>", "n/a", "(null)", "-", "", "  "]
)
def test_rows_without_an_event_id_are_no_event_but_na_is_a_name(read, missing):
    rows = [("1", "a"), ("1", "NA"), (missing, "a"), ("2", "b"), ("2", "c"), (missing, "c")]
    as_csv = "paper,author\n" + "".join(f'"{paper}",{author}\n' for paper, author in rows)
    for text in (as_csv, "".join(json.dumps({"paper": p, "author": a}) + "\n" for p, a in rows)):
        with pytest.raises(InputError, match="the event id is missing"):
            read(text)
        assert edges(read(text, bad_rows="skip")) == ["NAa", "bc"]


LISTS = {
    "R": ['c("a", "b c")', "character(0)", "d e", 'c(x = "a", y = "d")'],
    "frozenset": ["frozenset({'a', 'b c'})", "frozenset()", "frozenset({'d e'})", "frozenset({'a', 'd'})"],
    "pandas": ["Index(['a', 'b c'], dtype='object')", "[]", "dict_keys(['d e'])", "deque(['a', 'd'])"],
    "Julia": ['Any["a", "b c"]', "[]", 'String["d e"]', 'SubString{String}["a", "d"]'],
    "missing": ['c("a", NA, "b c")', "[None]", "['d e', nan]", '[null, "a", "d"]'],
    "numpy": ["array(['a', 'b c'], dtype=object)", "[]", "[np.str_('d e')]", "[np.str_('a'), np.str_('d')]"],
}


@pytest.mark.parametrize("cells", LISTS.values(), ids=LISTS)
@pytest.mark.parametrize("separator", [None, ","])
def test_lists_as_programs_print_them(read, cells, separator):
    assert edges(read(column("tags", *cells), separator=separator)) == ["ab c", "ad"]
    beside = pd.DataFrame({"sender": "z", "mentions": cells}).to_csv(index=False)
    assert edges(read(beside, members=["sender", "mentions"], separator=separator)) == [
        "ab cz",
        "adz",
        "d ez",
    ]


def test_lists_as_spark_prints_them(read):
    assert edges(read(column("tags", "List(a, b)", "Set(b, c)", "Vector(d)"))) == ["ab", "bc"]


def test_a_missing_item_is_told_from_a_name(read):
    cells = ['["NA", "Nancy", NA]', "[1, 2, None]", "[NA, US]"]
    assert edges(read(column("tags", *cells))) == ["12", "NANancy", "NAUS"]


def test_comments_that_could_be_rows_are_pointed_out_and_the_advice_holds(read, caplog):
    rows = "#ai 17\n#ml 17\n5 6\n"
    assert edges(read(rows)) == ["56"]
    assert "took 2 lines" in caplog.text
    assert edges(read("source target\n" + rows)) == ["#ai17", "#ml17", "56"]


def test_a_table_with_many_zeros_is_no_matrix(read):
    assert edges(read("1 0 1 1\n2 0 1 1\n3 0 1 0\n")) == ["01", "02", "03"]
    assert edges(read("tags,a,b,c,d\nx|y,0,0,1,0\ny|z,0,1,0,0\nx|z,1,0,0,1\n")) == ["xy", "xz", "yz"]
    assert edges(read("user,club,a,b\nx,0,0,1\ny,0,1,0\nz,1,0,0\n", event="club")) == ["xy"]
    assert edges(read("source,target,a,b\n1,0,0,1\n2,0,1,0\n3,1,0,0\n")) == ["01", "02", "13"]


def test_a_duration_as_the_window_is_refused_by_name():
    with pytest.raises(InputError, match="a number of bins"):
        densest_per_window(pd.DataFrame({"u": [1], "v": [2], "t": [3]}), bin=1, window=pd.Timedelta("2h"))


def test_a_range_of_rs_is_not_taken_for_one_member(read):
    with pytest.raises(InputError, match="line 3: '1:3' is a range"):
        read(column("tags", "c(1, 5)", "1:3"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# a note\n#a #b\n#a c\nc d\n", ["#a#b", "#ac", "cd"]),
        ("#é,x,1\n#é,y,2\n#b,y,3\n", ["#by", "#éx", "#éy"]),
        ("#a x\ny x\n", ["#ax", "xy"]),
        ("#source target\n#Directed graph\na b\n", ["ab"]),
        ("#a b\na c\nb c\n", ["ac", "bc"]),
        ("#1 2\n1 3\n", ["13"]),
    ],
)
def test_hashtags_are_told_from_comments(read, text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("a.csv", "0,1,1\n1,0,1\n1,1,0\n", "matrix"),
        ("a.csv", "0,1,1\n1,0,1\n1,1,0", "matrix"),
        ("a.csv", "0,2,3\n2,0,5\n3,5,0\n", "matrix"),
        ("a.csv", '"","V1","V2","V3"\n"1",0,1,1\n"2",1,0,1\n"3",1,1,0\n', "matrix"),
        ("a.csv", "user,tea,jam,oil\nann,3,0,1\nbob,0,5,1\ncy,1,2,0\n", "matrix"),
        ("a.txt", "0 2 3 0\n2 0 4 1\n3 4 0 0\n0 1 0 0\n", "matrix"),
        ("a.csv", ",a,b,c\na,0,5,1\nb,5,0,0\nc,1,0,0\n", "matrix"),
        ("a.csv", '"a","b","c"\n"a",0,1,1\n"b",1,0,0\n"c",1,0,0\n', "matrix"),
        ("a.csv", "user,tea,jam,oil,rye\nann,1,0,1,0\nbob,0,1,1,0\ncy,1,1,0,1\n", "matrix"),
        ("a.csv", "tea,jam,oil\nTrue,False,True\nFalse,True,True\n", "matrix"),
        ("a.adjlist", "a b c\nb c\n", "adjacency list"),
        ("a.txt", "#x.py\n# GMT Tue May  6 09:00:00 2025\n# \na b c\nb c\n", "adjacency list"),
        ("a.sif", "a binds b c\n", "SIF"),
        ("a.txt", "a pp b\nb pp c\na pd c\n", "SIF"),
        ("a.txt", "c note\np hs 3 2\n1 2 3\n1 2\n", "PACE"),
        ("a.json", '{"nodes": [{"id": 1}, {"id": 2}], "edges": [{"source": 1, "target": 2}]}', "node-link"),
        ("a.xml", '<?xml version="1.0"?>\n<gexf><graph/></gexf>', "GEXF"),
        ("a.gv", "digraph G {\n a -> b;\n}\n", "DOT"),
        ("a.rds", b"X\n\0\0\0\3\0\4", "R's own format"),
        ("a.pkl", b"\x80\x05\x95", "pickle"),
    ],
)
def test_another_format_is_named_and_no_option_is_advised_that_would_misread_it(read, name, content, named):
    with pytest.raises(InputError, match=f"this is .*{named}") as caught:
        read(content, name, bad_rows="skip")
    assert "--" not in str(caught.value) or named == "PACE"


def test_valid_files_of_formats_that_are_read(read):
    gml = 'graph [ node [ id 0 x -Inf n "a\n\nb" ] node [ id 1 x NaN ] edge [ source 0 target 1 ] ]'
    xml = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    xml += '<graphml><graph><edge source="é" target="b"/></graph></graphml>'
    zeek = '{"ts": 1, "id.orig_h": "a", "id.resp_h": "b", "tags": []}\n' * 2
    assert edges(read(gml)) == ["01"]
    assert edges(read(xml.encode("latin-1"))) == ["bé"]
    assert edges(read("A title\n*Vertices 2\n*Edges\n1 2\n")) == ["12"]
    assert edges(read(zeek)) == edges(read(pa.compress(b"u,v\na,b\n", "zstd", asbytes=True))) == ["ab"]
    matrix = read("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1.5D+01\n", weight="weight")
    assert matrix.weights[0] / matrix.weight_scale == 15


def test_periods_in_parquet_are_their_dates(read):
    frame = pd.DataFrame({"date": pd.period_range("2024-01", periods=2, freq="M"), "u": "a", "v": "b"})
    assert read(frame.to_parquet(), bin="month").query_windows[1] == ("2024-02-01", "2024-02-29")


def test_split_events_makes_an_edge_for_each_bin(read):
    text = "url,user,time\nx,a,1\nx,b,9\ny,a,9\nx,b,10\nx,c,19\ny,c,11\n"
    options = {"event": "url", "members": "user", "bin": 10}
    with pytest.raises(InputError, match="--split-events"):
        read(text, **options)
    assert edges(read(text, split_events=True, **options)) == ["ab", "bc"]
    found = densest_per_window(pd.read_csv(io.StringIO(text)), split_events=True, **options)
    assert found["vertices"].tolist() == [["a", "b"], ["b", "c"]]


def test_solve_reads_a_pipe_and_says_how_to_join_files(cap, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"u,v\na,b\nu,v\nb,c\n")))
    assert "a, b, c" in cap("solve", "-", "--epsilon", "0")
    Path("parts").mkdir()
    for name in ("parts/1.csv", "parts/2.csv"):
        Path(name).write_text("u,v\na,b\n")
    assert "| cap solve -" in cap("solve", "parts/1.csv", "parts/2.csv", code=2)
    assert "| cap solve -" in cap("solve", "parts", code=2)


def test_sparse_and_categorical_columns_and_a_timedelta_as_the_bin():
    frame = pd.DataFrame({"source": ["a", 7, "c"], "target": [7, "c", "d"]}).astype("category")
    frame["time"] = pd.to_datetime(["2024-01-01 00:10", "2024-01-01 01:20", "2024-01-01 01:40"])
    frame["amount"] = pd.arrays.SparseArray([3, 3, 0], fill_value=0)
    found = densest_per_window(frame, bin=pd.Timedelta(minutes=90), weight="amount", epsilon=0)
    assert (found["vertices"].tolist(), found["density"][0]) == ([[7, "a", "c"], []], 2)
