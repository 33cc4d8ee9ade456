"""The plot and the figures of docs/thermosyphons.md."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from timing import print_table

import solarfmu

PLOT = Path(__file__).parents[1] / "docs" / "thermosyphon-day.svg"
STEPS = ("1 min", "10 min", "1 h")


def clear_day() -> Figure:
    """The sunniest day of April's first three weeks."""
    overrides = {"simulation.start_day": 88, "simulation.record": "5 min"}
    series = solarfmu.simulate("thermosyphon", days=24, overrides=overrides).timeseries.shift(-150, "s")
    sunniest = series["loop.G_plane (W/m2)"].resample("D").sum()[3:].idxmax()
    day = series[series.index.normalize() == sunniest]
    hours = day.index.hour + day.index.minute / 60
    figure = Figure(figsize=(7, 5), layout="constrained")
    curves = {
        "Irradiance (W/m²)": day["loop.G_plane (W/m2)"],
        "Flow (kg/h)": day["loop.outlet.m_flow (kg/s)"] * 3600,
        "Rise in collector (K)": day["loop.dT_collector (K)"],
    }
    for axes, (label, values) in zip(figure.subplots(3, sharex=True), curves.items(), strict=True):
        axes.plot(hours, values)
        axes.set(ylabel=label, xlim=(0, 24), xticks=range(0, 25, 3))
        axes.grid(alpha=0.3)
    axes.set_xlabel(f"Hour of {sunniest.day} {sunniest:%B}, Greensboro")
    return figure


def year(scenario: str, step: str, reverse_flow: str = "") -> dict:
    overrides = {"components.loop.reverse_flow": reverse_flow} if reverse_flow else {}
    return solarfmu.simulate(scenario, step=step, overrides=overrides).summary


if __name__ == "__main__":
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "solarfmu"}):
        clear_day().savefig(PLOT, metadata={"Date": None, "Creator": None})
    cases = [
        (s, r) for s in ("thermosyphon", "thermosyphon-mantle") for r in ("taken", "blocked", "reported")
    ]
    rows = []
    for scenario, reverse_flow in [*cases, ("sidearm", "")]:
        years = [year(scenario, step, reverse_flow) for step in STEPS]
        rows.append(
            [
                f"`{scenario}`",
                reverse_flow,
                ", ".join(f"{y['solar_fraction']:.4f}" for y in years),
                f"{max(abs(y['balance_residual']) for y in years):.0e}",
                ", ".join(str(y["unconverged_steps"]) for y in years),
            ]
        )
    print_table(["Scenario", "Reverse flow", "Solar fraction", "Worst balance", "Unconverged"], rows)
