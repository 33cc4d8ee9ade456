"""The page of a component: its parameters, the evidence for them, and measured against predicted."""

from collections.abc import Sequence
from html import escape
from itertools import cycle
from typing import Any

import numpy as np

from ...component import ROOM_TEMPERATURE, ZERO_CELSIUS
from ...core.constants import STEFAN_BOLTZMANN
from ...core.series import Floats
from ...core.units import as_text
from ...results.charts import LAYOUT, Figure, titled
from ...results.pages import render_page
from ..documents import Model, reference_area
from ..fitting import evidence_tables
from ..fitting.replay import native_folder, run_fmu
from ..fitting.verification import Replay
from .component_file import ComponentFile, parameter_table

EXCESSES = (0.0, 10.0, 30.0, 50.0, 70.0)  # K, as on a Solar Keymark datasheet
G_BEAM, G_DIFFUSE, WIND_SPEED = 850.0, 150.0, 3.0  # W/m² and m/s, for the power table
POWER_HEADING = (
    f"Output at {G_BEAM + G_DIFFUSE:g} W/m², {WIND_SPEED:g} m/s of wind, sky at air temperature, W/m²"
)
POWER_CONDITIONS = (
    f"The power table is at {G_BEAM:g} W/m² of beam at normal incidence, {G_DIFFUSE:g} W/m² of diffuse "
    f"irradiance, {WIND_SPEED:g} m/s of wind, and air and sky at {ROOM_TEMPERATURE - ZERO_CELSIUS:g} °C."
)
_COLOURS = ("#c8452d", "#1f77b4", "#2e8b57", "#8a5fb5", "#b58a5a", "#5f6b78")
_MOST_POINTS = 5000  # for each curve


def datasheet_html(
    file: ComponentFile, name: str, replays: Sequence[Replay] = (), *, in_fmu: bool = False
) -> str:
    """Render a datasheet as one page that needs no other file.

    The plots need the `replays` of a verification. With `in_fmu`, the page links to the FMU's variables and
    licences.
    """
    model, site = file.model, file.site.model_dump(exclude_defaults=True)
    where = [value if key == "name" else f"{key} {as_text(value, 'rad')}" for key, value in site.items()]
    parameters = [["Parameter", "Value"]]
    for key, value in parameter_table(model).items():
        parameters.append([key, ", ".join(map(_shortened, value if isinstance(value, list) else [value]))])
    powers = None
    if model.component.__name__ == "Collector":
        powers = [["Mean fluid less air temperature, K", *(f"{excess:g}" for excess in EXCESSES)]]
        powers.append([POWER_HEADING, *(f"{output:.0f}" for output in steady_outputs(model))])
    return render_page(
        "lab/sharing/datasheet.html.j2",
        title=file.about.title or name,
        file=file,
        in_fmu=in_fmu,
        kind=model.component.__name__,
        site=", ".join(where),
        parameters=parameters,
        powers=powers,
        power_conditions=POWER_CONDITIONS,
        sources=file.sequences,
        tables=evidence_tables,
        charts={replay.periods.sequence.name: _charts(replay) for replay in replays},
    )


def steady_outputs(model: Model) -> Floats:
    """W/m² at each of the EXCESSES, from the FMU at a flow so high that the fluid hardly warms."""
    area, hours = reference_area(model), 4
    excesses = np.repeat(EXCESSES, hours)
    constants = {
        "weather.G_beam": G_BEAM,
        "weather.G_sky": G_DIFFUSE,
        "weather.wind_speed": WIND_SPEED,
        "weather.T_air": ROOM_TEMPERATURE,
        "weather.E_longwave": STEFAN_BOLTZMANN * ROOM_TEMPERATURE**4,
        "inlet.m_flow": min(100 * area, 1e4),
    }
    inputs = {name: np.full_like(excesses, value) for name, value in constants.items()}
    inputs["inlet.forward.T"] = ROOM_TEMPERATURE + excesses
    folder = native_folder(model.component)
    (Q_flow,) = run_fmu(folder, model.values, inputs, 3600.0, ["Q_flow"], len(excesses))
    return np.asarray(Q_flow[hours - 1 :: hours] / area)


def _shortened(value: Any) -> str:
    number, _, unit = str(value).partition(" ")
    is_number = number[-1].isdigit() and not number[0].isalpha()
    return f"{float(number):.5g} {unit}".strip() if is_number else str(value)


def _charts(replay: Replay) -> list[Figure]:
    """The charts of power and outlet temperature over time, and of predicted against measured power."""
    periods, sequence = replay.periods, replay.periods.sequence
    shown = slice(None, None, -(-len(periods.steps) // _MOST_POINTS))
    seconds = periods.mean(sequence.times)[shown]
    breaks = np.flatnonzero(np.diff(seconds) > 1.5 * periods.length * shown.step) + 1
    seconds = np.insert(seconds, breaks, seconds[breaks - 1])
    x = ((sequence.start + seconds) * 1000 if sequence.dated else seconds / 3600).round(4).tolist()

    def curve(values: Floats) -> list[float | None]:
        means = np.insert(periods.mean(values)[shown], breaks, np.nan)
        return [None if np.isnan(mean) else float(f"{mean:.5g}") for mean in means]

    powers, outlets, pairs, predicted = [], [], [], replay.predicted
    for i, loop in enumerate(sequence.loops):
        if not loop.running[periods.steps].any():
            continue
        name, colour, idle = escape(loop.name), _COLOURS[i % len(_COLOURS)], np.where(loop.running, 0, np.nan)
        for word, power, T_out, line in (
            ("measured", replay.measured[i], loop.T_out, {"color": colour, "width": 2.5}),
            ("predicted", predicted.powers[i], predicted.T_out[i], {"color": "#1f2933", "width": 1}),
        ):
            trace = {"type": "scatter", "mode": "lines", "name": f"{name}, {word}", "x": x, "line": line}
            powers.append(trace | {"y": curve(power / 1000)})
            outlets.append(trace | {"y": curve(T_out + idle - ZERO_CELSIUS)})
        points = {"x": powers[-2]["y"], "y": powers[-1]["y"]}
        pairs.append({"mode": "markers", "name": name, "marker": {"color": colour, "size": 4}} | points)
    means = np.array([periods.mean(row) for row in replay.measured]) / 1000
    ends = [float(means.min()), float(means.max())]
    diagonal = {"mode": "lines", "name": "equal", "line": {"color": "#5f6b78", "width": 1}}
    pairs.append(diagonal | {"x": ends, "y": ends})

    def pair(name: str, colour: str, measured: Floats, predicted: Floats) -> list[Figure]:
        trace = {"type": "scatter", "mode": "lines", "name": name, "legendgroup": name, "x": x}
        return [
            trace | {"y": curve(measured), "line": {"color": colour, "width": 1.5}},
            trace | {"y": curve(predicted), "line": {"color": colour, "dash": "dot"}, "showlegend": False},
        ]

    sensors, P = [], predicted.electricity
    for sensor, T, colour in zip(sequence.sensors, predicted.sensors, cycle(_COLOURS)):
        measured = np.where(sensor.known, sensor.T, np.nan)
        sensors += pair(escape(sensor.name), colour, measured - ZERO_CELSIUS, T - ZERO_CELSIUS)
    electric = [] if P is None else pair("electricity", _COLOURS[0], sequence.channels["P"], P)
    time = {"type": "date"} if sequence.dated else titled("Hours from the start")
    return [
        _figure(powers, time, "Power, kW"),
        _figure(outlets, time, "Outlet temperature, °C"),
        _figure(pairs, titled("Measured power, kW"), "Predicted power, kW"),
        *([_figure(sensors, time, "Sensors, °C; predicted is dotted")] if sensors else []),
        *([_figure(electric, time, "Electricity, W; predicted is dotted")] if electric else []),
    ]


def _figure(traces: Sequence[Any], x_axis: dict[str, Any], y_title: str) -> Figure:
    margin = {"l": 60, "r": 20, "t": 20, "b": 45}
    return {"data": traces, "layout": LAYOUT | {"margin": margin, "xaxis": x_axis, "yaxis": titled(y_title)}}
