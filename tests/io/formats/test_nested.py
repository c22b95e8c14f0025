"""JSON lines, Zeek logs, and Parquet with its nested and special types."""

import json
import uuid
from datetime import datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cap import InputError
from cap.io.base.options import Options
from cap.io.base.sources import input_files
from cap.io.inputs import read_input
from cap.per_window.frames import stream_from_frame
from format_samples import ZEEK
from stream_views import contents, insertions

PATH = [{"a", "b"}, {"b", "c"}]
PAPERS = [
    {
        "meta": {"when": 1, "cost": {"eur": 2.125}},
        "teams": [{"by": [{"name": "a"}]}, {"by": [{"name": "b"}]}],
    },
    {
        "meta": {"when": 2, "cost": {"eur": 4.0}},
        "teams": [{"by": [{"name": "b"}, {"name": "c"}, {"name": None}]}],
    },
]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def parquet(table, **settings):
    pq.write_table(table, sink := pa.BufferOutputStream(), **settings)
    return sink.getvalue().to_pybytes()


@pytest.fixture(params=["jsonl", "parquet", "pandas", "polars"])
def read_records(request, read):
    return {
        "jsonl": lambda records, **options: read(lines(records), **options),
        "parquet": lambda records, **options: read(
            parquet(pa.Table.from_pylist(records), row_group_size=1), **options
        ),
        "pandas": lambda records, **options: stream_from_frame(pd.DataFrame(records), **options),
        "polars": lambda records, **options: stream_from_frame(pl.DataFrame(records), **options),
    }[request.param]


def test_dotted_names_reach_through_objects_and_lists(read_records):
    stream = read_records(PAPERS, bin=1, members="teams.by.name", time="meta.when", weight="meta.cost.eur")
    assert (insertions(stream), stream.query_labels) == (PATH, [1, 2])
    assert (stream.weights / stream.weight_scale).tolist() == [2.125, 4]


def test_a_key_with_a_dot_comes_before_a_path(read_records):
    records = [{"id.u": u, "id": {"u": "z", "v.w": v}} for u, v in ("ab", "bc")]
    assert insertions(read_records(records, bin=None, members=["id.u", "id.v.w"])) == PATH


@pytest.mark.parametrize(
    ("members", "message"),
    [("teams", "name one of its fields, such as .*teams.by"), ("meta.who", "has no field 'who'")],
)
def test_a_wrong_field_is_named(read_records, members, message):
    with pytest.raises(InputError, match=message):
        read_records(PAPERS, bin=None, members=members)


def test_json_lines_are_read_as_their_table(read):
    text = (
        '{"date": "2020-01-15", "src": 1, "dst": 2.0}\n\n{"dst": 3, "src": 2, "date": "2020-02-01", "x": {}}'
    )
    table = "date,src,dst\n2020-01-15,1,2\n2020-02-01,2,3\n"
    assert contents(read(text, bin="month")) == contents(read(table, bin="month"))
    with pytest.raises(InputError, match="line 4: this is not a JSON object"):
        read(text + '\n{"src": 1')
    assert insertions(read(text + '\n{"src": 1', bad_rows="skip")) == [{1, 2}, {2, 3}]


def test_a_json_array_and_a_cut_first_line_are_named(read):
    records = [{"u": u, "v": v} for u, v in ("ab", "bc")]
    with pytest.raises(InputError, match="JSON array; write an object a line"):
        read(json.dumps(records, indent=1))
    with pytest.raises(InputError, match="line 1: this is not a JSON object"):
        read('"v": "z"}\n' + lines(records))


def test_one_line_of_json_is_an_event_only_on_request(read):
    text = '{"members": ["a", "b"], "links": []}\n'
    with pytest.raises(InputError, match="--format jsonl"):
        read(text)
    assert insertions(read(text, format="jsonl")) == PATH[:1]


def test_zeek_logs(read, caplog):
    stream = read(ZEEK, weight="bytes", bin="1h")
    assert (insertions(stream), stream.weights.tolist()) == (PATH, [30, 5])
    assert "line 10: the weight is unset" in caplog.text
    assert insertions(read(ZEEK, members=["id.orig_h", "answers"])) == [{"a", "x", "y"}]
    rotated = ZEEK + "#separator \\x09\n#fields\tid.resp_h\tts\tid.orig_h\nd\t1600000009.0\tc\n"
    assert insertions(read(rotated, bin="1h")) == [*PATH, {"a", "c"}, {"c", "d"}]


@pytest.mark.parametrize(
    ("ids", "kind", "names"),
    [
        ([b"a", b"\xff|", b" "], pa.binary(), ["61", "ff7c", "20"]),
        ([b"a", b"b", b"c"], pa.binary(), "abc"),
        ([b"\0\0", b"\0\1", b"\0\2"], pa.binary(2), ["0000", "0001", "0002"]),
        ([uuid.UUID(int=n).bytes for n in range(3)], pa.uuid(), [str(uuid.UUID(int=n)) for n in range(3)]),
        ([Decimal(10**30 + n) for n in range(3)], pa.decimal128(38, 0), [10**30 + n for n in range(3)]),
    ],
)
def test_ids_of_special_types(read, ids, kind, names):
    table = pa.table({"src": pa.array([ids[0], ids[2]], kind), "dst": pa.array([ids[1], ids[0]], kind)})
    assert insertions(read(parquet(table))) == [{names[0], names[1]}, {names[0], names[2]}]


def test_int96_times(read):
    table = pa.table({"time": [datetime(1500, 3, 1), datetime(2500, 3, 1)], "tags": ["a|b", "b|c"]})
    windows = read(parquet(table, use_deprecated_int96_timestamps=True), bin="year").query_windows
    assert (windows[0][0], windows[-1][1]) == ("1500-01-01", "2500-12-31")


def test_a_partitioned_folder(tmp_path):
    table = pa.table(
        {"date": ["2020-01-15", "2020-02-13", None], "src": ["a/1", "b", "c"], "dst": ["b", "c", "d"]}
    )
    pq.write_to_dataset(table, tmp_path, partition_cols=["date", "src"], basename_template="p{i}.parquet")
    (tmp_path / "_temporary").mkdir()
    for stray in ("_temporary/p.parquet", "_SUCCESS", ".p0.parquet.crc", "README.md"):
        (tmp_path / stray).write_text("no data")
    assert len(input_files(tmp_path)) == 3
    with pytest.raises(InputError, match=r"src=c/p0\.parquet, row 1: the time is missing"):
        read_input(tmp_path, Options(bin="month"))
    assert insertions(read_input(tmp_path, Options(bin="month", bad_rows="skip"))) == [
        {"a/1", "b"},
        {"b", "c"},
    ]
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta Lake"):
        read_input(tmp_path, Options())


def test_parts_are_joined_by_their_columns_names(tmp_path):
    pq.write_table(pa.table({"u": pa.array([1], pa.int8()), "v": [2]}), tmp_path / "0.parquet")
    pq.write_table(pa.table({"v": [300], "x": [0], "u": [2]}), tmp_path / "1")
    assert insertions(read_input(tmp_path, Options())) == [{1, 2}, {2, 300}]
    pq.write_table(pa.table({"u": ["a"], "v": [2]}), tmp_path / "2.parquet")
    with pytest.raises(InputError, match="the parts differ in the type of 'u'"):
        read_input(tmp_path, Options())
    (tmp_path / "2.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"2\.parquet: the Parquet file is truncated"):
        read_input(tmp_path, Options())
