import math

import pytest

from solarfmu import InputError, simulate
from solarfmu.simulation.loading import load_scenario

BRANCHED = """
format = 1
simulation = { step = "10 min", duration = "1 h", record = "10 min" }
weather.file = "none"

[components]
pump = { type = "Pump", m_flow_nominal = 0.1 }
spare = { type = "Pump" }
heater = { type = "AuxiliaryHeater", T_set = "60 degC" }
valve = { type = "Diverter", signal = 0.25 }
pipe = { type = "Pipe", diameter = 0, U = 5 }
tee = { type = "Mixer" }

[circuits]
main.path = ["pump", "heater", "valve.outlet[1]", "tee.inlet[1]", "pump"]
branch.path = ["valve.outlet[2]", "pipe", "tee.inlet[2]"]
"""
PIPE_LOSS = 0.025 * 4180 * 40 * (1 - math.exp(-50 / (0.025 * 4180)))


def written(tmp_path, right="", wrong=""):
    assert right in BRANCHED
    path = tmp_path / "branched.toml"
    path.write_text(BRANCHED.replace(right, wrong), encoding="utf-8")
    return path


def test_a_branch_takes_its_share_and_joins_again(tmp_path):
    last = simulate(written(tmp_path)).timeseries.iloc[-1]
    assert last["tee.outlet.m_flow (kg/s)"] == pytest.approx(0.1)
    assert last["heater.Q_flow (W)"] == pytest.approx(PIPE_LOSS)


def test_a_supplied_flow_may_leave_by_open_branches(tmp_path):
    supplied = {"heater.inlet.m_flow": 0.1, "circuits.main.path": ["heater", "valve"]}
    result = simulate(written(tmp_path, ', "tee.inlet[2]"'), overrides=supplied | {"heater.T_set": "60 degC"})
    assert result.timeseries["pipe.Q_flow_loss (W)"].iloc[-1] == pytest.approx(PIPE_LOSS)


def test_a_thermostatic_branch_tempers_a_hot_source(tmp_path):
    overrides = {
        "components.sink": {"type": "HeatSink", "T_set": "20 degC"},
        "valve.control": "thermostatic",
        "connections.valve.T_source": "heater.outlet.forward.T",
        "circuits.main.path": ["pump", "valve.outlet[1]", "heater", "tee.inlet[1]", "sink", "pump"],
    }
    result = simulate(written(tmp_path), overrides=overrides)
    assert result.timeseries["tee.outlet.forward.T (degC)"].tolist() == pytest.approx([45] * 6)
    assert result.summary["unconverged_steps"] == 0


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("branch.path", "# ", r"circuits.main.path: .*valve.outlet\[2\] leads nowhere. Add a circuit"),
        (', "tee.inlet[2]"', "", "circuits.branch.path: the circuit is open: pipe.outlet leads nowhere"),
        (
            '["valve.outlet[2]", "pipe", ',
            '["valve.outlet[2]", "tee.inlet[3]"]\nlost.path = ["pipe", ',
            "into pipe.inlet",
        ),
        ('"tee.inlet[2]"', '"tee.inlet[1]"', "has two sources"),
        ('"tee.inlet[2]"', '"tee"', r"several inlets. Name one, as in 'tee.inlet\[1\]'"),
        ('"valve.outlet[1]"', '"valve"', "several outlets"),
        ('"valve.outlet[2]"', '"valve.outlet[1]"', "already leads elsewhere"),
        ('"valve.outlet[2]"', '"valve.outlet[3]"', "has no outlet"),
        ("branch.path", 'branch.fluid = "glycol"\nbranch.path', "two fluids meet in valve"),
        ('"pipe", "tee', '"spare", "tee', "pump and spare both set the flow"),
        (
            '["pump", "heater", "valve.outlet[1]", "tee.inlet[1]", "pump"]',
            '["heater", "valve.outlet[1]", "tee.inlet[1]", "heater"]',
            "nothing sets the flow",
        ),
        (
            '["pump", "heater", "valve.outlet[1]", "tee.inlet[1]", "pump"]',
            '["heater", "valve.outlet[1]", "pump", "tee.inlet[1]", "heater"]',
            "where all the flow passes",
        ),
    ],
)
def test_a_mistake_in_a_branch_is_found_on_loading(tmp_path, right, wrong, words):
    with pytest.raises(InputError, match=words):
        load_scenario(written(tmp_path, right, wrong), {})
