"""The usual slips in each real parameter of each component. None breaks a law of thermodynamics unwarned."""

import math
import random
import re
from functools import cache

import numpy as np
import pytest
from subsets import slow_except

from solarfmu import SolarfmuError, simulate
from solarfmu.packaging.catalog import bundled_components, bundled_scenarios
from solarfmu.packaging.usage import declared_usage
from solarfmu.simulation.loading import load_scenario

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ZERO = 273.15
HEATER = {"type": "HeatPumpWaterHeater", "T_start": "40 degC"}
TABLE = {
    "performance": "table",
    "air_temperatures": ["0 degC", "35 degC"],
    "water_temperatures": ["10 degC", "65 degC"],
    "Q_flow_table": [[1000, 700], [2000, 1500]],
    "P_table": [[250, 450], [300, 500]],
}
ANGLES = ["0 deg", "60 deg"]
MAP = {"optics": "symmetric_map", "map_transverse": ANGLES, "map_longitudinal": ANGLES}
OPTICS = [
    {"optics": "fresnel"},
    {"optics": "table", "Kb_angles": ANGLES, "Kb_values": [1, 0.9]},
    MAP | {"Kb_map": [[1, 0.9], [0.9, 0.8]]},
]
EFFICIENCIES = [
    {"a3": 0.5, "a4": 0.3, "a6": 0.01, "a7": 0.01, "a8": 1e-8, "wind_reference": 3},
    {"efficiency": "fourth_power", "a_radiation": 1e-8, "sky_allowance": "3 K"},
    {"efficiency": "linear", "plate_conductance": 200},
    {"efficiency": "dewar"},
]
COLLECTORS = [("pumped-dhw", "collector"), ("thermosyphon", "loop")]
DRAW = {"start": "07:00", "flow": "6 L/min", "T_useful": "30 degC"}
DRAWS = [DRAW | {"energy": "2 kWh", "T_peak": "40 degC"}, DRAW | {"volume": "50 L"}]
# A scenario and a change to it: the bundled systems, and the components and options that those don't use
PLANTS = [
    *((name, {}) for name in bundled_scenarios() if "/" not in name),
    *((plant, {name: one}) for plant, name in COLLECTORS for one in EFFICIENCIES + OPTICS),
    *(("ics", {"ics": one}) for one in OPTICS),
    *(("solar-heat-pump", {"heat_pump": one}) for one in OPTICS),
    ("air-source-heat-pump", {"heat_pump": TABLE}),
    ("reference/electric", {"store": HEATER, "load.profile": "eu_m"}),
    ("reference/electric", {"store": HEATER | {"heat_pump": TABLE}, "load.profile": "eu_m"}),
    ("ics", {"load": {"type": "HotWaterEvents", "draw": DRAWS}}),
    ("ics", {"load": {"type": "HotWaterDraw"}}),
    *(
        ("ics", {f"components.{kind}1.type": kind})
        for kind in ("CollectorEmulator", "TiltedPlane", "DelayTimer")
    ),
]


def family(name):
    return re.sub(r"\[[\d,]+\]", "", name)


@cache
def subjects():
    """For each component and real parameter: a plant, the component's name there, and its elements' values.

    The plant is the first in which the parameter counts and is not 0, or failing that the first that has it.
    """
    found = {}
    for index, (plant, changes) in enumerate(PLANTS):
        for one in load_scenario(plant, changes).components.values():
            conditions = declared_usage(one.definition).conditions
            unmet = (c for c in conditions if not any(k.holds(one.value(k.variable)) for k in c.clauses))
            idle, elements = {name for condition in unmet for name in condition.names}, {}
            for v in one.variables.values():
                if v.causality == "parameter" and v.type == "Real" and not v.is_beyond_count(one.value):
                    elements.setdefault(family(v.name), []).append(v)
                elif v.causality == "parameter" and v.type == "Real":
                    found.setdefault((one.kind, family(v.name)), (-1, index, one.name, {v: v.start}))
            for name, variables in elements.items():
                chosen = [v for v in variables if v.name in one.values] or variables[:1]
                values = {v: one.value(v.name) for v in chosen}
                rank = (chosen[0].name not in idle) + any(values.values())
                if rank > found.get((one.kind, name), (-2,))[0]:
                    found[one.kind, name] = (rank, index, one.name, values)
    return found


def slips(unit):
    yield from {"times 1000": lambda x: 1000 * x, "over 1000": lambda x: x / 1000}.items()
    if unit == "K":
        yield from {"°C for K": lambda x: x - ZERO, "K for °C": lambda x: x + ZERO}.items()
    if unit in ("1", "1/K"):
        yield "per cent", lambda x: 100 * x
    if unit == "rad":
        yield "degrees for radians", math.degrees


def broken_laws(result):
    """The laws that a result breaks, from its recorded flows and temperatures alone."""
    columns = {str(ref): values[1:] for ref, values in result.recording.columns.items()}
    T_air, energy = result.timeseries["weather.T_air (degC)"] + ZERO, result.summary["energy_kWh"]
    if not all(np.isfinite(values).all() for values in columns.values()):
        yield "a value is not finite"
    entering = sum(energy[term] for term in ("collected", "auxiliary", "gains"))
    leaving = sum(energy[term] for term in ("load", "losses", "dumped", "stored_change"))
    if abs(entering - leaving) > 1e-3 * max(map(abs, energy.values())):
        yield "heat is not conserved"
    for name, values in columns.items():
        owner, _, variable = name.rpartition(".")
        total = {key: columns.get(f"{owner}.{key}", np.zeros(1)).sum() for key in ("P", "Q_flow_incident")}
        if variable == "Q_flow_absorbed" and values.sum() > total["Q_flow_incident"] > 0:
            yield f"{owner} absorbs more than its light"
        if variable == "Q_flow" and "heater" in owner and values.sum() > total["P"] * (1 + 1e-9) > 0:
            yield f"{owner} gives more heat than it buys"
        if variable == "Q_flow_condenser" and total["P"] > 0:
            running = columns[f"{owner}.P"] > 0
            source = columns.get(f"{owner}.T_evaporating", T_air.to_numpy())[running]
            keys = (f"{owner}.T_condensing", "store.condenser.T_water", "store.hx[1].T_water_mean")
            sink = next(columns[key] for key in keys if key in columns)[running]
            if values[running] @ (1 - source / sink) > total["P"]:
                yield f"{owner} beats Carnot"
        if name == "chiller.Q_flow_cooling" and values.sum() > 2.6 * columns[f"{owner}.Q_flow"].sum():
            yield f"{owner} beats a reversible chiller from 75, 32 and 18 °C"


@cache
def run(plant, slipped=()):
    """Two days of a plant, in a season and at a site that follow from its number."""
    (name, changes), chance = PLANTS[plant], random.Random(plant)
    season = {"simulation.start_day": chance.randint(120, 240), "simulation.record": "1 h"}
    return simulate(name, chance.choice(["greensboro", "miami"]), "1 h", 2, changes | season | dict(slipped))


def causes(result):
    return {re.sub(r"-?\d[\d.e+]*", "", warning) for warning in result.summary["warnings"]}


@pytest.mark.parametrize(
    "kind", slow_except(bundled_components(), "AirSourceHeatPump", "IntegralCollectorStorage")
)
def test_no_slip_breaks_a_law_without_a_warning(kind):
    silent, own = [], {name: subject for (one, name), subject in subjects().items() if one == kind}
    declared = load_scenario("ics", {"components.new.type": kind})
    real = declared.components["new"].variables.values()
    assert set(own) == {family(v.name) for v in real if v.causality == "parameter" and v.type == "Real"}
    for name, (_, plant, component, values) in own.items():
        assert list(broken_laws(run(plant))) == [], PLANTS[plant]
        for slip, slipped in slips(next(iter(values)).unit):
            written = {
                f"{component}.{v.name}": f"{slipped(value or 1)!r} {v.unit.removeprefix('d')}"
                if v.unit in ("K", "dK", "rad")
                else slipped(value or 1)
                for v, value in values.items()
            }
            try:
                result = run.__wrapped__(plant, tuple(written.items()))
            except SolarfmuError:
                continue
            if causes(result) <= causes(run(plant)):
                silent += [f"{name}, {slip}: {law}" for law in broken_laws(result)]
    assert silent == []
