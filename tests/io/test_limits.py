"""Small files that would take more memory than there is."""

import bz2
import gzip
import lzma
import struct
import zlib

import pandas as pd
import pytest

from cap import InputError
from cap.io.streamfiles.binary import MAGIC
from format_samples import workbook, zipped

ROWS = b"1 2\n" * 100_000


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr("cap.io.base.sources.memory_limit", lambda: 10**6)


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (gzip.compress, "unpacks to more"),
        (bz2.compress, "unpacks to more"),
        (lzma.compress, "unpacks to more"),
        (lambda data: zipped({"e.txt": data}), "unpacks to more"),
        (lambda data: zipped({"e.gz": gzip.compress(data)}), "unpacks to more"),
        (lambda _: workbook(data=[["a" * 30_000 + str(row), "b"] for row in range(10)]), "unpacks to more"),
        (bytes, "100,000 rows do not fit"),
        (lambda _: pd.DataFrame({"u": [1] * 100_000, "v": 2}).to_parquet(), "100,000 rows do not fit"),
        (lambda _: "1000000 2\n+ 0 1 1\n", "1,000,000 vertices do not fit"),
    ],
)
def test_what_cannot_fit_is_refused_by_name(read, pack, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        read(pack(ROWS))


@pytest.mark.parametrize("text", [f"{2**27} 2\n+ 0 1 1\n", f"{2**27}\n+ 0 2 0 1\n", f"# {2**27} 1\n1 0 1\n"])
def test_a_header_cannot_claim_vertices_without_end(read, text):
    with pytest.raises(InputError, match=r"data\.txt: it claims 134,217,728 vertices"):
        read(text)


def test_running_out_of_memory_names_the_file(read, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("cap.io.inputs.apply_recipe", exhausted)
    with pytest.raises(InputError, match=r"data\.txt: reading it takes more than"):
        read("1 2\n")


def test_deeply_nested_json(read):
    deep = b"[" * 200_000
    stream_file = MAGIC + struct.pack("<IIQ", 1, zlib.crc32(deep), len(deep)) + deep
    for content in (stream_file, b'{"incidences": ' + deep, b'{"u": 1, "v": 2}\n{"u": ' + deep):
        with pytest.raises(InputError, match=r"data\.txt"):
            read(content)


@pytest.mark.parametrize(
    ("header", "separator", "message"),
    [
        ("tags\nb|c\n", "|", "line 3: an edge has 100,001 vertices"),
        ("1 2\n", " ", "line 2: the row has 100,001 cells"),
    ],
)
def test_a_huge_row(read, header, separator, message):
    with pytest.raises(InputError, match=f"data.txt, {message}; the limit"):
        read(header + separator.join(map(str, range(100_001))))


def test_a_huge_line(read, monkeypatch):
    monkeypatch.setattr("cap.io.table.body.LONGEST_LINE", 5)
    assert read("1 2\n22 33\n4 5\n").edge_count == 3
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        read("1 2\n22 333\n4 5\n")
