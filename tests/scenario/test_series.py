import pytest

from solarfmu import InputError, simulate

TAPS = """
format = 1
weather.file = "none"
simulation = { step = "20 min", days = 1 }
components.taps = { type = "HotWaterDraw", T_set = "50 degC", T_mains = "10 degC" }
components.heater = { type = "AuxiliaryHeater", T_set = "60 degC" }
circuits.tap.path = ["taps", "heater", "taps"]
"""
LITRES = {7: 60.5, 19: 39.5}
KWH_OF_100_LITRES = 100 * 4180 * 40 / 3.6e6


def run(write, rows, series, source="V_flow_demand", **arguments):
    write("draws.csv", rows)
    text = f'{TAPS}connections.taps.{source} = "draws.draw"\n[series.draws]\nfile = "draws.csv"\n{series}'
    return simulate(write("taps.toml", text), **arguments)


def hourly(row, header="time,draw"):
    return "\n".join([header, *(row(hour, LITRES.get(hour, 0)) for hour in range(24))])


DATED = hourly(lambda hour, litres: f"2025-01-01 {hour:02}:00,{litres}")


@pytest.mark.parametrize(
    ("rows", "series"),
    [
        (DATED, 'time = "time"\ncolumns.draw = "L"'),
        (DATED, 'time = "time"\ncolumns.draw = "L/h"'),
        (hourly(lambda h, x: f"{h}:00,{x}"), 'time = "time"\ntime_format = "%H:%M"\ncolumns.draw = "L"'),
        (
            hourly(lambda h, x: f"2025,1,1,{h + 1},{x}", "Y,M,D,H,draw"),
            'time = ["Y", "M", "D", "H"]\nstamp = "End"\ncolumns.draw = "L"',
        ),
        (hourly(lambda h, x: f"{x}", "draw"), 'interval = "1 h"\ncolumns.draw = "L"'),
        (
            hourly(lambda h, x: f"{h + 1},{x}"),
            'time = "time"\ntime_unit = "h"\nstamp = "end"\ncolumns.draw = "L"',
        ),
        (
            hourly(lambda h, x: f"01.01.2025;{h}:00;{x}".replace(".5", ",5"), "My flat\n\nDate;Time;DRAW"),
            'time = ["date", "time"]\ncolumns.draw = "L"',
        ),
    ],
)
def test_a_volume_load_from_a_file(write, rows, series):
    result = run(write, rows, series)
    assert result.summary["energy_kWh"]["load"] == pytest.approx(KWH_OF_100_LITRES)
    by_hour = result.timeseries["taps.m_flow_tap (kg/s)"].to_numpy().reshape(24, 3).mean(axis=1) * 3600
    assert by_hour == pytest.approx([LITRES.get(hour, 0) for hour in range(24)], abs=1e-9)


def test_an_energy_load_from_a_file_that_repeats(write):
    result = run(write, DATED, 'time = "time"\nrepeat = true\ncolumns.draw = "kJ"', "Q_flow_demand", days=3)
    assert result.summary["energy_kWh"]["load"] == pytest.approx(3 * 100 / 3600)


@pytest.mark.parametrize(
    ("rows", "series", "days", "words"),
    [
        (DATED, 'time = "time"\ncolumns.draw = "L"', 2, "Add repeat = true"),
        (DATED, 'time = "time"\ncolumns.draw = "kW"', 1, "does not convert to m3/s"),
        (DATED, 'time = "tim"\ncolumns.draw = "L"', 1, "Did you mean 'time'"),
        (DATED, 'columns.draw = "L"', 1, "either the time column"),
        (DATED, 'time = "time"', 1, "no columns"),
        (DATED.replace("60.5", "-1"), 'time = "time"\ncolumns.draw = "L"', 1, "line 9, column 'draw'"),
        (DATED.replace("03:00", "01:00"), 'time = "time"\ncolumns.draw = "L"', 1, "line 5.*not after"),
        (hourly(lambda h, x: f"{h},{x}"), 'time = "time"\ncolumns.draw = "L"', 1, "time_unit"),
    ],
)
def test_a_mistake_in_a_series_is_explained(write, rows, series, days, words):
    with pytest.raises(InputError, match=words):
        run(write, rows, series, days=days)
