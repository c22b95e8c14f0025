import random
from dataclasses import replace

import numpy as np
import pytest

from cap import InputError, Stream
from cap.io.base.options import Options
from cap.io.inputs import read_input
from cap.io.streamfiles.binary import load_stream, save_stream
from cap.io.streamfiles.export import write_stream
from cap.io.text import integer_text
from oracles import random_stream
from stream_views import contents, transcript

SMALL = replace(
    Stream.from_updates(12, [[0, 11], [2, 3]], [0, 1, ~0], [0, 2, 2, 3]),
    times=np.array([-4, 10**12]),
    query_labels=[-1, "two words", "007", 9],
    names=[7, "7", "Zoë", *range(20, 29)],
    query_windows=[("a", "b")] * 4,
)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("cap.io.base.arrays.BLOCK_ROWS", 3)
    monkeypatch.setattr(integer_text, "_BLOCK_BYTES", 20)


@pytest.mark.parametrize("stream", [SMALL, random_stream(0), Stream.from_updates(0, [], [], [])])
def test_the_binary_file_keeps_everything(tmp_path, stream):
    save_stream(stream, tmp_path / "a.stream")
    save_stream(load_stream(tmp_path / "a.stream"), tmp_path / "b.stream")
    assert (tmp_path / "a.stream").read_bytes() == (tmp_path / "b.stream").read_bytes()
    assert contents(read_input(tmp_path / "b.stream", Options())) == contents(stream)


def test_any_damage_to_the_binary_file_is_noticed(tmp_path):
    path = tmp_path / "a.stream"
    save_stream(SMALL, path)
    whole = path.read_bytes()
    for position in range(len(whole)):
        for damaged in (
            whole[:position],
            whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :],
        ):
            path.write_bytes(damaged)
            with pytest.raises(InputError, match=r"a\.stream: "):
                load_stream(path)
    path.write_bytes(whole[:8] + b"\x04" + whole[9:])
    with pytest.raises(InputError, match="version 4 is newer"):
        load_stream(path)


def test_the_text_of_each_format(tmp_path):
    for to in ("udshp", "updates", "seq"):
        write_stream(SMALL, tmp_path / f"a.{to}", to)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "a.udshp": "12 2\n= -1\n+ 0 11 -4\n+ 2 3 1000000000000\n= two words\n= 007\n- 0 11\n= 9\n",
        "a.updates": "12\n+ 0 2 0 11\n+ 1 2 2 3\n- 0 2 0 11\n",
        "a.queries.tsv": "-1\t-1\n1\ttwo words\n1\t007\n2\t9\n",
        "a.seq": "# 12 3\n1 0 11\n1 2 3\n0 0 11\n",
    }
    assert read_input(tmp_path / "a.udshp", Options()).query_labels == SMALL.query_labels


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("to", ["udshp", "updates", "seq"])
def test_a_written_stream_reads_back(tmp_path, small_blocks, to, seed):
    stream = random_stream(seed, n=4, sizes=(2,) if to == "seq" else (1, 2, 3))
    write_stream(stream, tmp_path / f"a.{to}", to)
    expected = transcript(stream)
    if to == "seq":
        expected = [line for line in expected if line[0] != "="] + expected[-1:]
    assert transcript(read_input(tmp_path / f"a.{to}", Options())) == expected


def test_integers_of_every_length(small_blocks):
    rng = random.Random(0)
    rows = [[rng.choice([-1, 1]) * (10**k - d) for d in range(1, 1 + k % 4)] for k in range(19)]
    rows += [[10**k for k in range(18)], [0]]
    text = "".join(" ".join([" ", *map(str, row)]) + "\n" for row in rows).encode()
    parsed = integer_text.parse_lines(text, "text")
    assert parsed.values.tolist() == [number for row in rows for number in row]
    assert parsed.sizes.tolist() == list(map(len, rows))


def test_a_deletion_takes_the_oldest_copy(read):
    assert read("3 2\n+ 0 1 0\n+ 1 0 0\n- 0 1\n+ 0 1 0\n- 1 0\n").updates.tolist() == [0, 1, ~0, 2, ~1]


@pytest.mark.parametrize("header", ["% made by a generator\n3 2\n", "% n and r are not stated\n"])
def test_the_generators_variant_of_udshp_text(read, header):
    stream = read(header + "+ 0 2 7\nreport 7\n")
    assert (stream.n, transcript(stream)) == (3, [("+", {0, 2}), ("=", 7)])


def test_seq_refuses_hyperedges_and_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="only pairs"):
        write_stream(random_stream(0), tmp_path / "a.seq", "seq")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n+ 0 1 0\n= 0\n- 0 2\n", "line 4: deletes an edge that is not live"),
        ("3 2\n+ 0 1 0\n- 0 1\n- 0 1\n+ 0 1 0\n", "line 4: deletes an edge that is not live"),
        ("3 2\n+ 0 3 0\n", "line 2: vertex 3 is outside 0 to 2"),
        ("3 2\n+ 0 4294967297 0\n", "line 2: vertex 4294967297 is outside"),
        ("3 2\n+ 0 1 2 0\n", "line 2: the edge has 3 vertices"),
        ("3 2\n+ 1 1 0\n", "line 2: the edge names a vertex twice"),
        ("3 2\n+ 0 1 0\n+ 0", "line 3: expected '\\+ VERTICES TIME'"),
        ("3 2\n+ 0 1 0\n0 1\n", "line 3: expected a line that starts with"),
        ("3 2\n\n+ 0 x 0\n", "line 3: expected a whole number"),
        ("999999999999 2\n+ 0 1 0\n", "n may be at most"),
        ("3\n+ 5 2 0\n", "line 2: expected a sign, an edge id"),
        ("3\n+ 5 1 0\n+ 5 1 1\n", "line 3: inserts edge id 5, which is still live"),
        ("3\n+ 5 1 0\n- 5 1 1\n", "line 3: the vertices differ"),
        ("3\n+ 5 1 0\n- 6 1 0\n", "line 3: deletes an edge that is not live"),
        ("# 3 5\n1 0 1\n1 0 2\n", "line 3: the file ends after 2 updates"),
        ("# 3 2\n1 0 1\n2 0 2\n", "line 3: expected '1 u v'"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        read(content)


def test_a_query_past_the_last_update_is_named(read, tmp_path):
    (tmp_path / "a.queries.tsv").write_text("step\tlabel\n0\tfirst\n1\tsecond\n")
    with pytest.raises(InputError, match=r"a\.queries\.tsv, line 3: expected a step from 0 to 0"):
        read("3\n+ 5 1 0\n", "a.updates")
