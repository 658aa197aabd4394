"""Times as historians write them."""

from datetime import datetime

import polars as pl
import pytest

import cfbsim
from cfbsim.files.settings import TimeKeys
from cfbsim.files.times import TimeReader


def read(*cells, **keys):
    return TimeReader(TimeKeys(**keys)).read(pl.Series(cells), "here")


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-25 14:05:00", "2026-03-25T14:05", "2026/3/25 14:05", "2026年3月25日 14:05", "3/25/2026 2:05 PM",
        "25.03.2026 14:05:00", "25-Mar-26 14:05:00", "46106.58680556", "20260325140500", "202603251405",
        "2026/3/25 下午 2:05:00", "2026年3月25日 14时05分", "2026年3月25日 14时05分00秒", "2026-03-25 14:05:00:000",
        "2026-03-25 14:05:00,000", "2026/3/25 星期三 14:05:00", "25-Mrz-26 14:05", "25 March 2026 14:05",
        "Wednesday, March 25, 2026 2:05 PM", "25/03/2026 2:05 p. m.", '="2026-03-25 14:05"', "25MAR2026:14:05:00",
        "25. März 2026 14:05", "2026-03-25 14.05.00", "2026-03-25 14:05 CST", "25 mars 2026 14h05", "2026-03-25_14-05-00",
    ],
)  # fmt: skip
def test_the_plants_own_clock(written):
    assert read(written, "junk").rows() == [(datetime(2026, 3, 25, 14, 5), False), (None, False)]


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-25T22:05:00+08:00", "2026-03-25T14:05:00Z", "2026-03-25 14:05:00 UTC", "1774447500", "1774447500000",
        "1774447500000000000", "2026-03-25 22:05 UTC+8", "2026-03-25 09:05:00 EST", "2026-03-25T19:35:00+05:30 Kolkata",
        "3/25/2026 9:05:00 AM -05:00", "2026-03-25 15:05 CET", "2026-03-25 22:05:00 GMT+0800 (China Standard Time)",
    ],
)  # fmt: skip
def test_a_time_with_its_zone_is_brought_to_utc(written):
    assert read(written).rows() == [(datetime(2026, 3, 25, 14, 5), True)]


def test_whole_hours_the_end_of_a_day_and_a_format():
    assert read("2026-02-28 24:00", "2026年03月01日02时")["time"].to_list() == [
        datetime(2026, 3, 1),
        datetime(2026, 3, 1, 2),
    ]
    assert read("084/2026 1405", format="%j/%Y %H%M")["time"][0] == datetime(2026, 3, 25, 14, 5)


def test_a_date_is_carried_down_and_over_midnight():
    times = read("23:00", "2026-03-01 16:00", "23:00", "24:00", "1:00", "2026-03-05 08:00", "9:00")[
        "time"
    ]
    assert times[0] is None
    assert [(time.day, time.hour) for time in times[1:]] == [
        (1, 16),
        (1, 23),
        (2, 0),
        (2, 1),
        (5, 8),
        (5, 9),
    ]


def test_ambiguous_dates_are_refused_until_the_order_is_given():
    dates = "01/02/2026 08:00", "02/02/2026 08:00"
    with pytest.raises(cfbsim.InputError, match="order is ambiguous"):
        read(*dates)
    assert read(*dates, order="day_first")["time"][0] == datetime(2026, 2, 1, 8)
    assert read(*dates, order="month_first")["time"][0] == datetime(2026, 1, 2, 8)
    with pytest.raises(cfbsim.InputError, match="is not day_first"):
        read("01/02/2026", "01/13/2026", order="day_first")


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    with pytest.raises(cfbsim.InputError, match="swapped day and month"):
        read("2026-11-03 00:00:00", "2026-12-03 00:00:00", "13/03/2026 00:00", order="day_first")


def test_a_filler_does_not_make_the_next_hour_a_unix_time():
    assert read("0000000000", "2026032514")["time"].to_list() == [None, datetime(2026, 3, 25, 14)]


@pytest.mark.filterwarnings("error")
def test_a_format_means_parts_of_a_second_as_in_python():
    time = read("084/2026 140500.25", format="%j/%Y %H%M%S.%f")["time"][0]
    assert time == datetime(2026, 3, 25, 14, 5, 0, 250_000)
