"""A year of each bundled heat pump: its figures, and their dependence on the step."""

from timing import print_table

import solarfmu

SCENARIOS = ("solar-heat-pump", "heat-pump-integral")


def totals(scenario: str, step: str) -> dict[str, float]:
    last = solarfmu.simulate(scenario, step=step).timeseries.filter(like="heat_pump.total.").iloc[-1]
    return {name.removeprefix("heat_pump.total."): value for name, value in last.items()}


if __name__ == "__main__":
    columns = []
    for scenario in SCENARIOS:
        year, fine, coarse = (totals(scenario, step) for step in ("5 min", "1 min", "1 h"))
        columns.append(
            {
                "COP": f"{year['COP']:.2f}",
                "COP at steps of 1 min and 1 h": f"{fine['COP']:.2f}, {coarse['COP']:.2f}",
                "Solar, sensible and latent shares": ", ".join(
                    f"{year[f'{part}_share']:.2f}" for part in ("solar", "sensible", "latent")
                ),
                "Hours running": f"{year['time_running (s)'] / 3600:.0f}",
                "Hours outside the map": f"{year['time_outside_map (s)'] / 3600:.0f}",
            }
        )
    print_table(
        ["", *(f"`{name}`" for name in SCENARIOS)], [[k, *(c[k] for c in columns)] for k in columns[0]]
    )
