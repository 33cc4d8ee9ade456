"""Each store and connection in a pumped system, for a year."""

import pytest
from rig import Rig
from subsets import slow_except

from solarfmu import simulate
from solarfmu.simulation.loading import load_scenario

SYSTEM = """format = 1
extends = "pumped-dhw"
remove = ["components.store"]
[components.store]
sensor.1.height = 0.95
sensor.2.height = 0.2
"""
DIRECT = """
[circuits.solar]
fluid = "water"
path = ["pump", "riser", "collector", "downcomer", "store.port[2]", "pump"]
"""
BOOSTED = 'heater.1.Q_flow_max = "3 kW"\ndump = { fitted = true, T_open = "75 degC", T_close = "70 degC" }\n'


def direct(inflow):
    return f'port.2 = {{ inlet_height = 0.7, outlet_height = 0.0, inflow = "{inflow}" }}{DIRECT}'


def through(kind, length=0):
    return f'hx.1 = {{ kind = "{kind}", inlet_height = 0.45, outlet_height = 0.05, length = {length} }}'


CASES = {
    "mode 1": ("PlugFlowStore", BOOSTED + direct("fixed")),
    "mode 2": ("PlugFlowStore", direct("stratifying")),
    "mode 3": ("PlugFlowStore", through("heat_pipe", 10)),
    "mode 4": ("PlugFlowStore", through("wrap_around", 30)),
    "mode 5": ("PlugFlowStore", BOOSTED + through("coil", 10)),
    "mode 6": ("PlugFlowStore", 'orientation = "horizontal"\nheight = 0.5\n' + through("mantle")),
    "mode 7": (
        "PlugFlowStore",
        'port.1 = { inlet_height = 0.1, inflow = "mixing" }\n' + direct("stratifying"),
    ),
    "mode 8": ("PlugFlowStore", through("measured")),
    "mixed": ("PlugFlowStore", "fully_mixed = true\n" + direct("fixed")),
    "registers": ("RegisterStore", direct("stratifying")),
    "registers with a coil": ("RegisterStore", BOOSTED + through("coil", 10)),
    "mantle": ("MultiportStore", 'heater.1.Q_flow_max = "3 kW"\n' + through("mantle")),
    "falling film": ("MultiportStore", through("falling_film")),
}


@pytest.mark.parametrize("case", slow_except(CASES, "mode 5", "registers", "mantle"))
def test_a_year_closes_its_balance_and_converges(case, write):
    name, text = CASES[case]
    year = simulate(write("system.toml", f'{SYSTEM}type = "{name}"\n{text}'), step="10 min").summary
    assert year["energy_kWh"]["collected"] > 0
    assert abs(year["balance_residual"]) < 1e-6
    assert year["unconverged_steps"] < 0.001 * year["steps"]


def test_the_heat_pipe_of_the_scenario_never_cools_its_store():
    series = simulate("heat-pipe", days=20, overrides={"simulation.record": "5 min"}).timeseries
    assert series["store.hx[1].Q_flow (W)"].min() == 0
    assert series["store.hx[1].Q_flow (W)"].max() > 1000


def test_the_heat_pipe_of_the_scenario_has_the_efficiency_of_its_deck():
    """Appendix 5 of Morrison (2020): mode 2, with a = 0.627, b = 10 kJ/(h m² K) and R = 3 K."""
    values = {name: s.value for name, s in load_scenario("heat-pipe").components["collector"].values.items()}
    sunny = {"weather.G_beam": 800, "weather.T_air": 290, "inlet.forward.T": 330, "inlet.m_flow": 1e3}
    rig = Rig("Collector", values | sunny).step(3600, times=2)
    assert rig["Q_flow"] == pytest.approx(4 * (0.627 * 800 - 10 / 3.6 * (40 + 3)), rel=1e-5)
