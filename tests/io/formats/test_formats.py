"""Every text format, as people save it."""

import bz2
import gzip
import json
import lzma
import unicodedata

import pytest

from cap import InputError
from format_samples import EDGES, LONG, MONTHLY, SAMPLES, TABLE, zipped
from stream_views import contents, insertions

SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "stray spaces": lambda text: " " + text.replace("\n", " \n "),
    "no last newline": str.rstrip,
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "zip": lambda text: zipped({"data.txt": text}),
    "xz": lambda text: lzma.compress(text.encode()),
}
TABLE_SAVINGS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: "Members by date,,\n,,\n" + text,
    "title that names a column": lambda text: "Authors, all\nTags\n" + text,
    "header case": lambda text: text.split("\n")[0].upper() + text[text.index("\n") :],
    "spaces": lambda text: text.replace(",", " , ").replace("|", " | "),
    "quotes": lambda text: "".join('"' + line.replace(",", '" , "') + '"\n' for line in text.splitlines()),
    "trailing commas": lambda text: text.replace("\n", ",\n"),
    "header again": lambda text: text + text.split("\n")[0] + "\n",
    "day first": lambda text: text.replace("2020-01-15", "15/01/2020").replace("2020-02-13", "13/02/2020"),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_saved_another_way_gives_the_same_stream(read, sample, saving):
    text, options, edges = SAMPLES[sample]
    stream = read(SAVINGS[saving](text), **options)
    assert insertions(stream) == edges
    assert contents(stream) == contents(read(text, **options))


@pytest.mark.parametrize("saving", TABLE_SAVINGS)
@pytest.mark.parametrize("text", [TABLE, LONG], ids=["table", "long"])
def test_a_table_saved_another_way_gives_the_same_stream(read, text, saving):
    assert contents(read(TABLE_SAVINGS[saving](text), **MONTHLY)) == contents(read(TABLE, **MONTHLY))


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_cut_anywhere_is_read_or_refused_in_one_line(read, sample):
    text, options, _ = SAMPLES[sample]
    messages = []
    for length in range(min(len(text), 120)):
        try:
            read(text[:length], **options)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all("data.txt" in message and "\n" not in message for message in messages)


def test_a_code_page_is_not_guessed(read):
    with pytest.raises(InputError, match=r"line 2: byte 0xeb .* --encoding cp1252"):
        read(TABLE.encode("cp1252"))
    assert insertions(read(TABLE.encode("cp1252"), encoding="cp1252")) == EDGES


@pytest.mark.parametrize(
    "cell",
    [
        "a b c",
        "a;b;c",
        "a, b, c",
        "<a><b><c>",
        "['a', 'b', 'c']",
        '[""a"",""b"",""c""]',
        "{a,b,c}",
        "['a' 'b' 'c']",
    ],
)
def test_spellings_of_a_member_list(read, cell):
    assert insertions(read(f'time,tags\n1,"{cell}"\n')) == [{"a", "b", "c"}]


def test_columns_can_be_named(read):
    text = 'day,who,group\n1,"Lee, A.; Wu, B.",x\n2,"Wu, B.; Ng, C.",x\n'
    with pytest.raises(InputError, match=r"line 2: .* give --separator ';' or --separator ','"):
        read(text, members="who")
    stream = read(text, members="who", time="Day", separator=";", bin=1)
    assert insertions(stream) == [{"Lee, A.", "Wu, B."}, {"Wu, B.", "Ng, C."}]
    assert insertions(read("k,who\n1,a b\n1,c\n", members="who", event="k")) == [{"a b", "c"}]
    assert insertions(read("p,q,r\na,b,c\na,,d\n", members=["p", "q", "r"])) == [set("abc"), set("ad")]


def test_the_cells_tell_the_layout_where_the_header_does_not(read):
    assert insertions(read("paper,authors\n1,a\n1,b\n")) == [{"a", "b"}]
    assert insertions(read("group,authors\n1,a|b\n1,c|b\n")) == [{"a", "b"}, {"b", "c"}]
    assert insertions(read("id,tags\n1,a b\n2,c b\n")) == [{"a", "b"}, {"b", "c"}]
    with pytest.raises(InputError, match=r"line 2: 'Ann Lee' may be one member or several; give --event"):
        read("paper,authors\n1,Ann Lee\n1,Bo Wu\n")


def test_a_time_of_day_in_its_own_column_counts(read):
    stream = read("date,time,tags\n2020-01-15,13:10,a b\n", bin="1h")
    assert stream.query_windows == [("2020-01-15T13:00:00", "2020-01-15T13:59:59")]


def test_a_vertex_called_like_a_column_is_not_a_header(read):
    assert insertions(read("ann\tbob\t1\nuser\tbob\t2\n")) == [{"ann", "bob"}, {"user", "bob"}]


def test_json_keeps_integer_and_string_ids_apart(read):
    hif = {"incidences": [{"edge": 0, "node": 1}, {"edge": 0, "node": "1"}]}
    assert insertions(read(json.dumps(hif))) == [{1, "1"}]


def test_the_order_of_json_keys_does_not_matter(read):
    edges = {"2": ["a", "b"], "10": ["c", "a"]}
    one, other = (read(json.dumps({"edge-dict": edges}, sort_keys=sort)) for sort in (False, True))
    assert contents(one) == contents(other)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no data"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04", "archive is truncated"),
        (b"\xd0\xcf\x11\xe0", "save it as CSV"),
        pytest.param(gzip.compress(TABLE.encode())[:-9], "truncated", id="gz"),
        pytest.param(bz2.compress(TABLE.encode())[:-9], "truncated", id="bz2"),
        pytest.param(lzma.compress(TABLE.encode())[:-9], "truncated", id="xz"),
        ("day,who\n1,a b\n", "line 1: .* --members"),
        ("time,tags,authors\n1,a b,c d\n", "line 1: tags and authors could each be the members"),
        ("time,tags\n", "line 1: no rows"),
        ("time,tags\n1,a,b\n", "line 2: expected 2 cells, found 3; quote"),
        ("time,tags,note\n1,a b,x\n2,a c", "line 3: expected 3 cells, found 2"),
        ('time,tags\n1,a b\n2,"a c\n3,a d\n', "line 3: a quote"),
        ("time,author\n1,Ann Lee\n", "no event has two or more members"),
        ("event,member,time\n1,a,5\n1,b,6\n", "line 3: event '1' had another time"),
        ("event,member\n1,a\n,b\n", "line 3: the event id is missing"),
        ("1 2 5\n\n2 3\n", "line 3: expected 3 columns"),
        ("1 2 1 5\n1 2 −1 6\n", "--recipe signed"),
        ('{"incidences": [\n{"edge": 1', "line 2: not valid JSON"),
        ('{"incidences": [{"edge": 1}]}', r"incidences\[0\]: the node id"),
        ('{"incidences": 3}', "expected a list"),
        ('{"incidences": []}', "no events"),
        ('{"nodes": []}', "neither HIF"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        read(content)
