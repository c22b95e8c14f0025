"""A followed file gives each line once, whatever is done to it, or a warning says that it may not."""

import gzip
import logging
import os
import shutil
from pathlib import Path

import pytest

from cap.io.live.growing_file import GrowingFile

LOG = Path("log.csv")
HEADER = "t,u,v\n"


def rows(start, stop):
    return "".join(f"{time},a{time},b{time}\n" for time in range(start, stop))


class Follower:
    """Follows LOG by a clock of its own, which also dates the files."""

    def __init__(self):
        self.now = 1000.0
        self.text = ""
        self.bookmark = None
        self.pieces = None

    def write(self, text, path=LOG, mode="a"):
        with Path(path).open(mode, newline="") as file:
            file.write(text)
        self.now += 0.01
        os.utime(path, (self.now, self.now))

    def rotate(self, name, text=HEADER):
        LOG.rename(name)
        self.write(text)

    def run(self, seconds=3):
        self.pieces = self.pieces or GrowingFile(LOG, self.bookmark).pieces()
        for _ in range(int(seconds * 4)):
            while piece := next(self.pieces):
                self.text += piece.data.decode()
                self.bookmark = piece.bookmark
            self.now += 0.25

    def stop(self):
        self.pieces.close()
        self.pieces = None

    @property
    def rows(self):
        return self.text.replace(HEADER, "")


@pytest.fixture
def follower(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follower = Follower()
    monkeypatch.setattr("cap.io.live.growing_file.monotonic", lambda: follower.now)
    yield follower
    follower.stop()


@pytest.fixture
def warned(caplog):
    return lambda: " ".join(r.getMessage() for r in caplog.records if r.levelno == logging.WARNING)


def renamed(follower, count):
    follower.write(rows(count, count + 2))
    follower.rotate("old", HEADER + rows(count + 2, 90))


def copied_and_emptied(follower, count):
    follower.write(rows(count, count + 2))
    shutil.copy(LOG, "log.csv.1")
    follower.write(HEADER + rows(count + 2, 90), mode="w")


def replaced_by_a_longer_copy(follower, count):
    follower.write(HEADER + rows(0, 90), "new")
    Path("new").replace(LOG)


def replaced_with_a_backup(follower, count):
    follower.rotate("log.csv~", HEADER + rows(0, 90))


def written_over_by_a_longer_copy(follower, count):
    follower.write(HEADER + rows(0, 90), mode="w")


@pytest.mark.parametrize("stops", [False, True])
@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize(
    "change",
    [
        renamed,
        copied_and_emptied,
        replaced_by_a_longer_copy,
        replaced_with_a_backup,
        written_over_by_a_longer_copy,
    ],
)
def test_each_line_comes_once(follower, warned, change, count, stops):
    follower.write(HEADER + rows(0, count))
    follower.run()
    if stops:
        follower.stop()
    change(follower, count)
    follower.run()
    if stops:
        follower.stop()
    follower.write(rows(90, 92))
    follower.run()
    assert (follower.rows, warned()) == (rows(0, 92), "")


def test_a_copy_that_is_written_slowly_in_its_place_is_waited_for(follower, warned):
    follower.write(HEADER + rows(0, 40))
    follower.run()
    follower.write("", mode="w")
    follower.run(60)
    for start in range(0, 50, 10):
        follower.write(HEADER * (start == 0) + rows(start, start + 10))
        follower.run(1)
    follower.run()
    assert (follower.rows, warned()) == (rows(0, 50), "")


@pytest.mark.parametrize("stops", [False, True])
@pytest.mark.parametrize("size", [3, 10, 50])
def test_a_file_that_is_written_over_is_read_from_its_start(follower, warned, size, stops):
    follower.write(HEADER + rows(10, 20))
    follower.run()
    if stops:
        follower.stop()
    follower.write(HEADER + rows(20, 20 + size), mode="w")
    follower.run(1)
    assert follower.rows == rows(10, 20 + size)
    assert "may be lost or count twice" in warned()


@pytest.mark.parametrize("new", [rows(50, 80), rows(0, 10), rows(0, 59) + "59,mended,b\n"])
def test_a_replacement_that_overlaps_gets_a_warning(follower, warned, new):
    follower.write(HEADER + rows(0, 60))
    follower.run()
    follower.rotate("old", HEADER + new)
    follower.run()
    assert follower.rows == rows(0, 60) + new
    assert "count twice" in warned()


@pytest.mark.parametrize(("start", "delay"), [("", 60), (HEADER, 1)])
def test_a_writer_may_use_the_renamed_file_a_while_longer(follower, warned, start, delay):
    follower.write(HEADER + rows(0, 2) + "2,a")
    follower.run()
    follower.rotate("log.csv.1", start)
    for late in ("2,b2\n", rows(3, 4), rows(4, 5)):
        follower.run(delay)
        follower.write(late, "log.csv.1")
    follower.write(rows(5, 7))
    follower.run()
    assert (follower.rows, warned()) == (rows(0, 7), "")


@pytest.mark.parametrize("stops", [False, True])
def test_a_writer_that_comes_later_still_gets_a_warning(follower, warned, stops):
    follower.write(HEADER + rows(0, 2))
    follower.run()
    follower.rotate("log.csv.1", HEADER + rows(2, 4))
    follower.run()
    if stops:
        follower.stop()
    follower.write(rows(4, 5), "log.csv.1")
    follower.run()
    assert "lost" in warned()


def test_a_writer_that_never_leaves_the_old_file_does_not_hold_up_the_new(follower, warned):
    follower.write(HEADER + rows(0, 2))
    follower.run()
    follower.rotate("log.csv.1", HEADER + rows(90, 91))
    for time in range(2, 15):
        follower.write(rows(time, time + 1), "log.csv.1")
        follower.run(1)
    assert rows(90, 91) in follower.rows
    assert "lost" in warned()


def test_rotations_in_quick_succession_lose_nothing(follower, warned):
    follower.write(HEADER + rows(0, 1))
    for time in range(1, 9):
        follower.run(0.5)
        follower.rotate(f"log.csv.{time}", HEADER + rows(time, time + 1))
    follower.run(20)
    assert (follower.rows, warned()) == (rows(0, 9), "")


@pytest.mark.parametrize("start", ["", HEADER])
@pytest.mark.parametrize("rotates", [False, True])
def test_a_restart_tells_a_file_without_rows_from_its_likes(follower, warned, start, rotates):
    follower.write(HEADER + rows(50, 60), "log.csv.2")
    follower.write(start)
    follower.run()
    follower.stop()
    follower.write(rows(0, 3))
    if rotates:
        follower.rotate("log.csv.1", start)
    follower.write(rows(3, 5))
    follower.run()
    assert (follower.rows, warned()) == (rows(0, 5), "")


@pytest.mark.parametrize("count", [0, 3])
@pytest.mark.parametrize("fate", ["packed", "moved away", "rotated twice"])
def test_a_restart_warns_of_a_file_that_it_cannot_read(follower, warned, fate, count):
    follower.write(HEADER + rows(0, count))
    follower.run()
    follower.stop()
    follower.write(rows(3, 5))
    Path("archive").mkdir()
    follower.rotate("archive/log.csv" if fate == "moved away" else "log.csv.2", HEADER + rows(5, 7))
    if fate == "packed":
        Path("log.csv.2.gz").write_bytes(gzip.compress(Path("log.csv.2").read_bytes()))
        Path("log.csv.2").unlink()
    elif fate == "rotated twice":
        follower.rotate("log.csv.1", HEADER + rows(7, 9))
    follower.run()
    assert follower.rows.endswith(LOG.read_text().removeprefix(HEADER))
    assert "may be lost" in warned()


def test_another_file_with_the_same_header_is_not_taken_for_a_copy(follower):
    follower.write(HEADER)
    follower.run()
    follower.write(HEADER + rows(50, 60), "other.csv")
    follower.write("", mode="w")
    follower.run()
    follower.write(HEADER + rows(0, 2))
    follower.run()
    assert follower.rows == rows(0, 2)
