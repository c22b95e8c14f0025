import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from cap import InputError


def moments(read, times, bin="1s", **options):
    stream = read(
        "time;members\n" + "".join(f"{time};a|{row}\n" for row, time in enumerate(times)), bin=bin, **options
    )
    return [stream.query_windows[start - stream.query_labels[0]][0] for start in stream.times]


@pytest.mark.parametrize(
    "time",
    [
        "2021-07-05 12:30 GMT+2",
        "2021-07-05 16:00:00 UTC+5:30",
        "2021-07-05 16:00 utc +0530",
        "2021-07-05 07:00 GMT-03:30",
        "2021-07-05T12:30:00GMT+02",
        "5 July 2021 6:30 AM GMT−4",
        "Mon Jul 05 2021 20:00:00 GMT+0930 (Australian Central Standard Time)",
        "Mon Jul 05 2021 12:30:00 GMT+0200 (Mitteleuropäische Sommerzeit)",
        "Mon Jul  5 12:30:00 CEST 2021",
        "Mon Jul 05 10:30:00 +0000 2021",
        "05-JUL-2021 3:30 AM PDT",
        "2021-07-05 19:30 (JST)",
        "2021-07-05 06:30 ET",
        "2021-07-05 18:30:00 +0800 CST",
        "2021-07-05 12:30 (UTC+02:00)",
        "2021-07-05T12:30+02:00[Europe/Paris]",
        "2021-07-05 07:30 America/Argentina/Buenos_Aires",
        "2021-07-05 06:30 America/Port-au-Prince",
        "2021-07-05 08:30 Etc/GMT+2",
        "2021-07-05 10:30:00 UTC",
    ],
)
def test_spellings_of_one_moment(read, time):
    assert moments(read, [time]) == ["2021-07-05T10:30:00"]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M {}", "%a %b %d %Y %H:%M:%S GMT%z (%Z)"])
def test_regions_agree_with_the_zone_database(read, form):
    rng, start = random.Random(form), datetime(2022, 1, 1, tzinfo=UTC)
    regions = ["Europe/Lisbon", "Asia/Kathmandu", "Australia/Lord_Howe", "America/St_Johns"]
    times = sorted(start + timedelta(minutes=rng.randrange(500_000)) for _ in range(100))
    local = [time.astimezone(ZoneInfo(rng.choice(regions))) for time in times]
    written = [time.strftime(form.format(time.tzinfo)) for time in local]
    assert moments(read, written, "1min") == [time.isoformat()[:19] for time in times]


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("2021-07-05 10:30 IST", "IST names several zones; replace it by an offset or by Asia/Kolkata"),
        ("Mon Jul 5 10:30:00 CST 2021", "CST names several zones"),
        ("2021-10-31 02:30 Europe/Berlin", "occurs twice or never .* UTC offset"),
        ("2021-03-28 02:30 Europe/Berlin", "occurs twice or never"),
    ],
)
def test_an_ambiguous_zone_is_refused_with_the_way_out(read, time, message):
    with pytest.raises(InputError, match=f"line 4: .*{message}") as refusal:
        moments(read, ["2021-07-05 10:30 UTC"] * 2 + [time])
    assert "--bad-rows" not in str(refusal.value)


@pytest.mark.parametrize("zone", ["CET-1", "GMT+5.5", "GMT+25", "Mars/Olympus", "(local)", "QQT"])
def test_an_unknown_zone_is_never_dropped(read, zone):
    with pytest.raises(InputError, match="neither a number nor a date"):
        moments(read, [f"2021-07-05 10:30 {zone}"])


def test_a_time_without_a_zone_among_others_is_pointed_out(read, caplog):
    moments(read, ["2021-07-05 10:30 CEST", "2021-07-05 10:30"])
    assert "line 3: the time '2021-07-05 10:30' has no zone" in caplog.text


def test_spreadsheet_days(read, caplog):
    days = ["44382", "44382.4375", "44382.5416666667"]
    with pytest.raises(InputError, match="give --time-unit spreadsheet"):
        moments(read, days)
    found = moments(read, days, time_unit="spreadsheet")
    assert found == ["2021-07-05T00:00:00", "2021-07-05T10:30:00", "2021-07-05T13:00:00"]
    moments(read, days, "day", time_unit="d")
    assert "if a spreadsheet wrote them" in caplog.text
