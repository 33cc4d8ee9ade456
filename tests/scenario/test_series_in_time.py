"""Where a series' rows fall in a run, and what the user is told of them."""

import numpy as np
import pandas as pd
import pytest
from climate import Climate

from solarfmu import InputError, simulate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TAPS = """
format = 1
weather.file = "none"
simulation = { step = "1 h", record = "1 h" }
components.taps = { type = "HotWaterDraw", T_set = "50 degC", T_mains = "10 degC" }
components.heater = { type = "AuxiliaryHeater", T_set = "60 degC" }
circuits.tap.path = ["taps", "heater", "taps"]
connections.taps.V_flow_demand = "d.draw"
series.d = { file = "d.csv", cumulative = false }  # rising numbers tell the rows apart
"""
BERLIN = "Europe/Berlin"


@pytest.fixture
def run(write):
    """Returns the litres of each hour, by the hour's start, and the warnings about the series."""

    def run(rows, unit="L", *, days=1, start=None, year=None, header="time,draw", more=None, **keys):
        write("d.csv", "\n".join([header, *rows]))
        keys = {"columns.draw": unit} | ({} if "interval" in keys else {"time": header.split(",")[0]}) | keys
        overrides = {f"series.d.{key}": value for key, value in keys.items()} | (more or {})
        overrides |= {"simulation.start_day": start} if start else {}
        weather = year and write("w.epw", "\n".join(Climate(47, 15, 1, year, days).epw()))
        result = simulate(write("taps.toml", TAPS), weather, days=days, overrides=overrides)
        litres = result.timeseries["taps.m_flow_tap (kg/s)"].shift(-1, freq="h") * 3600
        return litres.round(6), [note for note in result.summary["warnings"] if "series." in note]

    return run


def drawn(litres, pattern="%m-%d %H"):
    return {f"{t:{pattern}}": value for t, value in litres.items() if value}


def dated(first, count, freq="h", value=lambda t: 0):
    return [f"{t:%Y-%m-%d %H:%M},{value(t)}" for t in pd.date_range(first, periods=count, freq=freq)]


def date_code(t):
    return 24 * (100 * t.month + t.day) / 100


@pytest.mark.parametrize(
    ("rows", "unit", "keys", "day"),
    [
        ([f"{h}:00,{50 * (h in (7, 22))}" for h in range(6, 23)], "L", {}, {7: 50, 22: 50}),
        ([f"{h}:00,{50 * (h in (7, 22))}" for h in range(6, 23)], "L/h", {}, {7: 50, 22: 50}),
        ([f"{h}:00,{50 * (h in (7, 24))}" for h in range(7, 25)], "L/h", {"stamp": "end"}, {6: 50, 23: 50}),
        (["07:00,10", "07:30,0", "23:00,4"], "L/h", {}, {7: 5, 23: 4} | dict.fromkeys(range(7), 4)),
        (["07:00,10", "07:30,0", "21:00,4", "21:30,6"], "L", {}, {7: 10, 21: 10}),
        (["22:00,0", "23:00,1", "00:00,2", "01:00,0"], "L", {}, {23: 1, 0: 2}),
        (["00:00,0", "06:00,8", "07:00,0", "24:00,0"], "L/h", {}, {6: 8}),
        (["06:00,0", "07:00,8", "08:00,0"], "L/h", {"stamp": "instant"}, {6: 4, 7: 4}),
    ],
)
def test_clock_times_repeat_every_day(run, rows, unit, keys, day):
    litres, notes = run(rows, unit, days=3, repeat=True, **keys)
    assert (list(litres), notes) == ([day.get(hour, 0) for hour in range(24)] * 3, [])


def test_a_days_instants_repeat_every_day(run):
    rows = dated("2025-01-01", 24, value=lambda t: 8 * (t.hour == 7))
    litres, notes = run(rows, "L/h", days=3, repeat=True, stamp="instant")
    assert (drawn(litres[48:]), notes) == ({"01-03 06": 4, "01-03 07": 4}, [])


def test_a_period_of_no_whole_days_is_a_warning(run):
    assert "repeats every 17 h" in run(dated("2025-01-01 06:00", 17), repeat=True)[1][0]


LOG = dated("2025-01-01", 144, "10min", lambda t: 6 * (t.hour in (5, 18) and t.minute in (0, 50)))
HOLED = LOG[:36] + LOG[108:]  # from 05:50 to 18:00, both of which have flow


@pytest.mark.parametrize(
    ("unit", "keys", "total"),
    [
        ("L/h", {}, 4),
        ("L", {}, 24),
        ("L/h", {"stamp": "end", "repeat": True}, 4),
        ("L/h", {"stamp": "instant", "repeat": True}, 4),
    ],
)
def test_nothing_flows_in_a_gap_of_a_log(run, unit, keys, total):
    litres, (note,) = run(HOLED, unit, **keys)
    assert (litres.sum(), litres.iloc[7:17].sum()) == (pytest.approx(total), 0)
    assert "d.csv has no rows for 1" in note and "flows are taken as 0" in note


@pytest.mark.parametrize(("gaps", "total"), [("zero", 4), ("hold", 4 + 6 * 12)])
def test_a_choice_for_gaps_needs_no_warning(run, gaps, total):
    litres, notes = run(HOLED, "L/h", gaps=gaps)
    assert (litres.sum(), notes) == (total, [])


def test_a_gap_before_the_last_row_does_not_cut_the_series_short(run):
    litres, notes = run([f"{h},2" for h in (*range(9), 18)], "L/h", time_unit="h")
    assert litres.sum() == 20 and "no rows for 14 h" in notes[0]


def test_a_temperature_holds_through_a_gap(write):
    write("d.csv", "\n".join(["time,draw,T", *(f"{row},{20 + (i == 35)}" for i, row in enumerate(HOLED))]))
    keys = {"series.d.time": "time", "series.d.columns.draw": "L", "series.d.columns.T": "degC"}
    result = simulate(write("s.toml", TAPS), overrides=keys | {"connections.taps.T_mains": "d.T"})
    assert result.timeseries["taps.outlet.forward.T (degC)"].iloc[12] == pytest.approx(21)
    assert "other values are held" in result.summary["warnings"][0]


def test_a_change_of_interval_is_no_gap_and_a_long_hold_is_told(run):
    litres, notes = run(
        dated("2025-01-01", 72, "10min", lambda t: 1) + dated("2025-01-01 12:00", 12, "h", lambda t: 1), "L/h"
    )
    assert (litres.sum(), notes) == (24, [])
    minutes = [0, 1, 5, 7, 15, 18, 1200, 1201, 1440]
    litres, (note,) = run([f"{m},{int(m == 18)}" for m in minutes], "L/h", time_unit="min")
    assert litres.sum() == pytest.approx(19.7) and "line 7, column 'draw' holds its flow for 19.7 h" in note


@pytest.mark.parametrize(
    ("first", "count", "keys", "words"),
    [
        ("2024-01-01", 366, {"days": 365}, ["left out"]),
        ("2024-01-01", 366, {"days": 800, "repeat": True}, ["left out"]),
        ("2023-07-01", 366, {"days": 730, "repeat": True}, ["left out"]),
        ("2024-07-01", 8, {"days": 8, "start": 182}, []),
        ("2024-02-01", 90, {"days": 89, "start": 32, "repeat": True}, ["left out"]),
        ("2023-01-01", 365, {"days": 6, "year": "2024-02-27"}, ["of 2023", "used twice"]),
        ("2022-01-01", 365, {"days": 4, "year": "2023-12-30", "repeat": True}, ["of 2022"]),
        ("2022-01-01", 900, {"days": 4, "year": "2023-12-30"}, []),
        ("2024-12-31", 9, {"days": 4}, []),
    ],
)
def test_dated_rows_land_on_their_dates(run, first, count, keys, words):
    litres, notes = run(dated(first, count, "D", date_code), **keys)
    lacking = "used twice" in words
    days = [t.replace(day=28) if lacking and (t.month, t.day) == (2, 29) else t for t in litres.index]
    assert list(litres) == pytest.approx([date_code(t) / 24 for t in days])
    assert len(notes) == len(words) and all(word in note for word, note in zip(words, notes, strict=True))


def test_measured_weather_takes_the_rows_of_its_own_year(run):
    litres, _ = run(dated("2022-01-01", 900, "D", lambda t: 24 * (t.year - 2020)), days=2, year="2023-12-31")
    assert list(litres) == [3] * 24 + [4] * 24
    litres, _ = run(["2023-01-01,24", "2023-01-02,0", "2023-01-03,0"], days=4, year="2022-12-30", repeat=True)
    assert set(drawn(litres, "%m-%d")) == {"01-01"}


def test_a_leap_years_file_that_has_the_days_but_not_the_dates_still_runs(run):
    litres, (note,) = run(dated("2024-07-01", 8, "D", lambda t: 24), days=8, start=183)
    assert list(litres) == [1] * 7 * 24 + [0] * 24 and "lacks 24 h" in note


def test_monthly_rows_make_a_year(run):
    litres, notes = run(dated("2025-01-01", 12, "MS", lambda t: t.month), "L/h", days=400, repeat=True)
    assert (list(litres), notes) == (list(litres.index.month), [])


def test_a_week_keeps_its_weekdays_or_says_so(run):
    week = dated("2025-01-06", 7, "D", lambda t: 24 * (t.day_name() == "Sunday"))
    litres, notes = run(week, days=9, year="2023-03-01", repeat=True)
    assert (drawn(litres, "%A"), notes) == ({"Sunday": 1}, [])
    assert "a Monday, falls on a Saturday" in run(week, repeat=True)[1][0]
    assert (
        "falls on a Sunday"
        in run(["1"] * 7, header="draw", interval="1 day", repeat=True, year="2023-01-01")[1][0]
    )


@pytest.mark.parametrize("first", ["2023-03-25", "2023-10-28"])
@pytest.mark.parametrize("stamp", ["start", "end"])
def test_a_log_in_summer_time(run, first, stamp):
    standard = pd.date_range(first, periods=72, freq="h", tz="Etc/GMT-1").shift(int(stamp == "end"))
    rows = [f"{t:%Y-%m-%d %H:%M},{i}" for i, t in enumerate(standard.tz_convert(BERLIN))]
    litres, notes = run(rows, days=3, year=first, summer_time=BERLIN, stamp=stamp)
    assert (list(litres), notes) == (list(range(72)), [])


def test_a_log_that_does_not_follow_summer_time_is_refused_with_it(run):
    with pytest.raises(InputError, match=r"line 4.*clocks skip this time"):
        run(dated("2023-03-26", 24), summer_time=BERLIN)


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (["07:00,5", "08:00,0"], {}),
        (dated("2023-01-02", 168, value=lambda t: 5 * (t.hour == 7)), {}),
        ([str(5 * (h == 7)) for h in range(24)], {"header": "draw", "interval": "1 h"}),
    ],
)
@pytest.mark.parametrize(("zone", "standard"), [(BERLIN, "Etc/GMT-1"), ("Australia/Sydney", "Etc/GMT-10")])
def test_a_profile_follows_summer_time(run, rows, keys, zone, standard):
    litres, _ = run(rows, "L/h", days=365, repeat=True, summer_time=zone, **keys)
    clock = pd.date_range("2018-01-01", periods=8760, freq="h", tz=standard).tz_convert(zone)
    assert np.array_equal(litres, 5 * (clock.hour == 7))


def test_a_zone_in_the_heading_is_used(run):
    rows = dated("2023-02-28", 72, value=lambda t: int(t.hour == 7))
    assert drawn(run(rows, header="time (UTC),draw", year="2023-03-01")[0]) == {"03-01 08": 1}
    assert "UTC is assumed" in run(rows, header="time (UTC),draw", start=60)[1][0]


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        ([f"{120 * (i == 29):6}" for i in range(96)], {"unit": "L/h", "interval": "15 min"}),
        ([f"{0.5 * (h == 7)}".replace(".", ",") for h in range(24)], {"unit": "1 L/min", "interval": "1 h"}),
        ([f"{h};{0.1 * (h == 7)}" for h in range(24)], {"unit": "300 L", "time": "t", "time_unit": "h"}),
    ],
)
def test_a_file_without_a_header_and_a_scaled_unit(run, rows, keys):
    litres, notes = run(rows, header="", **keys)
    assert (drawn(litres), notes) == ({"01-01 07": 30}, [])


@pytest.mark.parametrize("row", ["1 2", "1;2", "1.5,2.5", "1,2,3"])
def test_a_file_without_a_header_has_no_other_columns(run, row):
    with pytest.raises(InputError, match="line 2: there is no header"):
        run([row] * 24, header="", interval="1 h")


def test_a_year_from_dhwcalc(write, data):
    keys = {"file": str(data / "draws" / "200L_6min_4cat_sf_nods_max1200.txt"), "interval": "6 min"}
    overrides = {f"series.d.{key}": value for key, value in (keys | {"columns.draw": "L/h"}).items()}
    result = simulate(write("s.toml", TAPS), days=365, overrides=overrides)
    assert result.timeseries["taps.m_flow_tap (kg/s)"].mean() * 86400 == pytest.approx(200, rel=0.002)


HOURS = [f"{h},1" for h in range(24)]


@pytest.mark.parametrize(
    ("rows", "keys", "words"),
    [
        (["h,L/min", *HOURS], {"time_unit": "h"}, "gives 'draw' in 'L/min', but it is read in 'L'"),
        (["h,kWh", *HOURS], {"time_unit": "h"}, "gives 'draw' in 'kWh', but it is read in 'L'"),
        (["min,L/h", *HOURS], {"time_unit": "h"}, "gives 'time' in 'min', but it is read in 'h'"),
        (HOURS, {"time_unit": "h", "time_format": "%H"}, "time_format is not used"),
        (HOURS, {"interval": "1 h", "time_unit": "h"}, "time_unit is not used"),
        (HOURS, {"interval": "1 h", "columns.time": "h"}, "no input takes the column 'time'"),
        ([*HOURS[:5], ",", *HOURS[5:]], {"interval": "1 h"}, "no values in line 7"),
        (HOURS, {"interval": "1 h", "more": {"taps.V_flow_demand": 0}}, "no input takes this series"),
    ],
)
def test_what_is_stated_and_not_used_is_a_warning(run, rows, keys, words):
    (note,) = run(rows, **keys)[1]
    assert words in note


def test_the_files_units_count_where_the_scenario_gives_none(run):
    litres, notes = run(["[h],[l/min]", *HOURS], "")
    assert (litres.sum(), notes) == (1440, [])


@pytest.mark.parametrize("missing", ["rows", "cells"])
@pytest.mark.parametrize(("unit", "in_gap", "after"), [("L/h", 10, 60), ("L", 20, 20)])
def test_with_end_stamps_a_rate_is_held_and_a_meter_reading_covers_the_gap(run, missing, unit, in_gap, after):
    rows = dated("2023-01-01 01:00", 24, value=lambda t: {4: "", 5: "", 6: 60}.get(t.hour, 10))
    rows = [row for row in rows if missing == "cells" or not row.endswith(",")]
    litres, _ = run(rows, unit, stamp="end", gaps="hold")
    assert litres.tolist()[2:7] == [10, in_gap, in_gap, after, 10]


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%m", "yyyy-mm-dd hh:mm"])
def test_a_wrong_time_format_is_named(run, pattern):
    with pytest.raises(InputError, match=f"line 2.*does not match '{pattern}'"):
        run(dated("2023-01-01", 24), time_format=pattern)
