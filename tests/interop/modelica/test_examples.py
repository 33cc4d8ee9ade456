"""The example plants in the real OpenModelica, against `simulate`."""

import pytest
from openmodelica import needs_omc

from solarfmu import simulate
from solarfmu.export import library as writer
from solarfmu.export.examples import Example

pytestmark = needs_omc
DAY = 86400
SCENARIOS = {"PumpedHeater": "pumped-dhw", "Thermosyphon": "thermosyphon", "HeatPump": "solar-heat-pump"}


def compared(example, scenario, day, days):
    """The imbalance over the energy in, and each term's ratio to that of the scenario, less 1."""
    result = example.run((day - 1 + days) * DAY, 3600, (day - 1) * DAY)
    summary = simulate(scenario, step=60, days=days, overrides={"simulation.start_day": day}).summary
    ours, frozen = summary["energy_kWh"], any(figures["frost_h"] for figures in summary["limits"].values())
    assert ("below its freezing point" in example.log) == frozen
    assert example.warnings == []
    errors = {t: result[f"E_{t}"][-1] / 3.6e6 / ours[t] - 1 for t in ("collected", "auxiliary", "load")}
    imbalance = result["imbalance"][-1] / sum(
        result[f"E_{t}"][-1] for t in ("collected", "auxiliary", "gains")
    )
    print(
        f"{scenario}, {days} days from day {day}: imbalance {imbalance:.4%}",
        *(f"{t} {e:+.2%}" for t, e in errors.items()),
    )
    return abs(imbalance), max(map(abs, errors.values()))


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_an_example_closes_its_balance_and_agrees_with_its_scenario(plant, name):
    """In one week, a heat pump's last cycle may fall either side of the end, and is 4 % of the whole."""
    example = plant(f"SolarFMU.Examples.{name}")
    assert "Warning" not in example.log
    for day in (1, 190):
        imbalance, error = compared(example, SCENARIOS[name], day, 56 if name == "HeatPump" else 7)
        assert imbalance < 0.001 and error < 0.01


@pytest.mark.parametrize("scenario", ["freiburg", "sidearm"])
@pytest.mark.slow
def test_plants_with_branches_and_more_circuits_agree_too(plant, scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "EXAMPLES", {"Plant": Example(scenario, {})})
    example = plant("SolarFMU.Examples.Plant", package=writer.modelica_package(tmp_path))
    imbalance, error = compared(example, scenario, 100, 3)
    assert imbalance < 0.001 and error < 0.01
