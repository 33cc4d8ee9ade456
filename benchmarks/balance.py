"""The energy balance of bundled systems with random sizes, flows and steps. The tests run a part of it."""

import random
import warnings
from typing import Any

import solarfmu
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.simulation.loading import load_scenario

RUNS = 150
SYSTEMS = [name for name in bundled_scenarios() if "/" not in name]
SIZES = ("gross_area", "volume", "m_flow_nominal", "daily_volume", "daily_energy")


def random_run(seed: int, days: float | None = None) -> dict[str, Any]:
    """The summary of one system after another, with each size between a third and three times its own."""
    chance, name = random.Random(seed), SYSTEMS[seed % len(SYSTEMS)]
    overrides: dict[str, Any] = {"simulation.record": "1 d", "simulation.start_day": chance.randint(1, 365)}
    for component in load_scenario(name).components.values():
        for size in (size for size in SIZES if size in component.values):
            overrides[f"{component.name}.{size}"] = component.value(size) * 3 ** chance.uniform(-1, 1)
    if name == "thermosyphon-mantle":
        overrides["store.hx.1.length"] = 0  # the mantle is as long as the store, whatever its volume
    site = chance.choice(["greensboro", "sand-point", "miami"])
    step = chance.choice([60, 300, 600, 900, 1800, 3600, 3600])
    with warnings.catch_warnings(action="ignore"):  # of frost and boiling
        return solarfmu.simulate(name, site, step, days, overrides).summary


if __name__ == "__main__":
    years = sorted(map(random_run, range(RUNS)), key=lambda year: abs(year["balance_residual"]))
    worst, median = years[-1], years[RUNS // 2]
    print(f"Worst balance of {RUNS} years: {worst['balance_residual']:.0e}, in {worst['scenario']}")
    print(f"Median: {abs(median['balance_residual']):.0e}")
    print(f"Unconverged steps in all: {sum(year['unconverged_steps'] for year in years)}")
