import numpy as np
import pandas as pd
import pytest

from cap import InputError
from cap_datasets.readers.frames import stream_from_frame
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
