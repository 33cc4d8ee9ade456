"""The example plants in the real OpenModelica, against `simulate`."""

import pytest
from openmodelica import needs_omc

from solarfmu import simulate
from solarfmu.export.modelica import package as writer
from solarfmu.export.modelica.examples import Example

pytestmark = needs_omc
DAY = 86400
SCENARIOS = {"PumpedHeater": "pumped-dhw", "Thermosyphon": "thermosyphon", "HeatPump": "solar-heat-pump"}


def compared(example, scenario, day, days, step):
    """The imbalance over the energy in, and each term's ratio to that of the scenario, less 1."""
    result = example.run((day - 1 + days) * DAY, 3600, (day - 1) * DAY, {"samplePeriod": step})
    summary = simulate(scenario, step=step, days=days, overrides={"simulation.start_day": day}).summary
    ours, frozen = summary["energy_kWh"], any(figures["frost_h"] for figures in summary["limits"].values())
    assert ("below its freezing point" in example.log) == frozen
    assert example.warnings == []
    errors = {t: result[f"E_{t}"][-1] / 3.6e6 / ours[t] - 1 for t in ("collected", "auxiliary", "load")}
    imbalance = result["imbalance"][-1] / sum(
        result[f"E_{t}"][-1] for t in ("collected", "auxiliary", "gains")
    )
    print(
        f"{scenario}, day {day}, {step} s: imbalance {imbalance:.4%}",
        *(f"{t} {e:+.2%}" for t, e in errors.items()),
    )
    return abs(imbalance), max(map(abs, errors.values()))


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_week_closes_its_balance_and_agrees_with_the_scenario(plant, name):
    example = plant(f"SolarFMU.Examples.{name}")
    assert "Warning" not in example.log
    weeks = {
        (day, step): compared(example, SCENARIOS[name], day, 7, step)
        for day in (1, 190)
        for step in (60, 300)
    }
    assert max(imbalance for imbalance, _ in weeks.values()) < 0.001
    assert weeks[1, 60][1] < 0.01
    # Whether the heat pump's last cycle falls inside a summer week turns on a thermostat's threshold.
    assert weeks[190, 60][1] < 0.01 or name == "HeatPump"


@pytest.mark.parametrize("scenario", ["freiburg", "sidearm"])
@pytest.mark.slow
def test_plants_with_branches_and_more_circuits_agree_too(plant, scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "EXAMPLES", {"Plant": Example(scenario, {})})
    example = plant("SolarFMU.Examples.Plant", package=writer.modelica_package(tmp_path))
    imbalance, error = compared(example, scenario, 100, 3, 60)
    assert imbalance < 0.001 and error < 0.01
