"""The site's standard time, from every way of giving a zone, and years that have both of their midnights."""

from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
import pint
import pytest
from pvlib.location import Location

from solarfmu import InputError, simulate
from solarfmu.rating.sites import site_of
from solarfmu.simulation.loading import load_scenario
from solarfmu.tabular.in_memory import taken
from solarfmu.tabular.zones import in_summer, standard_offset, summer_time
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.formats.frames import read_frame
from solarfmu.weather.readers import read_weather

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SITE = {"latitude": 47.0, "longitude": 15.0}
ZONES = sorted(available_timezones() - {"localtime", "Factory"})


def read(index, about, stamp="start", **keys):
    frame = pd.DataFrame({"ghi": np.arange(len(index)) % 7 + 1.0, "temp_air": 5.0}, index)
    return read_weather(Path("<weather>"), WeatherDescription(stamp=stamp, **keys), taken((frame, about)))


def hours(start, zone=None):
    return pd.date_range(start, periods=48, freq="h", tz=zone)


@pytest.mark.parametrize(
    ("zone", "start", "offset"),
    [
        ("Europe/Istanbul", "2025-05-10", 3),
        ("Europe/Istanbul", "2010-05-10", 2),
        ("Europe/Istanbul", "2017-01-01", 3),  # in UTC, it begins in 2016
        ("Pacific/Apia", "2025-05-10", 13),
        ("Pacific/Apia", "2005-05-10", -11),
        ("Europe/Dublin", "2024-07-10", 0),
        ("Australia/Lord_Howe", "2024-01-10", 10.5),
        ("Africa/Sao_Tome", "2018-05-10", 1),  # from 01:00 on 1 January
    ],
)
def test_a_zone_has_the_winter_time_of_the_datas_own_year(zone, start, offset):
    index, site = hours(start, zone), {"latitude": 0.0, "longitude": (15 * offset + 180) % 360 - 180}
    begin = (index[0].tz_convert(None) + pd.Timedelta(hours=offset) - pd.Timestamp(start[:4])).total_seconds()
    for weather in (
        read(index, site),
        read(index.tz_convert("UTC"), Location(**site, tz=zone)),
        read(index.tz_convert("UTC"), site, timezone=zone),
        read(index.tz_localize(None), site, timezone=zone),
    ):
        assert (weather.year, weather.start, weather.site.utc_offset) == (int(start[:4]), begin, offset)
        assert not any("zone;" in text or "changed" in text for text in weather.warnings)


def test_the_year_may_be_in_a_column():
    frame = pd.DataFrame({"when": hours("2010-05-10"), "ghi": 1.0, "temp_air": 5.0})
    keys = WeatherDescription(time=["when"], stamp="start")
    weather = read_weather(Path("<weather>"), keys, taken((frame, Location(41, 29, "Europe/Istanbul"))))
    assert weather.site.utc_offset == 2


@pytest.mark.parametrize(
    ("zone", "year"), [("Europe/Istanbul", 2016), ("Asia/Almaty", 2024), ("Pacific/Apia", 2011)]
)
def test_a_year_in_which_a_zone_changed_is_warned_of(zone, year):
    assert any(
        "changed its standard time" in text for text in read(hours(f"{year}-02-01", zone), SITE).warnings
    )


@pytest.mark.parametrize(
    "year", [2025, *(pytest.param(y, marks=pytest.mark.slow) for y in (2001, 2011, 2018))]
)
def test_in_every_zone_standard_and_summer_time_give_the_clock(year):
    noons = [datetime(year, 1, 1, 12, tzinfo=UTC) + timedelta(day) for day in range(3, 362, 4)]
    seconds, odd = np.array([(noon - datetime(year, 1, 1, tzinfo=UTC)).total_seconds() for noon in noons]), []
    for name in ZONES:
        clock = np.array([noon.astimezone(ZoneInfo(name)).utcoffset().total_seconds() for noon in noons])
        standard, (start, end, shift) = standard_offset(ZoneInfo(name), year), summer_time(name, year)
        assert standard == clock.min() and 0 <= shift <= 7200 and min(start, end) >= 0, name
        if np.any(standard + shift * in_summer(seconds + standard, start, end) != clock):
            # One period of summer time cannot hold three offsets, two summers, or a step of over two hours.
            assert len(set(clock)) > 2 or np.count_nonzero(np.diff(clock)) > 2 or np.ptp(clock) > 7200, name
            odd.append(name)
    assert len(odd) < 10 and (year != 2025 or not odd)


@pytest.mark.slow
def test_every_zone_serves_as_that_of_a_location():
    for name in ZONES:
        winter = min(datetime(2025, month, 15, tzinfo=ZoneInfo(name)).utcoffset() for month in range(1, 13))
        frame = pd.DataFrame({"ghi": 1.0, "temp_air": 5.0}, hours("2025-05-10", name))
        rows = read_frame(taken((frame, Location(0, 0, name))), Path("x"), WeatherDescription(stamp="start"))
        assert rows.site.utc_offset == winter / timedelta(hours=1), name


@pytest.mark.parametrize(
    ("zone", "place", "day"),
    [("Europe/Istanbul", (41, 29), "2025-05-10"), ("Europe/Dublin", (53.3, -6.3), "2024-07-10")],
)
def test_a_draw_happens_at_its_time_on_the_clock(zone, place, day):
    frame = pd.DataFrame({"ghi": 0.0, "temp_air": 12.0}, hours(day, zone)).assign(dni=0.0, dhi=0.0)
    draw = [{"start": "07:10", "volume": "40 L", "flow": "8 L/min"}]
    scenario = {
        "extends": "pumped-dhw",
        "simulation": {"summer_time": zone},
        "weather": {"stamp": "start"},
        "components": {"load": {"type": "HotWaterEvents", "T_mains": "10 degC", "draw": draw}},
    }
    result = simulate(scenario, (frame, Location(*place, zone)), "1 h")
    end = result.timeseries.filter(like="load.m_flow_tap").iloc[:, 0].idxmax()
    standard = timezone(timedelta(hours=result.summary["site"]["utc_offset"]))
    assert f"{end.tz_localize(standard).tz_convert(zone):%H:%M}" == "08:00"


OFFSETS = [5.5, "5.5", "5.5 h", "330 min", "+05:30", "UTC+5:30", "Asia/Kolkata", np.float32(5.5)]
OFFSETS += [
    timedelta(hours=5.5),
    pd.Timedelta("330min"),
    np.timedelta64(330, "m"),
    timezone(timedelta(hours=5.5)),
]


@pytest.mark.parametrize("key", ["utc_offset", "tz", "timezone"])
def test_an_offset_may_be_written_in_any_way(key):
    for offset in OFFSETS:
        assert read(hours("2021-01-01"), SITE | {key: offset}).site.utc_offset == 5.5, offset
    for offset in ("-3 h", "−180 min", "-03:00", timedelta(hours=-3)):
        assert read(hours("2021-01-01"), SITE | {key: offset}).site.utc_offset == -3, offset


def test_the_site_may_have_units():
    quantity = pint.get_application_registry().Quantity
    for about in (
        {"latitude": "-45 deg", "longitude": "15°", "altitude": "0.3048 km", "utc_offset": "1h"},
        {"latitude": "-45", "longitude": 15, "elevation": "1000 ft", "utc_offset": None, "tz": 1},
        {
            "latitude": quantity(-np.pi / 4, "rad"),
            "longitude": quantity(15, "deg"),
            "altitude": quantity(1000, "ft"),
            "utc_offset": quantity(60, "min"),
        },
    ):
        site = read(hours("2021-01-01"), about).site
        assert (site.latitude, site.longitude, site.altitude, site.utc_offset) == pytest.approx(
            (-45, 15, 304.8, 1)
        )


@pytest.mark.parametrize(
    ("key", "value"),
    [("latitude", "47 m"), ("longitude", "east"), ("altitude", "3 h"), ("utc_offset", "1 kg"), ("tz", [1])],
)
def test_a_wrong_quantity_in_the_site_is_named(key, value):
    with pytest.raises(InputError, match=f"<weather>, {key}: "):
        read(hours("2021-01-01"), SITE | {key: value})


@pytest.mark.parametrize(
    ("first", "last", "step", "stamp"),
    [
        (2021, 2022, "h", "start"),
        (2021, 2022, "h", "end"),
        (2024, 2025, "30min", "end"),
        (2023, 2025, "h", "middle"),
    ],
)
def test_of_a_year_with_both_midnights_the_row_outside_it_is_left_out(first, last, step, stamp):
    index = pd.date_range(str(first), str(last), freq=step)
    weather = read(index, SITE | {"utc_offset": 1}, stamp)
    assert weather.is_whole_years and weather.duration == (index[-1] - index[0]).total_seconds()
    assert (weather.year, weather.start) == (first, -1800 if stamp == "middle" else 0)
    assert weather.columns["ghi"][0] == (2 if stamp == "end" else 1)
    assert any("one row more than whole years" in text for text in weather.warnings)


def test_a_rating_takes_both_midnights_and_says_what_else_is_too_much():
    def site(end):
        frame = pd.DataFrame({"ghi": 1.0, "temp_air": 5.0}, pd.date_range("2021-01-01", end, freq="h"))
        return site_of(load_scenario("ics", {"weather.file": (frame, SITE)}))

    assert site("2022-01-01").days == 365
    with pytest.raises(InputError, match="covers 365 days and 3 h"):
        site("2022-01-01 02:00")
