import gzip
import io
import tarfile

import pytest

from cap import InputError
from cap.io.base.options import Options
from cap.io.inputs import read_input
from stream_views import contents, insertions

PARTS = {"nverts": "2\n1\n3\n", "simplices": "9\n4\n7\n5\n4\n9\n", "times": "1815\n1700\n1800\n"}
DECADE = Options(bin=1, window=10)


def write_parts(folder, **changes):
    for part, text in (PARTS | changes).items():
        if text is not None:
            (folder / f"set-{part}.txt").write_bytes(text.encode())
    return folder


def archive(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as tar:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


def test_years_without_events_are_queried(tmp_path):
    stream = read_input(write_parts(tmp_path), DECADE)
    assert stream.names == [9, 4, 5]  # by the order of the whole file, not of the earliest edge
    assert stream.query_labels == list(range(1809, 1816))
    assert stream.query_steps.tolist() == [1, 2, 2, 2, 2, 2, 3]
    assert stream.query_windows[-1] == ("1806", "1815")


@pytest.mark.parametrize("name", ["set", "set-nverts.txt", "set-times.txt"])
def test_any_of_the_files_or_their_prefix_names_the_dataset(tmp_path, name):
    assert contents(read_input(write_parts(tmp_path) / name, DECADE)) == contents(
        read_input(tmp_path, DECADE)
    )


def test_files_saved_on_windows(tmp_path):
    clean = contents(read_input(write_parts(tmp_path), DECADE))
    for part, text in PARTS.items():
        (tmp_path / f"set-{part}.txt").write_bytes(text.replace("\n", " \r\n\r\n").encode("utf-16"))
    assert contents(read_input(tmp_path, DECADE)) == clean


def test_an_archive_is_read_without_extracting_anything(tmp_path, read):
    members = {f"set/set-{part}.txt": text for part, text in PARTS.items()}
    members |= {"set/._set-times.txt": "junk", "set/README.txt": "junk", "set/set-simplex-labels.txt": "junk"}
    stream = read(gzip.compress(archive(members)), "set.tar.gz", bin=1, window=10)
    assert [path.name for path in tmp_path.iterdir()] == ["set.tar.gz"]
    assert contents(stream) == contents(read_input(write_parts(tmp_path), DECADE))
    with pytest.raises(InputError, match="truncated"):
        read(archive(members)[:2565], "cut.tar")


def test_labels_name_the_vertices_and_keep_namesakes_apart(tmp_path):
    write_parts(tmp_path, **{"node-labels": "4 Ann Lee\n5 Ann Lee\n9 NA\n"})
    assert insertions(read_input(tmp_path, DECADE))[0] == {"Ann Lee (4)", "Ann Lee (5)", "NA"}


def test_times_may_be_dates(tmp_path):
    write_parts(tmp_path, times="2020-03-04\n2020-01-01\n2020-02-01\n")
    assert read_input(tmp_path, Options(bin="year")).query_labels == [2020]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"simplices": "9\n4\n7\n"}, "simplices.txt, line 3: the file has 3 vertices, but .* calls for 6"),
        ({"times": "1\n2\n3\n4\n"}, "times.txt, line 4: the file has 4 times"),
        ({"times": "1\nsoon\n3\n"}, "times.txt, line 2: the time 'soon'"),
        ({"nverts": "2\n\n-1\n3\n"}, "nverts.txt, line 3: an edge cannot have -1 vertices"),
        ({"nverts": "2\n1 3\n"}, "nverts.txt, line 2: expected one number"),
        ({"simplices": "9\n4x\n"}, "simplices.txt, line 2: expected a whole number .* '4x'"),
        ({"times": None}, "also needs NAME-times.txt"),
    ],
)
def test_faults_are_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read_input(write_parts(tmp_path, **changes), DECADE)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ("4 Ann\nLee\n5 Bo\n9 Cy\n", {"Ann", "Bo", "Cy"}),
        ("4 Ann\rLee\n5 Bo\n9 Cy\n", {"Ann", "Bo", "Cy"}),
        ("4 A\0n\n5 Bo\n9 Cy\n", {"A\\x00n", "Bo", "Cy"}),
        ("4 Route\n9 North\n5 Bo\n9 Cy\n", {"Route", "Bo", "9"}),
        ("version https://git-lfs.github.com/spec/v1\n", {4, 5, 9}),
    ],
)
def test_a_fault_in_the_labels_is_a_warning(tmp_path, caplog, labels, names):
    assert insertions(read_input(write_parts(tmp_path, **{"node-labels": labels}), DECADE))[0] == names
    assert [record.levelname for record in caplog.records] == ["WARNING"]
