import gzip
import hashlib
import io
import lzma
import os
import subprocess
import sys
import tarfile
from collections import Counter

import jsonschema
import numpy as np
import pytest

from cap import InputError
from cap.io.recipes.schedules import vertex_sample
from cap.io.streamfiles.export import write_stream
from cap_cli import main
from cap_datasets.catalogue import build_dataset, is_at_hand, local_files, table_row
from cap_datasets.config import dataset_schema
from cap_datasets.project import PROJECT
from stream_views import transcript

UDSHP_SHA256 = {
    "AU": "41755e54049e30a55a73124baede9e9803ed5f24bb38805bdac201f1f82a478f",
    "MA": "297366d79ad84d746be6d92af455a7a1dbc73266da8c19fb12561dbe8cb9a133",
    "EM": "efae4a024c7f134acb3895860559ebf0333ed40d3e4a5fadc9d681db29e1f870",
    "HT": "37c12a57dd390480f2f588ac471ab3f481de3a5cb845a8bd04e9bda6e1ef64ad",
    "WV": "96b5b6b1ee09224abece87ca49ae65627fe2659c10958f3cec1494ac46eeceb6",
    "BC": "72b644c41ba8f95ab9ac4dfded73810e7c32a6f55f78d5f972338432f2745f4c",
    "TA": "74348eb7780fc26ecbc330185b84af179c4708e3184f22c5a9f6e0d07166cfcc",
    "CB": "f1ba55173c0869163ebb8b7c0958d40b931bcb38d77c3ac8bd09a1838b95e946",
    "AS-R": "af933e61cc85e5766597ea16d4da6abde852cac20646560089a828fe92ff92f5",
    "EN": "3a442d9baecc9131eea7a28046ce9da5bc2fc8f89c9cb687d4d6892a4ef1e11c",
}
EDGES = b"1 2 0\n2 3 1\n3 4 2\n"
PACKED = gzip.compress(EDGES)
FACTS = {"url": "http://127.0.0.1/never-asked", "sha256": hashlib.sha256(PACKED).hexdigest()}
ENTRY = {"bin": 1, "sources": [{"set/edges.txt.gz": FACTS}]}


@pytest.fixture
def no_outside_data(monkeypatch):
    monkeypatch.delenv("CAP_DATA", raising=False)


@pytest.mark.real_data
@pytest.mark.parametrize("code", UDSHP_SHA256)
def test_real_streams_have_their_published_checksums(real_stream, tmp_path, code):
    write_stream(real_stream(code), tmp_path / "stream.txt", "udshp")
    assert hashlib.sha256((tmp_path / "stream.txt").read_bytes()).hexdigest() == UDSHP_SHA256[code]


@pytest.mark.real_data
def test_mo_equals_a_plain_replay_of_its_window(real_stream, catalogue):
    stream = real_stream("MO")
    (path,) = local_files(catalogue["MO"], PROJECT / "datasets/raw")
    rows = sorted((time, min(u, v), max(u, v)) for u, v, time in np.loadtxt(path, int).tolist() if u != v)
    live, oldest, changes = Counter(), 0, []
    for now, *pair in rows:
        while rows[oldest][0] < now - 90 * 86_400:
            live[old := rows[oldest][1:]] -= 1
            changes += [("-", frozenset(old))] * (live[old] == 0)
            oldest += 1
        live[tuple(pair)] += 1
        changes += [("+", frozenset(pair))] * (live[tuple(pair)] == 1)
    assert [line for line in transcript(stream) if line[0] != "="] == changes


def test_the_schema_takes_the_catalogue_and_refuses_mistakes(catalogue):
    is_valid = jsonschema.Draft202012Validator(dataset_schema()).is_valid
    assert all(map(is_valid, [*catalogue.values(), {"path": "a.csv", "bin": "month", "window": 3}]))
    mistakes = [
        {"bin": 1},
        {"path": "a", "widow": 1},
        {"path": "a", "window": 0},
        {"path": "a", "format": "csv"},
        {"path": "a", "members": []},
        {"path": "a", "url": "http://a"},
        catalogue["SYN-A"] | {"bin": 1},
    ]
    assert not any(map(is_valid, mistakes))


@pytest.mark.parametrize("code", ["SYN-A", "SYN-B", "SYN-G"])
def test_built_in_data_is_small_and_its_samples_are_not_empty(catalogue, tmp_path, code):
    stream = build_dataset(code, catalogue[code], tmp_path, offline=True)
    assert 1500 <= len(stream.updates) <= 3500
    assert vertex_sample(stream, 20).edge_count > 0


@pytest.mark.parametrize("code", ["DW", "GE", pytest.param("SO", marks=pytest.mark.slow), "AS", "SW"])
def test_a_look_alike_has_about_the_size_of_the_papers_dataset(catalogue, tmp_path, code):
    built = table_row(build_dataset(f"SYN-{code}", catalogue[f"SYN-{code}"], tmp_path, offline=True))
    assert built == pytest.approx(catalogue[code]["expected"], rel=0.06)
    assert built["rank"] == catalogue[code]["expected"]["rank"]


def stand_in(entry, source):
    """The entry with one of its sources, and without what only the real files can meet."""
    files = {
        name: {"url": facts["url"], "optional": "labels" in name}
        for name, facts in entry["sources"][source].items()
    }
    return {key: value for key, value in entry.items() if key != "expected"} | {"sources": [files]}


@pytest.mark.parametrize("layout", ["archive", "loose"])
@pytest.mark.parametrize(
    ("code", "name", "times", "labels"),
    [
        ("DW", "DAWN", [8019, 8017, 8017], [8017, 8018, 8019]),
        ("GE", "coauth-MAG-Geology", [1811, 1800, 1800], [1809, 1810, 1811]),
        ("SO", "tags-stack-overflow", [4 * 7_776_000_000, 2 * 7_776_000_000, 0], [2, 3, 4]),
    ],
)
def test_cornell_entries_on_stand_in_files(
    catalogue, tmp_path, no_outside_data, code, name, times, labels, layout
):
    parts = {"nverts": [2, 3, 1], "simplices": [1, 2, 2, 3, 4, 9], "times": times}
    texts = {
        f"{name}/{name}-{part}.txt": "".join(f"{x}\n" for x in rows).encode() for part, rows in parts.items()
    }
    if layout == "archive":
        with tarfile.open(tmp_path / f"{name}.tar.gz", "w:gz") as archive:
            for path, text in texts.items():
                member = tarfile.TarInfo(path)
                member.size = len(text)
                archive.addfile(member, io.BytesIO(text))
    else:
        (tmp_path / name).mkdir()
        for path, text in texts.items():
            (tmp_path / f"{path}.gz").write_bytes(gzip.compress(text))
    with pytest.raises(InputError, match="replace or delete the file"):
        build_dataset(code, catalogue[code], tmp_path, offline=True)
    stream = build_dataset(code, stand_in(catalogue[code], int(layout == "loose")), tmp_path, offline=True)
    assert (stream.n, stream.updates.tolist(), stream.query_labels) == (4, [0, ~0, 1], labels)


def test_signed_entries_on_stand_in_files(catalogue, tmp_path, no_outside_data):
    for name in ("as-caida.xz", "link-dynamic-simplewiki.xz"):
        (tmp_path / name).write_bytes(lzma.compress(b"% asym\n1 2 -1 9\n1 2 +1 5\n3 4 +1 6\n4 3 -1 7\n"))
    stream = build_dataset("SW", stand_in(catalogue["SW"], 0), tmp_path, offline=True)
    assert (stream.n, stream.updates.tolist()) == (4, [0, ~0])
    with pytest.raises(InputError, match="line 5: deletes the link 4 3"):
        build_dataset("AS", stand_in(catalogue["AS"], 0), tmp_path, offline=True)


@pytest.mark.parametrize("name", ["set/edges.txt.gz", "edges.txt.gz", "set/edges.txt"])
def test_files_are_found_in_any_folder_of_cap_data(tmp_path, monkeypatch, name):
    monkeypatch.setenv("CAP_DATA", os.pathsep.join([str(tmp_path / "absent"), str(tmp_path)]))
    assert not is_at_hand(ENTRY, tmp_path / "raw")
    (tmp_path / "set").mkdir()
    (tmp_path / name).write_bytes(PACKED if name.endswith("gz") else EDGES)
    assert local_files(ENTRY, tmp_path / "raw") == [tmp_path / name]
    assert build_dataset("X", ENTRY, tmp_path / "raw", offline=True).n == 4


def test_expected_statistics_are_compared_before_the_slice(tmp_path):
    (tmp_path / "edges.txt").write_bytes(EDGES)
    entry = {"path": str(tmp_path / "edges.txt"), "bin": 1, "expected": {"updates": 5}, "slice": {"bins": 2}}
    assert table_row(build_dataset("X", entry, tmp_path, offline=True))["updates"] == 3
    with pytest.raises(
        InputError, match=r"built n=4 rank=2 peak_edges=1 updates=5 queries=3, but expected n=9"
    ):
        build_dataset("X", entry | {"expected": {"n": 9}}, tmp_path, offline=True)


def test_the_command_builds_a_dataset_of_a_config_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "events.csv").write_text("date,tags\n2020-01-15,a|b\n2021-02-03,b|c\n")
    (tmp_path / "mine.yaml").write_text("datasets:\n  MINE: {path: events.csv, bin: year}\n")
    assert main(["stream", "--dataset", "MINE", "--configfile", "mine.yaml", "-o", "out.txt"]) == 0
    assert (tmp_path / "out.txt").read_text() == "3 2\n+ 0 1 2020\n= 2020\n- 0 1\n+ 1 2 2021\n= 2021\n"
    assert "n=3 rank=2 peak_edges=1 updates=3 queries=2" in capsys.readouterr().err
    assert main(["stream", "events.csv", "--bin", "year", "--slice-bins", "1", "-o", "out.txt"]) == 0
    assert (tmp_path / "out.txt").read_text() == "3 2\n+ 0 1 2020\n= 2020\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--dataset NOPE -o out", "unknown dataset 'NOPE'"),
        ("--dataset DW --offline -o out", "DAWN.tar.gz from https://"),
        ("absent.csv -o out", "absent.csv: No such file"),
        ("edges.txt -o edges.txt", "would replace the input"),
        ("edges.txt --slice-updates 0 -o out", "at least 1"),
    ],
)
def test_the_command_refuses_mistakes(tmp_path, monkeypatch, capsys, no_outside_data, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.txt").write_bytes(EDGES)
    assert main(["stream", *arguments.split()]) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"edges.txt": EDGES}


def test_the_catalogue_and_stream_files_need_no_heavy_import():
    code = "import sys, cap_datasets.catalogue, cap.io.inputs; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"pandas", "pyarrow", "requests", "numba"} & set(loaded.stdout.split())
