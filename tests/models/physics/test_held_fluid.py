"""Every component that sets a flow, in a circuit that returns the flow some steps late."""

import random
from collections import deque

import pytest
from rig import COMPONENTS, Rig, kelvin

from solarfmu.packaging.interface import variables_of

CP, DT, DELAY = 4180.0, 120.0, 4
SIGN = {"collected": 1, "auxiliary": 1, "gains": 1, "load": -1, "losses": -1, "dumped": -1}
STORE = {"store_rise": 0.5, "store_head": 0.5 * 9.81 * 990}

# Parameters, the inputs for a share of the full flow, and the range of the temperature that comes back.
DRIVERS = {
    "Pump": ({"heat_fraction": 0.5}, lambda x: {"signal": x}, (20, 80)),
    "DrainBackLoop": ({}, lambda x: {"signal": x}, (20, 80)),
    "CirculationLoop": ({}, lambda x: {"signal": x}, (40, 70)),
    "HotWaterDraw": ({}, lambda x: {"m_flow_demand": 0.05 * x}, (30, 70)),
    "HotWaterLoad": ({"hourly": [1.0, 0.0, 3.0, 1.0, 0.0, 2.0] + [0.0] * 18}, lambda x: {}, (30, 70)),
    "HotWaterEvents": (
        {
            f"draw[{i}].{key}": value
            for i, start in ((1, 100.0), (2, 9000.0))
            for key, value in {"start": start, "volume": 0.1 * i, "flow": 5e-5}.items()
        },
        lambda x: {},
        (30, 70),
    ),
    "HeatingCircuit": ({}, lambda x: {"Q_flow_demand": 4000 * x}, (30, 70)),
    "ProcessHeatLoad": ({"daily_energy": 0.0}, lambda x: {"Q_flow_demand": 4000 * x}, (55, 95)),
    "AbsorptionChiller": ({}, lambda x: {"Q_flow_demand": 4000 * x}, (70, 95)),
    "SidearmHeatExchanger": (
        STORE,
        lambda x: {"primary.inlet.m_flow": 0.05 * x, "primary.inlet.forward.T": kelvin(80)},
        (30, 50),
    ),
    # Its flow reverses in the dark. The hot water that comes back at the end shuts its valve.
    "ThermosyphonLoop": (
        STORE | {"cut_off": "store_outlet", "T_cut_off": kelvin(60), "store_elevation": 0.3},
        lambda x: {"weather.G_beam": 900.0 * (x > 0.6), "weather.T_air": kelvin(0)},
        (30, 50),
    ),
}


def driven_passage(name):
    flows = [v.name for v in variables_of(COMPONENTS[name]).values() if v.role == "fluid:driver"]
    return flows[0].removesuffix("outlet.m_flow") if flows else None


def terms(rig, kind):
    return sum(rig[v.name] for v in rig.variables.values() if v.role == f"energy:{kind}")


def test_these_are_all_that_set_a_flow():
    assert {name for name in COMPONENTS if driven_passage(name) is not None} == set(DRIVERS)


@pytest.mark.parametrize("name", DRIVERS)
def test_its_declared_terms_are_the_heat_that_the_circuit_exchanged(name):
    (parameters, inputs, back), end, generator = DRIVERS[name], driven_passage(name), random.Random(3)
    rig, links = Rig(name, parameters), deque([0.0] * DELAY)
    reversible = f"{end}outlet.backward.T" in rig.variables
    imbalance, turnover, flows = terms(rig, "stored"), 0.0, []
    shares = [x for x in (1.0, 0.0, 0.4, 0.9, 0.0, 0.7) for _ in range(30)]
    for k, share in enumerate([*shares, *[0.0] * 20]):
        m_in, T_in = links.popleft(), kelvin(generator.uniform(*back) if k < len(shares) else 70)
        stream = {f"{end}inlet.m_flow": m_in, f"{end}inlet.forward.T": T_in}
        rig.step(DT, inputs(share) | stream | ({f"{end}outlet.backward.T": T_in} if reversible else {}))
        m_out = rig[f"{end}outlet.m_flow"]
        T_out = rig[f"{end}outlet.forward.T" if m_out >= 0 else f"{end}inlet.backward.T"]
        links.append(m_out)
        flows.append(m_out)
        declared = sum(sign * terms(rig, term) for term, sign in SIGN.items())
        declared += rig["Q_flow"] if name == "SidearmHeatExchanger" else 0.0
        imbalance += DT * (CP * (abs(m_in) * T_in - abs(m_out) * T_out) + declared)
        turnover += DT * CP * abs(m_out)
    assert not any(links) and max(flows) > 0 and (min(flows) < 0) == reversible
    assert abs(imbalance - terms(rig, "stored")) < 1e-6 * turnover  # a microkelvin on all that flowed


def pump_through(*stretches):
    """The temperatures that leave a pump of 1 kg/s, for stretches of (steps, signal, inflow, °C)."""
    rig = Rig("Pump", {"m_flow_nominal": 1.0})
    left = []
    for steps, signal, m_flow, celsius in stretches:
        values = {"signal": signal, "inlet.m_flow": m_flow, "inlet.forward.T": kelvin(celsius)}
        left += [rig.step(1.0, values)["outlet.forward.T"] - 273.15 for _ in range(steps)]
    return rig, left


def test_what_comes_back_after_a_stop_leaves_first_at_the_next_start():
    rig, _ = pump_through((3, 1, 0, 20), (3, 0, 1, 50))
    assert rig["held.E_stored"] == pytest.approx(3 * CP * 30)
    rig, left = pump_through((3, 1, 0, 20), (3, 0, 1, 50), (5, 1, 0, 10))
    assert left[6:] == pytest.approx([50, 50, 50, 10, 10]) and rig["held.E_stored"] == 0


def test_no_more_is_held_than_was_lent_nor_lent_without_end():
    assert pump_through((3, 1, 0, 20), (500, 0, 1, 50))[0]["held.E_stored"] == pytest.approx(3 * CP * 30)
    assert 0 < pump_through((500, 1, 0, 20), (500, 0, 1, 50))[0]["held.E_stored"] < 100 * CP * 30


def test_an_inlet_that_is_open_or_fed_from_elsewhere_gives_its_temperature():
    for first in ((2, 1, 0, 20), (2, 0, 1, 20)):
        rig, left = pump_through(first, (2, 1, 0, 30), (2, 0, first[2], 40), (2, 1, 0, 60))
        assert left == pytest.approx([20, 20, 30, 30, 40, 40, 60, 60]) and rig["held.E_stored"] == 0
