"""Which circuits carry their backward temperatures, and what a scenario makes of heat by layer."""

import pytest

from solarfmu import simulate
from solarfmu.scenario.check.warnings import setting_warnings
from solarfmu.simulation.loading import load_scenario

RIG = """
format = 1
[components.first]
type = "Pipe"
inlet.m_flow = -0.05
[components.second]
type = "Pipe"
[circuits.rig]
path = ["first", "second"]
"""

# Both connections of the store are at one height, so that its head is 0.
THERMOSYPHON = """
format = 1
[weather]
file = "greensboro"
[components.store]
type = "MultiportStore"
T_start = "50 degC"
port.1 = { inlet_height = 0.0, outlet_height = 0.0 }
[components.down]
type = "Pipe"
length = "2 m"
[components.up]
type = "Pipe"
length = "2 m"
[components.loop]
type = "ThermosyphonLoop"
store_elevation = "0.5 m"
[circuits.solar]
path = ["loop", "up", "store.port[1]", "down", "loop"]
"""


def written(tmp_path, text):
    (path := tmp_path / "system.toml").write_text(text, encoding="utf-8")
    return path


def backward_links(scenario, overrides=None):
    links = load_scenario(scenario, overrides or {}).wiring.links
    return {str(link.target) for link in links if link.target.variable.endswith("backward.T")}


def notes(scenario, overrides):
    return " ".join(setting_warnings(load_scenario(scenario, overrides), None))


@pytest.mark.parametrize("scenario", ["pumped-dhw", "sam-reference", "freiburg", "sidearm"])
def test_a_pumped_circuit_has_no_backward_links(scenario):
    assert backward_links(scenario) == set()


def test_a_cross_flow_may_reverse_what_follows_it():
    path = ["pump", "store.port[2]", "riser", "collector", "downcomer", "pump"]
    overrides = {"circuits.solar.path": path, "circuits.solar.fluid": "water"}
    assert backward_links("pumped-dhw", overrides) == set()
    assert "riser.outlet.backward.T" in backward_links(
        "pumped-dhw", overrides | {"store.port.2.m_flow_cross": 1}
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_flow_from_outside_may_run_backwards(tmp_path):
    path = written(tmp_path, RIG)
    assert "fluid enters at second.outlet.backward.T. That has no source" in notes(path, {})
    overrides = {"second.outlet.backward.T": "60 degC", "first.U": 0, "second.U": 0}
    assert "has no source" not in notes(path, overrides)
    rows = simulate(path, days=1, overrides=overrides).timeseries
    assert rows["first.inlet.backward.T (degC)"].iloc[-1] == pytest.approx(60)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("step", ["1 min", "1 h"])
def test_a_thermosyphon_reverses_through_pipes_and_a_multiport_store(tmp_path, step):
    path = written(tmp_path, THERMOSYPHON)
    assert len(backward_links(path)) == 4
    result = simulate(path, days=10, step=step)
    flow = result.timeseries["down.outlet.m_flow (kg/s)"]
    assert flow.min() < -1e-4 and flow.max() > 1e-3
    assert result.timeseries["store.port[1].Q_flow (W)"][flow < -1e-4].mean() < 0
    assert abs(result.summary["balance_residual"]) < 1e-6 and result.summary["unconverged_steps"] == 0


def test_a_list_of_heat_by_layer_leaves_the_number_of_nodes_alone(tmp_path):
    scenario = load_scenario(written(tmp_path, THERMOSYPHON), {"store.Q_flow_layer": [10, 20]})
    assert scenario.components["store"].value("nodes") == 20


def test_heat_beyond_the_last_node_is_warned_of():
    told = notes("pumped-dhw", {"store.nodes": 2, "store.Q_flow_layer": [1, 2, 3, 0, 5]})
    assert "Q_flow_layer[3] and 1 more have no effect, since nodes is 2." in told
