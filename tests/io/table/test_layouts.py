"""Files in the shape of real exports: each is read rightly, or refused with the option that settles it."""

import bz2
import gzip
import io
import json
import logging
import re
import tarfile
from datetime import datetime

import pandas as pd
import pytest

from cap import InputError
from cap.io.base.options import Options
from cap.io.inputs import read_input
from format_samples import workbook, zipped
from stream_views import contents, insertions

PATH = [{1, 2}, {2, 3}, {3, 4}]
LETTERS = [{"a", "b"}, {"b", "c"}]
CONTACTS = "500 7 8\n520 8 9\n540 7 9\n560 9 6\n"
MATRIX = "%%MatrixMarket matrix coordinate "


def case(name, content, edges, **options):
    return pytest.param(content, options, edges, id=name)


@pytest.mark.parametrize("block_rows", [1, 1000])
@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        case("time first", CONTACTS, [{7, 8}, {8, 9}, {7, 9}, {9, 6}], time=1),
        case("members by number", CONTACTS, [{7, 8}, {8, 9}, {7, 9}, {9, 6}], members=[2, 3], bin=20),
        case("date first", "2020-01-05,a,b\n2020-01-06,b,c\n", LETTERS, bin="day"),
        case("date and list", "2020-01-05,a|b\n2020-01-06,b|c\n", LETTERS, bin="day", delimiter=","),
        case("date and clock", "a b 2020-01-05 10:00\nb c 2020-01-05 11:00\n", LETTERS, bin="1h"),
        case("time before weight", "a b 1600000000 3\nb c 1600090000 1\n", LETTERS, bin="month"),
        case("t i j", "t i j\n20 1 2\n40 2 3\n60 3 4\n", PATH, bin=20),
        case("commented header", "# time src dst\n20 1 2\n40 2 3\n60 3 4\n", PATH, bin=20),
        case("named in a comment", "# p|q|kind\n1|2|0\n2|3|0\n3|4|1\n", PATH, members=["p", "q"]),
        case("text columns", "1 2 likes 5\n2 3 hates 6\n3 4 likes 7\n", PATH, bin=1),
        case("label with spaces", "1 2 old friend\n2 3 new foe\n3 4 foe\n", PATH),
        case("rare label", "1,2,5,\n2,3,5,probe\n3,4,6,\n", PATH, bin=1),
        case("pipes", "1|2|9\n2|3|9\n3|4|9\n", PATH),
        case("pipes and dates", "a|b|2020-01-05 10:00\nb|c|2020-01-05 11:00\n", LETTERS, bin="1h"),
        case("pipes in names", "x|1 y\ny z\n", [{"x|1", "y"}, {"y", "z"}]),
        case("long delimiter", "1::2::5::9\n2::3::4::9\n3::4::4::9\n", PATH, delimiter="::"),
        case("networkx", "1 2 {}\n2 3 {'weight': 2, 'c': 'x y'}\n3 4 {}\n", PATH),
        case("networkx data", "a b {'w': 2, 'k': 1}\nb c {'w': 1, 'k': 1}\n", LETTERS),
        case("counts", "4 3\n1 2 7\n2 3 7\n3 4 7\n", PATH),
        case("counts from 0", "3 2\n0 1\n1 2\n", [{0, 1}, {1, 2}]),
        case("counts of a clique", "3 3\n1 2\n2 3\n1 3\n", [{1, 2}, {2, 3}, {1, 3}]),
        case("counts by option", "4 3\n1 2\n2 3\n3 4\n", PATH, header=1),
        case("no counts by option", "3 2\n0 1\n1 2\n", [{3, 2}, {0, 1}, {1, 2}], header=0),
        case("sets", "1 2\n# note\n2 3 4\n5\n", [{1, 2}, {2, 3, 4}], format="sets"),
        case("baskets", 'tea\nrye bread,"jam, red"\n', [{"rye bread", "jam, red"}], format="sets"),
        case("hashtags", "#a #b\n#b #c\n", [{"#a", "#b"}, {"#b", "#c"}], format="sets"),
        case("braces", "{1, 2}\n{2, 3}\n{3,4}\n", PATH, format="sets"),
        case("konect spacing", "% sym posweighted\n1\t2 1e-05\n2 3\t.5\n3\t4\t2\n", PATH),
        case("konect optional", "% asym signed\n1 2\n2 3 -1 77\n3 4 +1\n", PATH),
        case("matrix", MATRIX + "real symmetric\n% c\n4 4 4\n2 1 .5\n3 2 1\n4 1 0.0\n4 3 -2\n", PATH),
        case("oblong", MATRIX + "pattern general\n1 2 1\n1 1\n", [{"row 1", "column 1"}]),
        case(
            "mirrored",
            MATRIX + "pattern symmetric\n2 2 1\n2 1\n",
            [{"row 2", "column 1"}, {"row 1", "column 2"}],
            sides=True,
        ),
        case("tensor", "1 1 1 0.5\n", [{"column1 1", "column2 1", "column3 1"}], format="tensor"),
        case("sides", "user,item\n0,0\n", [{"user 0", "item 0"}], members=["user", "item"], sides=True),
        case("numbers under a header", "who,whom\n1,2\n2,3\n3,4\n", PATH, members=[1, 2]),
        case("no header", "a,b\nb,c\n", LETTERS, members=["1", "2"]),
        case("header by option", "note\nx,y\na,b\nb,c\n", LETTERS, members=[1, 2], header=2),
        case("a name before a number", "2,1,time\na,b,5\nb,c,5\n", LETTERS, members=["1", "2"]),
        case("event by number", "k a\nm b\nk b\nm c\n", LETTERS, event=1),
        case("two keys", "card,day,item\n1,5,a\n1,6,b\n1,5,b\n1,6,c\n", LETTERS, event=["card", "day"]),
        case("no event", "id,tags\n1,a b\n1,b c\n", LETTERS, event="none"),
        case(
            "receipt over midnight",
            "receipt,item,time\n1,a,2024-03-01 23:59\n1,b,2024-03-02 00:01\n",
            LETTERS[:1],
            bin="day",
        ),
        case("prose", "title,authors,abstract\nx,a;b,from a to b in time\ny,b;c,tags by date\n", LETTERS),
        case("data like a header", "x,tags,y\n1,a;b,z\nuser,b;c,time\n", LETTERS),
        case("digit", "src,dst,3d,2020\n1,2,0,0\n2,3,0,0\n3,4,0,0\n", PATH),
        case("row names", '"from","to","w"\n"1","a","b",3\n"2","b","c",4\n', LETTERS),
        case("more cells", "src,dst,features\n1,2,0,1,5\n2,3,0,1,5\n3,4,1,1,5\n", PATH),
        case("floats beside integers", "src,dst\n1,2.0\n2,3.0\n3,4.0\n4,\n", PATH),
        case(
            "initials",
            'authors\n"Ng, A., Wu, B.-C., Jr., Li, É."\n',
            [{"Ng, A.", "Wu, B.-C., Jr.", "Li, É."}],
        ),
        case("initials first", 'authors\n"A. Ng, B. Wu"\n', [{"A. Ng", "B. Wu"}]),
        case("two tag styles", "tags,year\n<a><b>,1\n|b|c|,2\n", LETTERS),
        case("list and text", 'tags,year\n"[""a"", ""b""]",1\nb;c,2\n', LETTERS),
        case("two separators", "tags\na|b\nb c\n", LETTERS, separator=["|", " "]),
        case("first names", "people\nAl Bo\nBo Cy\nAl Cy\n", [{"Al", "Bo"}, {"Bo", "Cy"}, {"Al", "Cy"}]),
        case("escapes", "tags\n\"['it\\'s', '\\u00e9,']\"\n", [{"it's", "é,"}]),
        case("open quote unused", 'tags\tnote\na|b\t"so\nb|c\t5" and "x\n', LETTERS),
        case("bytes unused", b"tags,note\na|b,caf\xe9\nb|c,x\0y\n", LETTERS),
        case("return unused", "tags,note,n\na|b,x\rp|q,1\nb|c,z,2\n", LETTERS),
        case("comma unused", "time,tags,note\n1,a|b,well, now\n2,b|c,x\n3,b|c,x\n", LETTERS),
        case("time unused", "year,tags\n2020,a|b\nn.d.,b|c\n", LETTERS),
        case("weight unused", "1 2 x 5\n2 3 1 6\n3 4 1 7\n", PATH, bin=1),
    ],
)
def test_a_layout_is_read_rightly(read, monkeypatch, block_rows, content, options, edges):
    monkeypatch.setattr("cap.io.base.arrays.BLOCK_ROWS", block_rows)
    monkeypatch.setattr("cap.io.table.body.BLOCK_BYTES", block_rows)
    assert insertions(read(content, **options)) == edges


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CONTACTS, {}, "give --time 1 --members 2 --members 3"),
        ("1600000000 1 2 A B\n1600000020 3 4 A A\n", {}, "give --time 1"),
        ("1 2\n2 3\n1 2 3\n", {}, "line 3: .* give --format sets"),
        ("a b c\nb c d\n", {}, "--format sets"),
        ("x y\n1 2\n2 3\n", {}, "line 1: name the members column with --members"),
        ("g|1 g|2\ng|2 g|3\n", {}, "give --delimiter"),
        ("5 9\n1 2 1\n2 3 1\n", {}, "announces 9 edges, but 2 follow"),
        (MATRIX + "pattern general\n2 2 3\n1 2\n", {}, "has 1 entries, but announces 3"),
        (MATRIX + "pattern general\n2 2 1\n1 3\n", {}, "line 3: the index '3' is not from 1 to 2"),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n", {}, "only the coordinate format"),
        (
            "goods\nred wine\nrye bread\nred wine\ngreen tea\nrye bread\n",
            {"members": "goods"},
            "one member or",
        ),
        ("authors\nAnn Lee\nBo Wu\nCy Ng\n", {}, "may be one member or several"),
        ('authors\n"Lee, Ann and Wu, Bo"\n', {}, "--separator ' and '"),
        ('authors\n"Lee, A, Wu, B"\n"Ng, C, Wu, B"\n', {}, "may hold initials"),
        ("tags\na|b\nb|c\na c\n", {}, "line 4: it is unclear what separates"),
        ("tags\n\"[{'id': 1}, {'id': 2}]\"\n", {}, "holds lists or records"),
        ("from,to\na,b;c\nb,c\n", {}, "'b;c' may be several members; give --separator ';'"),
        ('tags,n\n"a|b" x,1\n', {}, "line 2: a quote is misplaced"),
        (b"tags,n\na|b,1\na|\0,2\n", {}, "line 3: a NUL byte"),
        ('n,tags,note\n1,a|b,"x\n\ny"\n2,a|c,z,z\n', {"members": "note"}, "line 5: expected 3 cells"),
        ('time,tags,note\n1,"a,b",x\n2,b,c,x\n3,"a,c",x\n', {}, "line 3: expected 3 cells, found 4"),
        ("from,to,w\nx,a,b,1\ny,b,c,1\nz,a,c,1\n", {}, "add a name for the first column"),
        (
            "order,item,date\n1,a,2024-03-01\n1,b,2024-03-09\n",
            {},
            "give --split-events .* --event 'order' --event 'date'",
        ),
        ("k,item,date\n1,a,2024-03-01\n1,b,2024-03-09\n", {"event": "k", "bin": "day"}, "across bins"),
        ("tags\na|b\n", {"sides": True}, "--sides needs two or more columns"),
        ("1 2\n", {"members": [1, 5]}, "--members '5' is not among the columns 1 to 2"),
        ("1 2 3\n", {"members": [1, 2], "time": 2}, "has another role"),
        ("date,tags\n1,a b\n", {"members": "tgas"}, "'tgas' is not among the columns 'date', 'tags'"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", {}, "Git LFS pointer"),
        ('{"network-type": "odd", "incidences": []}', {}, "network-type 'odd'"),
        ("7\n", {"format": "tensor", "weight": 1}, "no column for the members"),
        ("1 2\n", {"format": "udshp"}, "does not start as the udshp format does"),
    ],
)
def test_what_is_unclear_is_refused(read, content, options, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        ("userId,movieId\n1,1\n1,2\n", {"members": [1, 2]}, "share ids such as '1'.* --sides"),
        (MATRIX + "pattern general\n2 2 1\n1 2\n", {}, "give --sides"),
        ("1 2 3\n1 2 4\n1 3 4\n2 3 4\n", {}, "give --format sets"),
        ("3 2\n1 2\n1 3\n", {}, "give --header 1"),
        ("p,q,r\na,b,NA\n", {"members": ["p", "q", "r"]}, "'NA' was read as a member's name"),
        ("".join(f"{v} {v + 1}\n" for v in range(50)) + "Total 50\n", {}, "except for 1 such as 'Total'"),
        ("a b\n#c d\n", {}, "for comments; the first is line 2"),
        ('n,tags,note\n1,a|b,"x\n2,b|c,y"\n', {}, "line 2: a quoted cell holds what look like further rows"),
        ("year,tags\n2020,a|b\n,b|c\n", {}, "line 3: the time is missing; with no --bin, 'year' is not used"),
    ],
)
def test_what_is_doubtful_gets_a_warning(read, caplog, content, options, warning):
    read(content, **options)
    (record,) = [record for record in caplog.records if record.levelno == logging.WARNING]
    assert re.search(warning, record.getMessage())


@pytest.mark.parametrize(
    "header", ["source,target", "from_user,to_user", "Author1,Author2", "sender,receiver"]
)
def test_columns_of_one_kind_share_ids_without_a_warning(read, caplog, header):
    read(f"{header}\n1,2\n2,3\n3,1\n", members=[1, 2])
    assert caplog.records == []


def test_one_line_says_how_each_column_was_read(read, caplog):
    with caplog.at_level("INFO", "cap"):
        read("Title\nday;tags;note\n13/01/2020;a|b;x\n", time="day", bin="day")
    assert caplog.messages[0].partition(": ")[2] == (
        "read as a table, parted by ';', with a header on line 2; "
        "'day': time (dates in the order dmy); 'tags': members, split at '|'; 'note': not used"
    )


def test_a_guessed_time_can_be_turned_off(read):
    assert read("1 2 5\n").query_windows == [("5", "5")]
    assert read("1 2 5\n", time="none").query_windows is None


def test_bad_rows_are_skipped_only_on_request_and_only_a_few(read, caplog):
    good = "a,b,07/30/1998-05:31\nb,c,07/30/1998-23:59\n" * 2
    bad = "c,d,07/32/1998-05:31\nd\n,e,07/30/1998-05:31\n"
    with pytest.raises(InputError, match="line 6: expected 3 columns"):
        read(good + bad, bin="day")
    stream = read(good + bad, bin="day", bad_rows="skip")
    assert (insertions(stream), stream.query_windows) == (LETTERS, [("1998-07-30", "1998-07-30")])
    assert "left out 3 of 7 rows; the first is line 5: '07/32/1998-05:31' is not a date" in caplog.text
    with pytest.raises(InputError, match="6 of 10 rows cannot be read, too many"):
        read(good + bad * 2, bin="day", bad_rows="skip", members=[1, 2])


def test_line_numbers_hold_across_blocks_and_quoted_breaks(read, monkeypatch):
    monkeypatch.setattr("cap.io.table.body.BLOCK_BYTES", 7)
    rows = "".join(f'{row},a|{row},"one\n""two"",\n\nthree"\n\n' for row in range(30))
    assert len(insertions(read("time,tags,note\n" + rows, bin=1))) == 30
    with pytest.raises(InputError, match="line 152: the time 'x'"):
        read("time,tags,note\n" + rows + "x,a|b,c\n", bin=1)


def test_archives_of_one_data_file(read, tmp_path):
    edges = b"% sym unweighted\n1 2\n2 3\n3 4\n"
    extras = {"d/": "", "__MACOSX/d/._e.txt": "junk", "d/README.md": "about"}
    assert insertions(read(zipped({"d/e.txt.gz": gzip.compress(edges), **extras}))) == PATH
    with pytest.raises(InputError, match=r"2 files \('a', 'b'\); unpack the one you want"):
        read(zipped({"a": edges, "b": edges}))
    (folder := tmp_path / "net").mkdir()
    for name in ("out.net", "meta.net", "ent.net.name", "README.net"):
        (folder / name).write_bytes(edges if name == "out.net" else b"about")
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as tar:
        tar.add(folder, "net")
    assert (
        insertions(read(bz2.compress(buffer.getvalue()))) == insertions(read_input(folder, Options())) == PATH
    )


DATES = [datetime(2020, 1, 31, 23, 30), datetime(2020, 3, 1)]
CSV = "date,tags\n2020-01-31,a|b\n2020-03-01,b|c\n"


@pytest.mark.parametrize("tags", [["a|b", "b|c"], [["a", "b"], ["b", "c"]], pd.Categorical(["a|b", "b|c"])])
@pytest.mark.parametrize("indexed", [False, True])
def test_parquet(read, tags, indexed):
    frame = (
        pd.DataFrame({"tags": tags}, index=DATES) if indexed else pd.DataFrame({"date": DATES, "tags": tags})
    )
    assert contents(read(frame.to_parquet(), bin="month")) == contents(read(CSV, bin="month"))


def test_workbooks(read):
    rows = [
        ["Tags by date"],
        [],
        ["Date", "Tags", "Note"],
        [DATES[0], "a\nb", 'a "note"'],
        [DATES[1], "b\nc"],
    ]
    assert contents(read(workbook(data=rows), bin="month")) == contents(read(CSV, bin="month"))
    both = workbook(data=[*rows, ["soon", "c\nd"]], pairs=[[1, 2.0], [2, 3], [3, 4]])
    assert insertions(read(both, sheet="pairs")) == PATH
    with pytest.raises(InputError, match="row 6: the time 'soon'"):
        read(both, sheet="data", bin="month")
    with pytest.raises(InputError, match="'data', 'pairs' with --sheet"):
        read(both)


def hif(edges, **extra):
    return json.dumps({"incidences": [{"edge": e, "node": n, **rest} for e, n, rest in edges], **extra})


def test_a_simplicial_complex_has_all_its_faces(read):
    text = hif([(0, 1, {}), (0, 2, {}), (0, 3, {}), (1, 1, {}), (1, 2, {})], **{"network-type": "asc"})
    assert sorted(map(sorted, insertions(read(text)))) == [[1, 2], [1, 2, 3], [1, 3], [2, 3]]
    with pytest.raises(InputError, match="every face an edge"):
        read(hif([(0, node, {}) for node in range(40)], **{"network-type": "asc"}))


def test_times_on_incidences(read):
    january, march = ({"attrs": {"time": str(date), "event": "x"}} for date in DATES)
    text = hif([(0, "a", january), (0, "b", {}), (1, "b", march), (1, "c", march)])
    assert contents(read(text, bin="month")) == contents(read(CSV, bin="month"))
    reused = hif([(0, "a", january), (0, "b", january), (0, "b", march), (0, "c", march)])
    with pytest.raises(InputError, match=r"give --split-events .* --event 'edge' --event 'time'"):
        read(reused, bin="month")
    assert insertions(read(reused, bin="month", event=["edge", "time"])) == LETTERS
    with pytest.raises(InputError, match="edge '1': the time is missing"):
        read(hif([(0, "a", january), (1, "b", {})]), bin="month")
