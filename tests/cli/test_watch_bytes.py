"""`cap solve` and `cap watch` make the same lines of the same bytes, however those arrive."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
from dataclasses import asdict
from itertools import accumulate, combinations, pairwise
from pathlib import Path

import pytest

from cap.io.live.growing_file import Bookmark, Piece
from cap.io.text.decoding import LineDecoder
from format_samples import zipped

# How each vertex may be spelled: with characters that nobody sees, and composed or not.
SPELLINGS = {"a": ["a", "a\u200b"], "é": ["é", "e\u0301"], "c d": ["c d", "c\xa0d"], "ж": ["ж"], "z": ["z"]}
NOTES = ["ok", "x\ry", "x\ry\rz\rw", '"x\ry"', "x\0y", "x\0\0", "\x0b\x0c\x1c", "\x85\u2028", "😀", "\x1a"]
WATCH = ["watch", "-", "--window", "1000", "--epsilon", "0", "--json", "--bad-rows", "stop"]


def pieces(data, rng):
    cuts = range(1, len(data)) if rng.random() < 0.3 else sorted(rng.sample(range(1, len(data)), 4))
    return [data[start:end] for start, end in pairwise([0, *cuts, len(data)])]


@pytest.fixture
def arriving(monkeypatch):
    """arriving(pieces) makes these the reads of the standard input."""

    def arriving(pieces):
        bookmarks = list(accumulate(pieces, Bookmark.after, initial=Bookmark()))[1:]
        monkeypatch.setattr("cap.io.live.following._arrivals", lambda *_: map(Piece, pieces, bookmarks))

    return arriving


def awkward_log(rng):
    """The bytes of a table, and the edges that it holds."""
    edges = [frozenset(rng.sample(sorted(SPELLINGS), rng.choice([2, 2, 3]))) for _ in range(8)]
    end = rng.choice(["\n", "\n", "\r\n", "\r\r\n", "\r"])
    notes = [note for note in NOTES if end != "\r" or "\r" not in note]
    encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-32"])
    lines = ["time,note,tags"]
    for time, edge in enumerate(edges):
        padding = "\0" * rng.choice([0, 0, 0, 2, 9])
        tags = "|".join(rng.choice(SPELLINGS[vertex]) for vertex in sorted(edge))
        lines.append(f"{padding}{time},{rng.choice(notes)},{tags}")
    data = (end.join(lines) + rng.choice(["", end, end + "\x1a"])).encode(encoding)
    return data.replace(b",ok,", b",caf\xe9,"), set(edges)


def densest(edges):
    """The optimum and the largest set that reaches it, by trying every set."""
    sets = [set(chosen) for size in range(1, 6) for chosen in combinations(SPELLINGS, size)]
    best = max(sets, key=lambda chosen: (sum(edge <= chosen for edge in edges) / len(chosen), len(chosen)))
    return sum(edge <= best for edge in edges) / len(best), best


@pytest.mark.parametrize("seed", range(60))
def test_solve_and_watch_agree_on_awkward_bytes(cap, arriving, seed):
    rng = random.Random(seed)
    data, edges = awkward_log(rng)
    Path("log.csv").write_bytes(data)
    arriving(pieces(data, rng))
    solved = json.loads(cap("solve", "log.csv", "--epsilon", "0", "--json"))["queries"][-1]
    watched = json.loads(cap(*WATCH, "--separator", "|").splitlines()[-1])
    assert (solved["edges"] / solved["size"], set(solved["vertices"])) == densest(edges)
    assert (watched["density"], set(watched["vertices"])) == densest(edges)


@pytest.mark.parametrize("byte", [b"\xe9", b"\0e9", b"\xe2\x82"])
@pytest.mark.parametrize("end", [b"\n", b"\r\r\n", b"\r"])
def test_both_name_the_same_line_and_cause_of_a_byte_that_is_not_text(cap, arriving, byte, end):
    data = end.join([b"time,tags", b"1,a|b", b"2,b|c", b"3,a|c" + byte])
    Path("log.csv").write_bytes(data)
    arriving([data[place : place + 1] for place in range(len(data))])
    fault = "line 4: " + ("a NUL byte is binary" if byte[0] == 0 else f"byte 0x{byte[0]:02x} is not text")
    assert fault in cap("solve", "log.csv", code=2)
    assert fault in cap(*WATCH, code=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
def test_the_lines_depend_neither_on_the_pieces_nor_on_a_restart_between_them(encoding):
    rng = random.Random(encoding)
    alphabet = [
        *(
            mark.encode("utf-16-le" if encoding == "utf-16" else encoding)
            for mark in "aa,,,;\r\r\n\n\0 \x1aж"
        ),
        b"\xe9",
    ]
    for _ in range(1500):
        data = b"time" + b"".join(rng.choices(alphabet, k=30))
        state, lines = asdict(LineDecoder()), b""
        for piece in [*pieces(data, rng), b""]:
            decoder = LineDecoder(**json.loads(json.dumps(state)))
            lines += decoder.decode(piece, encoding, final=not piece)
            state = asdict(decoder)
        assert lines == LineDecoder().decode(data, encoding, final=True), data


def test_lines_that_end_in_a_return_do_not_wait_for_a_line_feed():
    assert LineDecoder().decode(b"t,u,v\r1,a,b\r2,b,c\r", None) == b"t,u,v\n1,a,b\n"


def tarred(data):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as tar:
        member = tarfile.TarInfo("log.csv")
        member.size = len(data)
        tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lzma.compress,
        lambda data: bz2.compress(data, 1),
        lambda data: zipped({"log.csv": data}),
        tarred,
    ],
)
def test_watch_refuses_what_solve_unpacks(cap, arriving, pack):
    data = pack(b"time,tags\n1,a|b\n")
    Path("log").write_bytes(data)
    arriving([data[:1], data[1:]])
    assert json.loads(cap("solve", "log", "--json"))["queries"][-1]["vertices"] == ["a", "b"]
    assert "unpack it into a pipe" in cap(*WATCH, code=2)
