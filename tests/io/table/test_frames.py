import numpy as np
import pandas as pd
import polars as pl
import pytest

from cap import InputError
from cap.per_window.frames import stream_from_frame
from stream_views import contents, insertions

DATES = pd.to_datetime(["2020-01-31 23:30", "2020-03-01 00:30"])
LISTS = [["a", "b", "c"], ["b", "d"]]
TEXT = "date,tags\n2020-01-31,a|b|c\n2020-03-01,b|d\n"


@pytest.mark.parametrize("form", [list, tuple, set, np.array, "|".join, " ".join])
@pytest.mark.parametrize("dates", [DATES, DATES.tz_localize("Asia/Tokyo"), DATES.date, DATES.to_period("D")])
def test_a_frame_gives_the_stream_of_the_same_table(read, form, dates):
    frame = pd.DataFrame({"date": dates, "tags": [form(members) for members in LISTS]}, index=[5, 5])
    assert contents(stream_from_frame(frame, bin="month")) == contents(read(TEXT, bin="month"))


def test_a_row_per_member_with_times_in_the_index(read):
    frame = pd.DataFrame({"paper": [8, 3], "who": LISTS}, index=DATES).explode("who")
    stream = stream_from_frame(frame, bin="month", members="who", event="paper")
    assert contents(stream) == contents(read(TEXT, bin="month"))


def test_integer_members_stay_integers_beside_a_missing_one():
    frame = pd.DataFrame({"event": [1, 1, 1], "member": [4, None, 6], "time": [2, 2, 2]})
    stream = stream_from_frame(frame, bin=1)
    assert insertions(stream) == [{4, 6}]
    assert {type(name) for name in stream.names} == {int}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"date": [DATES[0], pd.NaT], "tags": LISTS}, "row 1: the time is missing"),
        ({"date": ["03/04/2020"] * 2, "tags": LISTS}, "give date_order='dmy' or date_order='mdy'"),
        ({"date": DATES, "who": LISTS}, "name the members column with members=;"),
        ({"date": DATES, "tags": [["a", 1.5], []]}, "row 0: a member must be text or an integer"),
        ({"date": [], "tags": []}, "no events"),
    ],
)
def test_faults_are_named(columns, message):
    with pytest.raises(InputError, match=message):
        stream_from_frame(pd.DataFrame(columns), bin="month")


def test_a_polars_frame_gives_the_same_stream(read):
    frame = pl.DataFrame({"date": list(DATES.to_pydatetime()), "tags": LISTS})
    assert contents(stream_from_frame(frame, bin="month")) == contents(read(TEXT, bin="month"))
    with pytest.raises(TypeError, match="collect"):
        stream_from_frame(frame.lazy(), bin="month")


def test_text_and_integers_stay_apart():
    frame = pd.DataFrame({"tags": [[1, "1", None], ("a", 2.0), None]})
    assert insertions(stream_from_frame(frame, bin=None)) == [{1, "1"}, {"a", 2}]


def test_the_reading_options_are_keywords(caplog):
    frame = pd.DataFrame({"user": [0, 0, 1], "item": [0, 1, 1], "day": ["2020-01-01", "x", "2020-01-02"]})
    options = {"bin": "year", "members": [1, 2], "time": "day", "bad_rows": "skip"}
    found = insertions(stream_from_frame(frame, sides=True, **options))
    assert found == [{"user 0", "item 0"}, {"user 1", "item 1"}]
    stream_from_frame(frame, bin=None, members=["user", "item"])
    assert "give sides=True" in caplog.text
