"""Schedules in real years and in summer time, against Python's own calendar."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig

from solarfmu import InputError, simulate
from solarfmu.models.physics.calendar import month_of, weekday_of

DAY = 86400


@given(year=st.integers(1600, 2400), day=st.integers(-400, 40_000))
def test_weekdays_and_months_are_those_of_the_gregorian_calendar(year, day):
    real = date(year, 1, 1) + timedelta(day)
    assert (weekday_of(day, year), month_of(day, year)) == (real.weekday(), real.month - 1)


def test_the_29th_of_february_is_in_february():
    assert [month_of(day, 2024) for day in (58, 59, 60, 365, 366)] == [1, 1, 2, 11, 0]


@pytest.mark.parametrize(
    ("name", "values", "output"),
    [
        ("HotWaterLoad", {"weekday": [1] * 5 + [0] * 2}, "m_flow_tap"),
        ("ProcessHeatLoad", {}, "Q_flow"),
        ("TimeSwitch", {"period[1].start": 0, "period[1].end": DAY, "period[1].days": "weekdays"}, "signal"),
    ],
)
def test_2023_begins_on_a_sunday(name, values, output):
    rig = Rig(name, values | {"calendar.year": 2023})
    working = [sum(rig.step(3600)[output] for _ in range(24)) > 0 for _ in range(8)]
    assert working == [False, True, True, True, True, True, False, False]


@pytest.mark.parametrize(
    ("zone", "offset"), [("Europe/Berlin", 1), ("australia/sydney", 10), ("Asia/Tokyo", 9)]
)
def test_a_draw_stays_at_seven_by_the_clock_all_year(zone, offset):
    overrides = {"simulation.summer_time": zone, "load.hourly": [int(hour == 7) for hour in range(24)]}
    series = simulate("pumped-dhw", step="1 h", overrides=overrides).timeseries
    starts = series["time_s"][series["load.m_flow_tap (kg/s)"] > 0] - 3600
    new_year = datetime.fromisoformat(f"2018-01-01 00:00+{offset:02}:00")
    clock = [(new_year + timedelta(seconds=s)).astimezone(ZoneInfo(zone.title())).hour for s in starts]
    assert clock == [7] * 365


def test_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match=r"summer_time: .*Did you mean 'Europe/Berlin'"):
        simulate("pumped-dhw", overrides={"simulation.summer_time": "Europe/Berln"})
