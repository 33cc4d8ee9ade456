import pandas as pd
import pytest
from climate import Climate

from solarfmu import InputError, simulate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PLAIN = """
format = 1
extends = "pumped-dhw"

[weather]
file = "logger.csv"
latitude = "28.6 deg"
longitude = "77.2 deg"
utc_offset = "5.5 h"
time = "when"

[weather.columns]
ghi = "global"
dni = "direct"
dhi = "diffuse"
T_air = "air"
wind_speed = "wind"
humidity = "rh"
"""


@pytest.fixture
def plain(write):
    write("logger.csv", "\n".join(Climate(minutes=10).plain()))
    return write("plain.toml", PLAIN)


def test_a_described_table_gives_the_result_of_the_same_weather_as_epw(plain, write):
    ours = simulate(plain)
    epw = simulate("pumped-dhw", write("same.epw", "\n".join(Climate(minutes=10).epw())))
    assert ours.summary["energy_kWh"] == pytest.approx(epw.summary["energy_kWh"])
    assert str(ours.timeseries.index[-1]) == "2023-03-05 00:00:00"


def test_a_scenario_corrects_the_offset_that_it_is_warned_of(plain):
    wrong = {"weather.utc_offset": "4.5 h"}
    with pytest.warns(UserWarning, match='time_offset = "-60 min"'):
        assert simulate(plain, overrides=wrong).summary["warnings"]
    mended = simulate(plain, overrides=wrong | {"weather.time_offset": "-60 min"}).summary
    assert not any("time_offset" in note for note in mended["warnings"])
    assert mended["irradiation_kWh_m2"] == pytest.approx(simulate(plain).summary["irradiation_kWh_m2"])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"weather.columns.gih": "global"}, "Did you mean 'ghi'"),
        ({"weather.columns.ghi": "globl"}, "Did you mean 'global'"),
        ({"weather.units.T_air": "kg"}, "Correct weather.units.T_air"),
        ({"weather.latitude": 28.6}, "needs its unit"),
    ],
)
def test_a_mistake_in_the_description(plain, overrides, words):
    with pytest.raises(InputError, match=words):
        simulate(plain, overrides=overrides)


def warned(result, words):
    return any(words in note for note in result.summary["warnings"])


def test_mains_that_follow_a_few_days_of_weather_are_a_warning(plain):
    assert warned(simulate(plain), "mains temperature is estimated from 4 days")
    for own in ({"load.T_mains": "12 degC"}, {"load.mains": "monthly"}):
        assert not warned(simulate(plain, overrides=own), "mains temperature")


def test_a_key_that_nothing_uses_is_a_warning(write):
    tank = 'format = 1\ncomponents.pipe.type = "Pipe"\n[weather]\nalbedo = 0.7\nfile = '
    assert warned(simulate(write("a.toml", tank + '"none"')), "albedo: this is not used")
    assert warned(simulate(write("b.toml", tank + '"miami"'), days=1), "no input takes weather.G_ground")
    assert simulate("pumped-dhw", days=1, overrides={"weather.albedo": 0.7}).summary["warnings"] == []


def test_a_table_in_summer_time(plain, write):
    """Berlin's clocks went from 02:00 to 03:00 on 26 March 2023, and back on 29 October."""
    for start in ("2023-03-24", "2023-10-27"):
        header, *rows = Climate(52.5, 13.4, 1, start, minutes=30).plain()
        site = {"weather.latitude": "52.5 deg", "weather.longitude": "13.4 deg", "weather.utc_offset": "1 h"}
        write("logger.csv", "\n".join([header, *rows]))
        standard = simulate(plain, overrides=site).timeseries
        clock = pd.DatetimeIndex([row[:16] for row in rows], tz="Etc/GMT-1").tz_convert("Europe/Berlin")
        rows = [f"{t:%Y-%m-%d %H:%M}{row[16:]}" for t, row in zip(clock, rows, strict=True)]
        write("logger.csv", "\n".join([header, *rows]))
        assert simulate(plain, overrides=site | {"weather.summer_time": "europe/berlin"}).timeseries.equals(
            standard
        )


def test_every_reference_file_runs_a_year(data):
    files = sorted((data / "weather").iterdir())
    years = [simulate("pumped-dhw", path, "1 h").summary for path in files]
    assert [year["days"] for year in years] == [365] * 8
    assert all(1500 < year["irradiation_kWh_m2"] < 2200 for year in years)
    assert all(abs(year["balance_residual"]) < 1e-6 for year in years)
