"""An FMU that the real omc exports, in the master, in a system FMU and in an SSP."""

import math
import shutil

import numpy as np
import pytest
from fmpy import simulate_fmu
from openmodelica import exported_fmu, needs_omc

from solarfmu import SimulationError, simulate
from solarfmu.export import export
from solarfmu.master.system import Ref
from solarfmu.scenario.assemble import weather_signals
from solarfmu.simulation.loading import load_scenario

pytestmark = [needs_omc, pytest.mark.slow]

ROOM = """model Room
  input Real T_out(unit="K", start=0), T_next(unit="degC", start=0), flow_in(unit="l/min", start=0);
  parameter Real Q(unit="W") = 600, UA(unit="W/K") = 100, UA_next(unit="W/K") = 0;
  parameter Real draughty = 1e30, broken = 1e30, empty = 1e30;
  function window
    input Real t, draughty, broken;
    output Real area;
  algorithm
    assert(t < draughty, "there is a draught", AssertionLevel.warning);
    assert(t < broken, "the window is broken");
    area := 1;
  end window;
  Real T(unit="K", start=290);
  Real charge(start=1, fixed=true);
  output Real T_C(unit="degC") = T - 273.15, T_F(unit="degF") = 1.8*T - 459.67, left = charge;
  output Real rise(unit="degC") = T - T_out annotation(absoluteValue=false);
  output Real p(unit="bar") = 2, E(unit="kW.h") = 3, flow_out(unit="l/min") = flow_in;
  output Real huge = if time < empty then 1 else exp(time);
initial equation
  der(T) = 0;
equation
  1e7*der(T) = Q + UA*(T_out - T) + UA_next*(T_next + 273.15 - T);
  der(charge) = window(time, draughty, broken) - 1;
end Room;
"""
HOUSE = """format = 1
simulation = { step = "10 min", duration = "2 h" }
weather.file = "greensboro"
components.room = { type = "Room.fmu", flow_in = "120 L/h" }
connections.room.T_out = "weather.T_air"
"""
NEIGHBOURS = """components.next = { type = "Room.fmu", Q = 0, UA_next = 100, T_out = "0 degC" }
connections.next.T_next = "room.T_F"
connections.room.T_next = "next.T_C"
"""


@pytest.fixture
def house(tmp_path, write):
    shutil.copy(exported_fmu("Room", ROOM), tmp_path)
    return lambda more="": write("house.toml", HOUSE + more)


@pytest.fixture(scope="module")
def outside():
    """The air's temperature at the start, in °C."""
    signals = weather_signals(load_scenario("pumped-dhw", {"weather.file": "greensboro"}))
    return signals.at_site.means(["T_air"], np.array([0.0, 1.0]))[0, 0] - 273.15


def initial(result, member, variable):
    return result.recording.columns[Ref(member, variable)][0]


def test_a_room_starts_in_balance_with_the_weather_and_its_units_are_read(house, outside):
    result = simulate(house())
    assert initial(result, "room", "T_C") == pytest.approx(273.15 + outside + 600 / 100)
    row = result.timeseries.iloc[0]
    assert row["room.T_C (degC)"] == pytest.approx(outside + 6, abs=0.01)  # 10 min of a time constant of 28 h
    expected = {
        "room.T_F (degC)": row["room.T_C (degC)"],
        "room.rise (K)": row["room.T_C (degC)"] - row["weather.T_air (degC)"],
        "room.p (Pa)": 2e5,
        "room.E (J)": 3 * 3.6e6,
        "room.flow_out (m3/s)": 0.12 / 3600,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("form", ["toml", "fmu", "ssp"])
def test_two_rooms_start_in_balance_with_each_other(house, outside, tmp_path, form):
    """In °C, 600 + 100 (outside − a) + 100 (b − a) = 0 and b = a / 2."""
    path, coupled = house(NEIGHBOURS), {"room.UA_next": 100}
    if form == "fmu":
        fmu = export(path, tmp_path / "two.fmu", coupled, weather_inside=True)[0]
        first = simulate_fmu(str(fmu))[0]
        found = first["room.T_C"], first["next.T_C"]
    else:
        path = export(path, tmp_path / "two.ssp")[0] if form == "ssp" else path
        result = simulate(path, overrides=coupled)
        found = initial(result, "room", "T_C"), initial(result, "next", "T_C")
    warmer = (6 + outside) / 1.5
    assert found == pytest.approx((273.15 + warmer, 273.15 + warmer / 2), rel=1e-8)


def test_in_a_system_fmu_the_room_starts_from_the_hosts_weather(house, tmp_path):
    fmu = str(export(house(), tmp_path / "house.fmu")[0])
    frost = np.array([(0, 253.15), (7200, 253.15)], [("time", float), ("weather.T_air", float)])
    assert simulate_fmu(fmu, input=frost)["room.T_C"][1:] == pytest.approx(253.15 + 6)


def test_a_state_of_a_package_takes_a_start_value(house, tmp_path):
    package = export(house(), tmp_path / "house.ssp")[0]
    assert simulate(package, overrides={"room.charge": math.pi}).timeseries["room.left"].iloc[-1] == math.pi


@pytest.mark.parametrize("as_one", [False, True])
def test_a_warning_is_told_once(house, tmp_path, write, as_one):
    path = house('components.other = { type = "Room.fmu", draughty = 1000 }')
    if as_one:
        export(path, tmp_path / "house.fmu", weather_inside=True)
        path = write("all.toml", HOUSE.partition("weather")[0] + 'components.all.type = "house.fmu"')
    with pytest.warns(UserWarning, match="other.* at 600 s.*there is a draught") as shown:
        simulate(path)
    assert sum("draught" in str(warning.message) for warning in shown) == 1


def test_a_failed_assertion_gives_its_message(house):
    with pytest.raises(SimulationError, match=r"components\.room failed on day 1: .*the window is broken"):
        simulate(house(), overrides={"room.broken": 1000})


def test_an_overflow_fails_the_run(house):
    with pytest.raises(SimulationError, match=r"room failed at 1200 s \(day 1\): its output huge is inf"):
        simulate(house(), overrides={"room.empty": 1000})
