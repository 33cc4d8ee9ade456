import pytest
from climate import Climate

from solarfmu import InputError, simulate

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
    assert mended["warnings"] == []
    assert mended["irradiation_kWh_m2"] == pytest.approx(simulate(plain).summary["irradiation_kWh_m2"])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"weather.columns.gih": "global"}, "Did you mean 'ghi'"),
        ({"weather.columns.ghi": "globl"}, "Did you mean 'global'"),
        ({"weather.units.T_air": "kg"}, "Correct weather.units.T_air"),
        ({"weather.latitude": 28.6}, '"28.6 deg"'),
    ],
)
def test_a_mistake_in_the_description(plain, overrides, words):
    with pytest.raises(InputError, match=words):
        simulate(plain, overrides=overrides)


@pytest.mark.filterwarnings("ignore:des_moines")
def test_every_reference_file_runs_a_year(data):
    files = sorted((data / "weather").iterdir())
    years = [simulate("pumped-dhw", path, "1 h").summary for path in files]
    assert [year["days"] for year in years] == [365] * 8
    assert all(1500 < year["irradiation_kWh_m2"] < 2200 for year in years)
    assert all(abs(year["balance_residual"]) < 1e-6 for year in years)
