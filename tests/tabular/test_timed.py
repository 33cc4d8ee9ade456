"""The same table, with the same keys, as weather, as an input series and as test data."""

import numpy as np
import pandas as pd
import pytest
from timed_readers import (
    COLLECTOR,
    STEP,
    G,
    aligned_series,
    as_series,
    as_test_data,
    as_weather,
    assert_lands,
)

from solarfmu import InputError
from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.sequence import read_sequence
from solarfmu.scenario.series.warnings import series_warnings
from solarfmu.tabular.in_memory import taken
from solarfmu.weather.readers import read_weather

VIENNA, SYDNEY = "Europe/Vienna", "Australia/Sydney"


@pytest.fixture(params=[as_weather, as_series, as_test_data])
def reader(request):
    return request.param


@pytest.fixture(params=["file", "frame"])
def read(request, reader, tmp_path):
    """Reads a log that begins at `first` in UTC, and was written by a clock in `zone`."""

    def read(keys, zone="Etc/GMT-1", first="2023-06-10", heading="when", pattern=None, change=None):
        times = pd.date_range(first, periods=len(G), freq=STEP, tz="UTC").tz_convert(zone)
        index = times.strftime(pattern) if pattern else times.tz_localize(None)
        frame = pd.DataFrame({"G": G, "dni": 50.0, "T": 20.0}, index.rename(heading))
        frame = change(frame) if change else frame
        if request.param == "file":
            frame.to_csv(tmp_path / "t.csv")
            return reader("t.csv", heading, keys, tmp_path, pd.Timestamp(first))
        if pattern and "%z" in pattern:
            frame.index = times
        elif pattern:
            return reader(taken(frame.reset_index()), heading, keys, tmp_path, pd.Timestamp(first))
        return reader(taken(frame), None, keys, tmp_path, pd.Timestamp(first))

    return read


@pytest.mark.parametrize(
    ("keys", "zone"),
    [
        ({"timezone": "UTC"}, "UTC"),
        ({"timezone": "UTC+1"}, "Etc/GMT-1"),
        ({"timezone": "gmt-3"}, "Etc/GMT+3"),
        ({"timezone": "+05:30"}, "Asia/Kolkata"),
        ({"timezone": "europe/vienna"}, VIENNA),
        ({"timezone": VIENNA, "utc_offset": 1, "summer_time": VIENNA}, VIENNA),
        ({"utc_offset": 0}, "UTC"),
        ({"utc_offset": 1}, "Etc/GMT-1"),
        ({"utc_offset": "1 h"}, "Etc/GMT-1"),
        ({"utc_offset": "330 min"}, "Asia/Kolkata"),
        ({"utc_offset": "UTC-08:00"}, "Etc/GMT+8"),
    ],
)
def test_each_spelling_of_a_zone(read, keys, zone):
    reading = read(keys, zone)
    assert_lands(reading)
    assert not reading.says("not used")


@pytest.mark.parametrize(
    ("zone", "hours", "first"),
    [
        (VIENNA, 1, "2023-03-25"),
        (VIENNA, 1, "2023-10-28"),
        (SYDNEY, 10, "2023-04-01"),
        (SYDNEY, 10, "2023-09-30"),
        (SYDNEY, 10, "2022-12-30 12:00"),
        ("Europe/Dublin", 0, "2023-10-28"),
        ("Australia/Adelaide", 9.5, "2023-04-01"),
    ],
)
def test_a_log_in_clock_time_across_a_change(read, zone, hours, first):
    for keys in ({"timezone": zone}, {"utc_offset": hours, "summer_time": zone}):
        assert_lands(read(keys, zone, first), first)


def test_a_zone_in_the_table_is_used_and_overrides_summer_time(read):
    for table in ({"heading": "when (UTC+2)"}, {"pattern": "%Y-%m-%d %H:%M%z"}):
        assert_lands(read({}, "Etc/GMT-2", **table))
        reading = read({"utc_offset": 1, "summer_time": VIENNA}, "Etc/GMT-2", **table)
        assert_lands(reading)
        assert reading.says("summer_time is not used, since the time stamps of")


def test_timezone_overrides_a_heading_with_a_warning(read):
    reading = read({"timezone": VIENNA}, VIENNA, heading="when (UTC)")
    assert_lands(reading)
    assert reading.says("gives its time stamps in UTC+0, but they are read in 'Europe/Vienna'")


def test_a_logger_in_utc_may_stand_in_another_zone(read, reader):
    reading = read({"timezone": "UTC", "utc_offset": 1}, "UTC")
    assert_lands(reading)
    assert reading.says("utc_offset is not used") == (reader is as_series)  # the weather gives its local time


def test_an_offset_that_includes_summer_time_is_a_warning(read):
    reading = read({"utc_offset": 2, "summer_time": VIENNA}, "Europe/Helsinki")
    assert_lands(reading)
    assert reading.says("has the standard time UTC+1, but utc_offset is 2 h")


def test_time_format(read):
    assert_lands(read({"utc_offset": 1, "time_format": "%m.%d.%Y %Hh%M"}, pattern="%m.%d.%Y %Hh%M"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"timezone": VIENNA, "utc_offset": 2}, r"standard time UTC\+1, but utc_offset is 2 h. Keep only"),
        ({"timezone": "UTC", "summer_time": VIENNA}, "timezone = 'UTC' contradicts summer_time"),
        ({"timezone": "Europe/Viena"}, "timezone: there is no time zone .* Did you mean 'Europe/Vienna'"),
        ({"utc_offset": VIENNA}, "utc_offset: .* Give a zone's name as timezone"),
        ({"timezone": "UTC+5.30"}, "timezone: there is no time zone"),
        ({"utc_offset": 3600}, "utc_offset: 3600 will not do"),
        ({"utc_offset": 1, "gaps": "skip"}, "gaps: 'skip' will not do"),
        ({"timezone": VIENNA}, "(line 52|row 51), column .*: clocks skip this time in spring"),
    ],
)
def test_a_mistake_gets_the_same_message(read, keys, words):
    with pytest.raises(InputError, match=words):
        read(keys, first="2023-03-25")


HOLES = {
    "rows": lambda frame: frame.drop(frame.index[40:43]),
    "empty": lambda frame: frame.assign(G=frame.G.where(~frame.G.between(140, 142))),
    "words": lambda frame: frame.assign(G=frame.G.astype(str).where(~frame.G.between(140, 142), "NaN")),
}


@pytest.mark.parametrize("hole", HOLES)
@pytest.mark.parametrize("gaps", [None, "zero", "Hold"])
def test_an_empty_cell_and_a_missing_row_are_a_gap(read, reader, hole, gaps):
    reading = read({"utc_offset": 1} | ({"gaps": gaps} if gaps else {}), change=HOLES[hole])
    default = [139] * 3 if reader is as_series else [140, 141, 142]
    expected = [*G[:40], *{None: default, "zero": [0] * 3, "Hold": [139] * 3}[gaps], *G[43:]]
    assert list(reading.G) == pytest.approx(expected)
    if reader is as_test_data:
        assert reading.gaps == 1
    else:
        assert reading.says(" in 3 rows" if reader is as_weather else "for 1.5 h") == (gaps is None)


@pytest.mark.parametrize("stamp", ["start", "end", "instant"])
@pytest.mark.parametrize("gaps", [{}, {"gaps": "zero"}, {"gaps": "hold"}])
@pytest.mark.parametrize("unit", ["kg/s", "kg"])
def test_a_flow_with_empty_cells_equals_one_without_those_rows(tmp_path, stamp, gaps, unit):
    unit = "kg/s" if stamp == "instant" else unit
    flow = pd.DataFrame({"G": G / 1000}, pd.date_range("2023-01-02", periods=len(G), freq=STEP))
    keys, edges = {"columns": {"G": unit}, "stamp": stamp} | gaps, 86400 + 1800.0 * np.arange(30, 50)
    keys["cumulative"] = False
    means = []
    for frame in (flow.drop(flow.index[40:43]), flow.where(~flow.G.between(0.1395, 0.1425), axis=0)):
        aligned = aligned_series(taken(frame), keys, tmp_path, 2023, edges[0], edges[-1])
        values = aligned.file.values("G", COLLECTOR["inlet.m_flow"])
        means.append(aligned.series(values).means(["value"], edges)[:, 0])
        assert bool(series_warnings(aligned)) != bool(gaps)
    assert means[1] == pytest.approx(means[0])


def test_a_daily_profile_follows_the_clock_of_its_own_zone(write, tmp_path):
    write("t.csv", "\n".join(["when,G", *(f"{hour}:00,{hour}" for hour in range(24))]))
    keys = {"time": "when", "columns": {"G": "W/m2"}, "repeat": True, "timezone": VIENNA}
    aligned = aligned_series("t.csv", keys, tmp_path, 2023, 0.0, 365 * 86400.0)
    series = aligned.series(aligned.file.values("G", COLLECTOR["weather.G_beam"]))
    in_vienna = pd.date_range("2023-01-01", periods=8760, freq="h", tz="Etc/GMT+5").tz_convert(VIENNA)
    assert series.means(["value"], 3600.0 * np.arange(8761))[:, 0] == pytest.approx(in_vienna.hour.to_numpy())


@pytest.mark.parametrize("cell", ["", "NaN"])
def test_test_data_without_a_header_may_have_empty_cells(write, tmp_path, cell):
    write("t.csv", "\n".join(f"{60 * i};20;{cell if i == 2 else 100 + i};50" for i in range(5)))
    columns = {name: {"column": 2, "unit": "degC"} for name in ("T_in", "T_out", "T_air")}
    columns |= {name: {"column": 3, "unit": "W/m2"} for name in ("G", "G_diffuse")}
    columns |= {"flow": {"column": 4, "unit": "kg/h"}, "incidence": {"column": 2, "unit": "deg"}}
    test = {
        "format": 1,
        "component": {"type": "Collector", "gross_area": 2},
        "data": {"timezone": "UTC+1"},
        "columns": columns | {"time": {"column": 1, "unit": "s"}},
        "sequences": {"a": {"file": "t.csv", "use": "fit"}},
    }
    sequence = read_sequence(load_description(test, tmp_path), "a")
    assert list(sequence.measured) == [True, True, False, True, True]
    assert sequence.warnings == [
        "data.timezone is not used, since the rows have no dates.",
        "t.csv, column '3': a row without a value is left out (1 row, at line 3).",
    ]


@pytest.mark.parametrize(
    ("zone", "hours"), [("Europe/Istanbul", 3), ("Europe/Dublin", 0), ("1 h", 1), (pd.Timedelta("-2 h"), -2)]
)
def test_the_zone_of_a_frames_site_is_its_standard_time_in_the_weathers_year(tmp_path, zone, hours):
    frame = pd.DataFrame({"ghi": G, "temp_air": 5.0}, pd.date_range("2025-07-01", periods=len(G), freq=STEP))
    data = taken((frame, {"latitude": 47, "longitude": 15, "tz": zone}))
    assert read_weather(tmp_path, None, data).site.utc_offset == hours


@pytest.mark.parametrize("zone", [VIENNA, SYDNEY, "America/Los_Angeles"])
@pytest.mark.parametrize("repeat", [False, True])
def test_a_year_in_clock_time_lands_in_a_run_of_another_zone(tmp_path, zone, repeat):
    clock = pd.date_range("2023-01-01", periods=8760, freq="h", tz=zone)
    log = pd.DataFrame({"G": np.arange(8760) / 10}, clock.tz_localize(None))
    keys = {"columns": {"G": "W/m2"}, "timezone": zone, "repeat": repeat}
    aligned = aligned_series(taken(log), keys, tmp_path, 2023, 0.0, 365 * 86400.0)
    aligned.check_covers()
    series = aligned.series(aligned.file.values("G", COLLECTOR["weather.G_beam"]))
    ahead = (pd.Timestamp("2023-01-01", tz="Etc/GMT+5") - clock[0]) // pd.Timedelta("1 h")
    rows = np.arange(8760) + ahead
    expected = rows % 8760 if repeat else np.clip(rows, 0, 8759)
    assert series.means(["value"], 3600.0 * np.arange(8761))[:, 0] == pytest.approx(expected / 10, abs=1e-6)
    assert any(f"lacks {abs(ahead)} h" in warning for warning in series_warnings(aligned)) != repeat
