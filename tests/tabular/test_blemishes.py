"""Logs with doubtful separators, jumping meters, late or cut rows, and clock times in other spellings."""

from pathlib import Path

import pandas as pd
import pytest

from solarfmu import InputError, simulate
from solarfmu.tabular.table import parse_table
from solarfmu.tabular.timed import TimeKeys, read_timed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def drawn(write):
    """The litres that a series draws in a day, and the warnings about its file."""

    def drawn(text, days=1, **keys):
        series = {"file": str(write("log.csv", text)), "time": "time", "columns": {"v": "L"}} | keys
        load = {
            "type": "HotWaterDraw",
            "T_set": "45 degC",
            "T_mains": "10 degC",
            "inlet.forward.T": "45 degC",
        }
        rig = {"series": {"s": series}, "components": {"load": load}}
        result = simulate(rig | {"connections": {"load.V_flow_demand": "s.v"}}, step="30 min", days=days)
        litres = result.summary["energy_kWh"]["load"] * 3600 / (4.18 * 35)
        return litres, " ".join(warning for warning in result.summary["warnings"] if "log.csv" in warning)

    return drawn


def hourly(values, start="2023-01-01 00:00:00"):
    times = pd.date_range(start, periods=len(values), freq="h")
    return "time,v\n" + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


@pytest.mark.parametrize(
    ("separator", "cells", "is_doubtful"),
    [
        (";", ["750", "1.250"], True),
        ("\t", ["51,200", "51,290"], True),
        (";", ["750", "1,250"], True),
        (";", ["51,200", "51,290"], False),
        (",", ["51.200", "51.290"], False),
        ("\t", ["0,5", "1,250"], False),
    ],
)
def test_a_mark_that_may_separate_thousands_is_named(drawn, separator, cells, is_doubtful):
    text = f"time|v\n00:00|{cells[0]}\n12:00|{cells[1]}\n".replace("|", separator)
    assert ("thousands" in drawn(text, repeat=True)[1]) == is_doubtful


@pytest.mark.parametrize(
    "clocks",
    [
        ("6:30 AM", "7:00 AM", "6:30 PM", "7 PM"),
        ("6h30", "7h00", "18h30", "19h00"),
        ("6.30", "7.00", "18.30", "19.00"),
    ],
)
def test_a_daily_profile_takes_the_spellings_of_a_scenario(drawn, clocks):
    rows = "".join(f"{clock},{litres}\n" for clock, litres in zip(clocks, (40, 0, 60, 0), strict=True))
    litres, warnings = drawn(f"time,v\n{rows}", days=2, repeat=True)
    assert litres == pytest.approx(200)
    assert ("hours and minutes" in warnings) == ("." in clocks[0])


def test_a_meter_that_is_replaced_by_one_that_reads_higher_is_named(drawn):
    readings = [1000 + 20 * hour + 30_000 * (hour > 12) for hour in range(26)]
    assert "jumps by much of all that it counts" in drawn(hourly(readings), cumulative=True)[1]


def test_a_daily_counter_that_ends_near_a_thousand_does_not_roll_over(drawn):
    day = [0, 0, 300, 650, *[952] * 20]
    assert drawn(hourly(day * 3 + [0]), days=3, cumulative=True)[0] == pytest.approx(3 * 952)


def test_a_log_may_begin_seconds_late_and_end_within_a_line(drawn):
    litres, warnings = drawn(hourly([0, *[10] * 22, 0, 0], "2023-01-01 00:00:03") + "2023-01-02 0")
    assert litres == pytest.approx(220) and "the file ends within it" in warnings


def test_a_fault_code_among_mains_temperatures_is_a_gap(write):
    series = {"file": str(write("t.csv", hourly([12] * 10 + [85] + [12] * 14))), "time": "time"}
    changes = {"series.s": series | {"columns": {"v": "degC"}}, "connections.load.T_mains": "s.v"}
    faulty, clean = (
        simulate("ics", None, "1 h", 1, one).summary for one in (changes, {"load.T_mains": "12 degC"})
    )
    assert faulty["energy_kWh"] == pytest.approx(clean["energy_kWh"])
    assert "such as 85 is a gap" in " ".join(faulty["warnings"])


@pytest.mark.parametrize(("hour", "is_named"), [(2, True), (12, False)])
def test_an_irradiance_of_999_is_named_only_at_night(hour, is_named):
    times = pd.date_range("2023-06-01 00:30", periods=96, freq="h", tz="UTC")
    ghi = [max(0.0, 900 - 20 * (time.hour - 11.5) ** 2) for time in times]
    ghi[hour] = 999.0
    frame = pd.DataFrame({"ghi": ghi, "temp_air": 20.0}, times.shift(30, "min"))
    summary = simulate("ics", (frame, {"latitude": 36, "longitude": 0}), "1 h", 1).summary
    assert any("999 W/m² at night" in warning for warning in summary["warnings"]) == is_named


@pytest.mark.parametrize(
    ("clocks", "hours", "is_doubtful"),
    [
        (("18.30", "18.45", "19.00"), [18.5, 18.75, 19], True),
        (("18h30", "18h45", "19h00"), [18.5, 18.75, 19], False),
        (("18.50", "18.75", "19.00"), [18.5, 18.75, 19], False),
        (("18.00", "18.50", "19.00"), [18, 18.5, 19], False),
    ],
)
@pytest.mark.parametrize("day", [{"date": "2023-01-01"}, {"year": "2023", "month": "1", "day": "1"}])
def test_a_clock_beside_a_date_is_no_decimal_hour(day, clocks, hours, is_doubtful):
    rows = [[*day, "time"], *([*day.values(), clock] for clock in clocks)]
    table = parse_table("\n".join(map(",".join, rows)), Path("log.csv"), ["time"])
    timed = read_timed(table, TimeKeys("series.s", rows[0]))
    assert list(timed.clock / 3600) == pytest.approx(hours)
    assert any("hours and minutes" in warning for warning in timed.warnings) == is_doubtful


def test_only_a_log_may_end_within_a_line():
    with pytest.raises(InputError, match="line 4: the row has 1 cells"):
        parse_table("a,b\n1,2\n3,4\n5", Path("table.csv"), ["a"])
