import pytest

from cap import InputError


def windows(read, times, bin="day", **options):
    """The first and the last window."""
    text = "time;members\n" + "".join(f"{time};a|{row}\n" for row, time in enumerate(times))
    found = read(text, bin=bin, **options).query_windows
    return found[0], found[-1]


@pytest.mark.parametrize(
    "times",
    [
        ("2020-03-04", "2020-03-31"),
        ("2020/3/4", "2020.03.31"),
        ("04/03/2020", "31/03/2020"),
        ("3/4/2020 1:05 PM", "3/31/2020 11:59 PM"),
        ("04.03.2020 00:00", "31.03.2020"),
        ("4 March 2020", "Mar 31, 2020"),
        ("04-Mar-20", "31-Mar-20"),
        ("2020-03-03T23:30:00-02:00", "Tue, 31 Mar 2020 10:00:00 GMT"),
        ("2020年3月4日", "20200331T101500Z"),
        ("20200304", "20200331"),
        ("1583280000", "1585699199"),
        ("1583280000,5", "1585699199,25"),
        ("1583280000000", "1585699199999"),
        ("1583280000000000000", "1585699199999999999"),
    ],
)
def test_spellings_of_the_same_dates(read, times):
    assert windows(read, times) == (("2020-03-04",) * 2, ("2020-03-31",) * 2)


@pytest.mark.parametrize(
    ("time", "options", "window"),
    [
        ("2020-02-13", {"bin": "month"}, ("2020-02-01", "2020-02-29")),
        ("2020-05-13", {"bin": "quarter"}, ("2020-04-01", "2020-06-30")),
        ("1969-12-31", {"bin": "year"}, ("1969-01-01", "1969-12-31")),
        ("0001-01-01T00:00:05", {"bin": "year"}, ("0001-01-01", "0001-12-31")),
        ("2020-08-13", {"bin": "6 months"}, ("2020-07-01", "2020-12-31")),
        ("2020-03-08", {"bin": "week"}, ("2020-03-02", "2020-03-08")),
        ("1970-05-01", {"bin": "90d"}, ("1970-04-01", "1970-06-29")),
        ("2020-03-08 13:59", {"bin": "12h"}, ("2020-03-08T12:00:00", "2020-03-08T23:59:59")),
        ("03/04/2020", {"date_order": "dmy"}, ("2020-04-03", "2020-04-03")),
        ("03/04/2020", {"date_order": "mdy"}, ("2020-03-04", "2020-03-04")),
        ("31", {"bin": "month", "time_unit": "d"}, ("1970-02-01", "1970-02-28")),
        ("1999", {"bin": "year"}, ("1999", "1999")),
        ("-3", {"bin": 10}, ("-10", "-1")),
        ("0.3", {"bin": 0.1}, ("0.3", "0.4")),
    ],
)
def test_the_bin_that_holds_a_time(read, time, options, window):
    assert windows(read, [time], **options) == (window, window)


def test_milliseconds_from_an_unknown_start_take_a_duration_but_get_no_dates(read):
    times = [0, 272_402_809_057]
    assert windows(read, times, "90d") == windows(read, times, 7_776_000_000)
    with pytest.raises(InputError, match="their month is unknown"):
        windows(read, times, "month")


@pytest.mark.parametrize(
    ("times", "bin", "message"),
    [
        (
            ["2020-01-01", "03/04/2020"],
            "day",
            "line 3: .* ambiguous; give --date-order dmy or --date-order mdy",
        ),
        (["15/03/20"], "day", "--date-order dmy or --date-order ymd"),
        (["13/01/2020", "01/13/2020"], "day", "line 3: '01/13/2020' is not a date in the order dmy"),
        (["2020-13-01"], "day", "neither a number nor a date"),
        (["2020-02-30"], "day", "neither a number nor a date"),
        (["10:30 03/04/2020"], "day", "neither a number nor a date"),
        (["March 4"], "day", "neither a number nor a date"),
        (["today"], "day", "neither a number nor a date"),
        (["2020-03-04 10:00 XYZ"], "day", "neither a number nor a date"),
        (["1", "NaN"], 1, "line 3: the time 'NaN' is not a number"),
        (["1", ""], 1, "line 3: the time is missing"),
        (["1,234"], 1, "thousands separators"),
        (["9" * 30], 1, "out of range"),
        (["43831"], "month", "give --time-unit"),
        (["2020-01-01"], 7, "--bin needs a unit"),
        (["2020-01-01"], "3m", "not a positive number, a duration"),
        (["2020-01-01"], "0d", "not a positive number, a duration"),
        (["2020-01-01"], "1.5 months", "not a whole number"),
    ],
)
def test_unclear_times_are_refused(read, times, bin, message):
    with pytest.raises(InputError, match=message):
        windows(read, times, bin)
