"""A rated heat pump's air, the lead-in, and the names in a rating."""

import json
import shlex
import shutil

import lxml.html
import pytest

import solarfmu
from solarfmu import InputError
from solarfmu.master.system import Ref
from solarfmu.rating import years
from solarfmu.rating.air import air_statements
from solarfmu.rating.bench import heater_bench
from solarfmu.rating.procedure import read_procedure
from solarfmu.weather.readers import weather_path

pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.usefixtures("shared_workers")]
HOURLY = {"extends": "eu-814-m", "step": "1 h"}
ROOM, OUTDOORS = "the air of the procedure's room, at 20.0 °C", "outdoor air, from the weather"


def heater(components, connections=None, path=("tank.port[1]",)):
    return {
        "weather": {"file": "sand-point"},
        "components": components | {"tap": {"type": "HotWaterLoad"}},
        "circuits": {"tap": {"path": ["tap", *path, "tap"]}},
        "connections": connections or {},
    }


def compact(**connections):
    return heater({"tank": {"type": "HeatPumpWaterHeater"}}, connections)


def split(**connections):
    parts = {"unit": {"type": "AirSourceHeatPump"}, "tank": {"type": "PlugFlowStore"}}
    parts["other"] = {"type": "PlugFlowStore"}
    links = {"tank.hx.1.Q_flow_condenser": "unit.Q_flow_condenser", "unit.T_water": "tank.hx[1].T_water_mean"}
    return heater(parts, links | connections, ("other.port[1]", "tank.port[1]"))


@pytest.mark.parametrize(
    ("scenario", "air"),
    [
        (compact(), ROOM),
        (compact(**{"tank.T_ambient": "weather.T_air"}), OUTDOORS),
        (compact(**{"tank.heat_pump.T_air": "weather.T_air"}), OUTDOORS),
        (split(), ROOM),
        (split(**{"other.T_ambient": "weather.T_air"}), ROOM),
        (split(**{"tank.T_ambient": "weather.T_air"}), OUTDOORS),
        (split(**{"unit.T_air": "weather.T_air"}), OUTDOORS),
        (split(**{"unit.T_air": "other.sensor[1].T"}), "the air that its scenario connects"),
        ("air-source-heat-pump", OUTDOORS),
    ],
)
def test_a_heat_pump_takes_the_air_round_its_store_unless_it_is_connected(scenario, air):
    rated = heater_bench(scenario, {}, read_procedure(HOURLY)).scenario("M", 55.0)
    (statement,) = air_statements(rated, 293.15, "The")
    assert air in statement


@pytest.mark.parametrize("name", ["pumped-dhw", "solar-heat-pump", "canada-a"])
def test_what_stands_in_the_sun_keeps_the_weathers_air(name):
    bench = heater_bench(name, {}, read_procedure(HOURLY))
    rated = bench.scenario("M", 55.0)
    before, after = (
        {one.target for one in s.wiring.weather if one.signal == "T_air"} for s in (bench.own, rated)
    )
    assert before and after == before and not list(air_statements(rated, 293.15, "The"))


def test_the_pipes_of_a_drain_back_loop_stay_outdoors():
    scenario = heater({"tank": {"type": "PlugFlowStore"}, "roof": {"type": "DrainBackLoop"}})
    rated = heater_bench(scenario, {}, read_procedure(HOURLY)).scenario("M", 55.0)
    assert Ref("roof", "T_air") in rated.wiring.targets


@pytest.mark.slow
def test_an_indoor_heat_pump_rates_the_same_at_every_site(write):
    file = write("unit.toml", 'format = 1\n[component]\ntype = "HeatPumpWaterHeater"\nvolume = "190 L"\n')
    rating = solarfmu.rate(file, HOURLY, ["miami", "sand-point"])
    warm, cold = (row["auxiliary_kWh"] for row in rating.rows)
    assert warm == pytest.approx(cold, rel=1e-9) and ROOM in rating.statements[1]


def preheated(volume, celsius):
    """A store that nothing heats, before an in-line heater. Once it has cooled, it saves nothing."""
    store = {
        "type": "MultiportStore",
        "nodes": 1,
        "volume": volume,
        "T_start": f"{celsius} degC",
        **{f"UA_{part}": 0 for part in ("top", "side", "bottom")},
    }
    parts = {"tank": store, "heater": {"type": "AuxiliaryHeater", "T_set": "60 degC"}}
    return solarfmu.rate(heater(parts, path=("tank.port[1]", "heater")), HOURLY, jobs=1)


@pytest.mark.parametrize(("volume", "days"), [("100 L", 14), ("5 m3", 14 + 365)])
def test_the_lead_in_lasts_until_the_start_no_longer_matters(volume, days):
    rating = preheated(volume, 60)
    (row,) = rating.rows
    assert row["auxiliary_kWh"] == pytest.approx(365 * 5.845, rel=1e-3) and row["lead_in_days"] == days
    assert not [warning for warning in rating.warnings if "lead-in" in warning]


def test_a_store_that_never_forgets_its_start_gets_a_warning(monkeypatch):
    monkeypatch.setattr(years, "REPEATS", (0, 1))
    with pytest.warns(UserWarning, match="after a lead-in of 379 days, the heat stored in the heater still"):
        preheated("500 m3", 60)


def test_too_many_samples_are_refused_with_the_limit():
    with pytest.raises(InputError, match=r"samples cannot be 20000\. .* from 0 to 10,000"):
        solarfmu.rate("ics", HOURLY, samples=20_000)


def test_weather_files_of_one_name_are_told_apart(tmp_path):
    files = [tmp_path / folder / "t.m.y [1].csv" for folder in ("north", "south")]
    for file, site in zip(files, ("sand-point", "greensboro"), strict=True):
        file.parent.mkdir()
        shutil.copy(weather_path(site), file)
    rating = solarfmu.rate("reference/electric", "as-2813", files, jobs=1)
    names = ["north/t.m.y [1].csv", "south/t.m.y [1].csv"]
    assert [row[0].split()[0] for row in rating.tables()[0][1:]] == ["SAND", "GREENSBORO"]
    stored, page = rating.write(tmp_path / "out")
    assert [row["weather"] for row in json.loads(stored.read_bytes())["rows"]] == names
    command = shlex.split(lxml.html.parse(page).findtext(".//pre"))
    assert set(names) <= set(command) & {name for name, _ in rating.inputs}
