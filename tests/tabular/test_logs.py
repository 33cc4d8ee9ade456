"""Logs as loggers leave them, each read as weather, as an input series and as test data."""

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

from solarfmu import InputError, simulate
from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.readers import read_rows
from solarfmu.scenario.series.warnings import series_warnings
from solarfmu.tabular.in_memory import taken
from solarfmu.tabular.meters import running_total
from solarfmu.tabular.ranges import fault_codes
from solarfmu.tabular.table import parse_table, read_table
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.readers import read_weather

FIRST = pd.Timestamp("2023-06-12")  # in UTC
CLOCK = pd.date_range(FIRST + pd.Timedelta("1 h"), periods=len(G), freq=STEP)  # in UTC+1
ROW = np.arange(len(G))


@pytest.fixture(params=[as_weather, as_series, as_test_data])
def reader(request):
    return request.param


@pytest.fixture(params=["file", "frame"])
def read(request, reader, tmp_path):
    """Reads a log whose `time` columns and irradiance are given."""

    def read(time=None, values=G, first=FIRST, **keys):
        time = time or {"when": CLOCK.strftime("%Y-%m-%d %H:%M")}
        frame = pd.DataFrame(time | {"G": values, "dni": 50.0, "T": 20.0})
        frame.to_csv(tmp_path / "t.csv", index=False)
        file = "t.csv" if request.param == "file" else taken(frame)
        return reader(file, list(time), {"utc_offset": 1} | keys, tmp_path, first)

    read.place = lambda row: f"line {row + 2}" if request.param == "file" else f"row {row + 1}"
    return read


@pytest.fixture
def series(tmp_path):
    """Reads hourly cells for an input, and returns the mean of each hour and the warnings."""

    def series(cells, unit="degC", target="weather.T_air", hours=None, **keys):
        frame = pd.DataFrame({"x": cells}, pd.date_range("2023-01-01", periods=len(cells), freq="h"))
        edges = 3600.0 * np.arange((hours or len(cells)) + 1)
        aligned = aligned_series(taken(frame), {"columns": {"x": unit}} | keys, tmp_path, 2023, 0, edges[-1])
        values = aligned.series(aligned.file.values("x", COLLECTOR[target])).means(["value"], edges)[:, 0]
        return values - 273.15 * (unit == "degC"), series_warnings(aligned)

    return series


@pytest.mark.parametrize("code", [-127, -999, 9999, 6553.5, -9999, np.inf, 888.8, 3.4e38])
def test_a_fault_code_is_a_gap_with_a_warning(read, code):
    reading = read(values=np.where((ROW == 40) | (ROW == 60), code, G), gaps="hold")
    assert list(reading.G) == pytest.approx([*G[:40], 139, *G[41:60], 159, *G[61:]])
    assert any("column 'G'" in w and f"2 rows, the first at {read.place(40)}" in w for w in reading.warnings)


def test_a_column_that_is_mostly_impossible_has_the_wrong_unit(read):
    with pytest.raises(InputError, match=f"{read.place(60)}, column 'G': .* Check its column and its unit"):
        read(values=np.where(ROW < 60, 0, 36_000 + 100 * (ROW % 2)))


def test_missing_names_a_loggers_own_code(read):
    assert read(values=np.where(ROW == 40, 85, G), missing=85, gaps="hold").G[40] == pytest.approx(139)


@pytest.mark.parametrize("code", [888.8, -127, 85, 99.9, -88.8, 327.67])
def test_a_room_that_jumps_to_a_code_stays_as_it_was(series, code):
    values, warnings = series([16, 16, code, code, 17])
    assert values == pytest.approx([16, 16, 16, 16, 17]) and "2 rows, the first at row 3" in warnings[0]


def test_real_extremes_are_readings(series):
    values, warnings = series([20, 250, -35, 85], target="inlet.forward.T")
    assert (values, warnings) == (pytest.approx([20, 250, -35, 85]), [])
    assert not fault_codes(np.array([0, 700, 888.8, 999, 99.9])).any()
    assert list(fault_codes(np.array([0, 700, 9999, -127]))) == [False, False, True, True]


UNIX = FIRST.timestamp() + 1800 * ROW


@pytest.mark.parametrize(
    ("scale", "keys"),
    [
        (1, {}),
        (1, {"time_unit": "s"}),
        (1, {"time_format": "%s"}),
        (10**3, {}),
        (10**6, {}),
        (10**9, {}),
        (10**3, {"time_unit": "ms"}),
        (10**3, {"time_unit": "s"}),
        (1.0, {}),
    ],
)
def test_unix_times_are_instants_in_utc(read, scale, keys):
    assert_lands(read({"time": UNIX.astype(int) * scale}, **keys), FIRST)


def test_a_unix_log_lands_on_its_day_and_is_not_told_to_repeat(write):
    midnight = int(pd.Timestamp("2023-06-03", tz="Etc/GMT+5").timestamp())
    rows = (f"{midnight + 3600 * hour},{50 * (hour == 7)}" for hour in range(168))
    log = {"file": str(write("log.csv", "\n".join(["t,L", *rows]))), "time": "t", "columns": {"L": "L"}}
    keys = {"series.log": log | {"time_unit": "s"}, "load.type": "HotWaterDraw", "load.T_set": "50 degC"}
    keys["connections.load.V_flow_demand"] = "log.L"
    with pytest.raises(InputError, match=r"start_day = 154 and days = 7\.$"):
        simulate("pumped-dhw", overrides=keys)
    result = simulate("pumped-dhw", step="1h", days=7, overrides=keys | {"simulation.start_day": 154})
    assert f"{result.timeseries.filter(like='m_flow_tap').iloc[:, 0].idxmax():%m-%d %H}" == "06-03 08"


ENDS = CLOCK - pd.Timedelta("1 s")  # gives midnight the date of the day before
HHMM = np.where(CLOCK == CLOCK.normalize(), 2400, CLOCK.hour * 100 + CLOCK.minute)
YEAR, MONTH, DAY, HOUR, MINUTE = CLOCK.year, CLOCK.month, CLOCK.day, CLOCK.hour, CLOCK.minute


@pytest.mark.parametrize(
    "time",
    [
        {"Year_RTM": YEAR, "Day_RTM": ENDS.dayofyear, "Hour_Minute_RTM": HHMM},
        {"a": YEAR, "b": ENDS.dayofyear, "c": HHMM},
        {"yr": YEAR % 100, "doy": CLOCK.dayofyear, "hour": HOUR, "min": MINUTE},
        {"Tag": DAY, "Monat": MONTH, "Jahr": YEAR, "Zeit": CLOCK.strftime("%H:%M")},
        {"date": ENDS.strftime("%Y-%m-%d"), "hhmm": HHMM},
        {"when": CLOCK.strftime("%m.%d.%Y %H:%M")},
        {"when": CLOCK.strftime("%Y%m%d%H%M%S")},
    ],
    ids=lambda time: " ".join(time),
)
def test_other_forms_of_dates(read, time):
    reading = read(time, stamp="start")
    assert_lands(reading, FIRST)
    assert not reading.says("time_format")


@pytest.mark.parametrize(
    "time",
    [
        {"month": MONTH, "day": DAY, "hour": HOUR, "minute": MINUTE},
        {"day": DAY, "month": MONTH, "hour": HOUR + MINUTE / 60},
        {"doy": ENDS.dayofyear, "time": HHMM},
        {"when": CLOCK.strftime("%m/%d  %H:%M:%S")},
        {"when": CLOCK.strftime("%d.%m. %H:%M")},
        {"when": CLOCK.strftime("%b %d %H:%M")},
        {"hour of year": 162 * 24 + 1 + ROW / 2},
        {"day_of_year": 163 + (2 + ROW) / 48},
    ],
    ids=lambda time: " ".join(time),
)
def test_dates_without_a_year(read, reader, time):
    reading = read(time, stamp="start")
    assert list(reading.G) == pytest.approx(G)
    has_no_zone = reader is as_test_data and "year" in next(iter(time))
    assert f"{reading.start:%m-%d %H}" == ("06-12 01" if has_no_zone else "06-12 00")


def test_an_order_of_day_and_month_that_is_chosen_is_a_warning(read):
    early = CLOCK - pd.Timedelta("9 D")  # 3 to 5 June, or 6 March to 6 May
    for time in (
        {"when": early.strftime("%m.%d.%Y %H:%M")},
        {"when": early.strftime("%d/%m/%Y %H:%M")},
        {"a": early.month, "b": early.day, "c": HHMM % 2400},
    ):
        reading = read(time, first=FIRST - pd.Timedelta("9 D"))
        assert f"{reading.start:%m-%d}" == "06-03" and reading.says("time_format")


def test_a_pattern_with_hhmm_needs_no_leading_zeros(read):
    assert_lands(
        read({"a": YEAR, "b": ENDS.dayofyear, "c": HHMM}, time_format="%Y %j %H%M", stamp="start"), FIRST
    )


@pytest.mark.parametrize("headings", ["abc", "mdh", ["hour of year"]])
def test_a_year_of_weather_without_a_year_is_a_typical_one(tmp_path, headings):
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    fields = [hours.month, hours.day, hours.hour + 1] if len(headings) == 3 else [np.arange(1, 8761)]
    frame = pd.DataFrame(dict(zip(headings, fields, strict=True)) | {"G": hours.day, "T": 5})
    frame.to_csv(tmp_path / "w.csv", index=False)
    site = {"latitude": 47, "longitude": 15, "utc_offset": 1}
    columns = {"ghi": "G", "dhi": "G", "T_air": "T"}
    weather = read_weather(
        tmp_path / "w.csv", WeatherDescription(time=list(headings), columns=columns, **site)
    )
    assert weather.typical and weather.start == 0 and list(weather.columns["dhi"]) == list(hours.day)


def test_a_campbell_file_without_a_header_is_a_test_log(write, tmp_path):
    cells = ["990,5", "1 002,1", "-6999", "#N/A", "990,5"]
    rows = (f"101;2023;163;{957 + i + 40 * (i > 2)};{cell};40;{500 + 2 * i}" for i, cell in enumerate(cells))
    units = {
        "T_in": (6, "degC"),
        "T_out": (6, "degC"),
        "T_air": (6, "degC"),
        "G": (5, "W/m2"),
        "flow": (7, "kg"),
    }
    columns = {name: {"column": column, "unit": unit} for name, (column, unit) in units.items()}
    test = {"format": 1, "component": {"type": "Collector", "gross_area": 2}, "data": {"cumulative": 7}}
    test |= {
        "columns": columns | {"time": {"column": [2, 3, 4]}},
        "sequences": {"a": {"file": "a", "use": "fit"}},
    }
    log = read_rows(load_description(test, tmp_path), write("a", "\n".join(rows)))
    assert list(log.clock) == list(pd.date_range("2023-06-12 09:57", periods=5, freq="min"))
    assert log.channels["G"].values == pytest.approx([990.5, 1002.1, np.nan, np.nan, 990.5], nan_ok=True)
    assert log.channels["flow"].values == pytest.approx([2 / 60] * 5)


@pytest.mark.parametrize("cells", [("1,250.5", "980.5", "2,000"), ("1.250,5", "980,5", "2.000")])
def test_a_cell_with_both_marks_shows_the_thousands_and_a_total_is_left_out(write, cells):
    text = "\n".join(["t;x", *(f"1;{cell}" for cell in cells), "Total;4231"])
    table = parse_table(text, write("t.csv", text), ["x"], is_log=True)
    assert list(table.numbers("x")) == [1250.5, 980.5, 2000] and "line 5 is left out" in table.warnings[0]


def test_hours_from_1_to_24_end_their_rows(tmp_path):
    days = pd.date_range("2024-01-01", periods=8784, freq="h")
    frame = pd.DataFrame({"month": days.month, "day": days.day, "hour": days.hour + 1, "G": days.hour})
    keys = {"time": ["month", "day", "hour"], "columns": {"G": "W/m2"}, "cumulative": False}
    aligned = aligned_series(taken(frame), keys, tmp_path, 2024, 0, 366 * 86400.0)
    aligned.check_covers()
    series = aligned.series(aligned.file.values("G", COLLECTOR["weather.G_beam"]))
    assert series.means(["value"], 3600.0 * np.arange(8785))[:, 0] == pytest.approx(days.hour.to_numpy())
    assert "each is taken as the end of its row" in series_warnings(aligned)[0]


DRAWS = np.tile([0, 0, 0, 0, 0, 0, 0, 50, 10, 0, 0, 0, 20, 0, 0, 0, 0, 0, 0, 40, 30, 0, 0, 0], 2)
TOTAL = np.append(0.0, np.cumsum(DRAWS))
METERS = {
    "": 51200 + TOTAL,
    "rolls over at 100000": (99_875 + TOTAL) % 100_000,
    "rolls over at 65536": (65_500 + TOTAL) % 65_536,
    "is reset": np.where(np.arange(49) > 23, TOTAL - 150, TOTAL),
    "counted as no flow": np.where(np.arange(49) > 23, 7000, 51200) + TOTAL,
    "departs from": np.where(np.isin(np.arange(49), [2, 3, 4, 5]), 0, 51200 + TOTAL),
    "for a while": np.where(np.arange(49) == 15, 70_000, 51200 + TOTAL),
    "such as -999": np.where(np.arange(49) == 15, -999, 51200 + TOTAL),
    "spread evenly": np.where(np.arange(49) == 15, np.nan, 51200 + TOTAL),
}


@pytest.mark.parametrize("stamp", ["start", "end", "instant"])
@pytest.mark.parametrize("words", METERS)
def test_a_meter_is_read_by_its_differences(series, words, stamp):
    flow, warnings = series(METERS[words], "kg", "inlet.m_flow", 48, cumulative="x", stamp=stamp)
    assert flow * 3600 == pytest.approx(DRAWS, abs=1e-9)
    assert words in warnings[0] if words else not warnings


@pytest.mark.parametrize("unit", ["kg", "kg/h"])
@pytest.mark.parametrize("words", METERS)
def test_a_meter_is_never_taken_for_amounts_or_rates_in_silence(series, words, unit):
    try:
        said = " ".join(series(METERS[words], unit, "inlet.m_flow")[1])
        assert unit == "kg/h" or words == "is reset"
    except InputError as error:
        said = str(error)
    assert 'series.s.cumulative = ["x"]' in said


def test_draws_are_no_meter_and_a_meter_keeps_its_total_across_a_gap(series):
    assert series(DRAWS, "kg", "inlet.m_flow")[1] == []
    holed = np.where(np.isin(np.arange(25), [7, 8]), np.nan, TOTAL[:25])
    flow, _ = series(holed, "kg", "inlet.m_flow", 72, cumulative=True, repeat=True)
    assert flow * 3600 == pytest.approx(np.tile([*DRAWS[:6], 20, 20, 20, *DRAWS[9:24]], 3))


def test_a_daily_counter_that_starts_with_a_large_draw_loses_nothing():
    days = [[0, 20, 60, 100]] * 4 + [[0, 110, 115, 120]]
    assert running_total(np.ravel(days).astype(float)).counted[-1] == 520


def test_a_total_of_irradiation_in_any_table(read, reader):
    joules = 5e7 + 1800 * np.append(0, np.cumsum(G[:-1]))
    with pytest.raises(InputError, match=r'running total.*cumulative = \["G"\]'):
        read(values=joules)
    assert list(read(values=joules, cumulative=["G"], stamp="start").G[:95]) == pytest.approx(G[:95])


@pytest.mark.parametrize("cell", ["", None, "NaN", "unavailable", "unknown", "-", "#N/A", "n.a."])
def test_a_cell_without_a_value_is_bridged_with_a_warning(read, cell):
    reading = read(values=[cell if row == 40 else f"{value:.1f}" for row, value in enumerate(G)])
    assert 139 <= reading.G[40] <= 140 and reading.says(read.place(40))


def test_a_long_stretch_without_values_needs_a_choice(series):
    cells = [14.0] * 5 + [np.nan] * 30 + [15.0] * 5
    with pytest.raises(InputError, match=r"row 6, column 'x': .* for 30 h .* gaps = \"hold\""):
        series(cells)
    values, (warning,) = series(cells, gaps="hold")
    assert values == pytest.approx([14] * 35 + [15] * 5) and "for 30 h" in warning
    assert series(cells, hours=4)[1] == []


@pytest.mark.parametrize("text", ['x\n1\n""\n3\n', "x\n1\n#N/A\n3\n", "x,t\n1,0\n#N/A,1\n3,2\n"])
def test_a_row_that_begins_with_a_gap_keeps_its_place(write, text):
    np.testing.assert_array_equal(
        read_table(write("t.csv", text), ["x"]).numbers("x", gaps=True), [1, np.nan, 3]
    )


def log_with(folder, row, line):
    lines = [
        f"{time:%d.%m.%Y %H:%M};{value:g};50;20,0".encode() for time, value in zip(CLOCK, G, strict=True)
    ]
    lines[row] = line
    (folder / "t.csv").write_bytes(b"\r\n".join(["Zeit für;G;dni;T".encode(), *lines]))
    return "t.csv", "Zeit für", {"utc_offset": 1, "gaps": "hold"}, folder, FIRST


@pytest.mark.parametrize("line", [b"12.06.202\x93\x00\xa3\x93\x00\x92", b"\x00" * 512])
def test_a_damaged_line_is_left_out_with_a_warning(reader, tmp_path, line):
    reading = reader(*log_with(tmp_path, 29, line))
    assert list(reading.G) == pytest.approx([*G[:29], 128, *G[30:]]) and reading.says("line 31 is damaged")


@pytest.mark.parametrize("mark", [" ", "\xa0", "\u2009", "\u202f", "'", "’"])
def test_a_blank_or_an_apostrophe_separates_thousands(reader, tmp_path, mark):
    reading = reader(*log_with(tmp_path, 2, f"12.06.2023 02:00;1{mark}002,1;50;20,0".encode()))
    assert reading.G[2] == pytest.approx(1002.1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b"12.06.2023 02:00;Err;50;20", "text such as 'Err' is no number"),
        (b"12.06.2023 02:00;102;;20", "column 'dni': a row without a value is left out (1 row, at line 4)"),
        (b"12.06.2023 02:00;102;9999;20", "column 'dni': a row without a value is left out"),
        (b"12.06.2023 01:30;102;50;20", "a row that repeats a time is left out (1 row, at line 4)"),
    ],
)
def test_no_row_of_a_test_is_left_out_in_silence(tmp_path, line, words):
    assert as_test_data(*log_with(tmp_path, 2, line)).says(words)
