"""The report's charts, as plotly figures in their JSON form."""

import base64
from collections import defaultdict
from html import escape
from typing import Any

import numpy as np

from ..core.constants import DAY
from ..core.roles import ENERGY_IN, ENERGY_OUT
from .balance import irradiation_by_row
from .contents import Recorded, column_name
from .monthly_table import HEADINGS, month_labels

Figure = dict[str, Any]

COLOURS = {
    "collected": "#f2a71b",
    "auxiliary": "#c8452d",
    "gains": "#b58a5a",
    "load": "#1f77b4",
    "losses": "#9aa5b1",
    "dumped": "#5f6b78",
}
_MOST_POINTS = 40_000  # for each curve; longer series are thinned
_MOST_LAYERS = 40
LAYOUT = {
    "margin": {"l": 60, "r": 20, "t": 30, "b": 40},
    "font": {"family": "system-ui, sans-serif"},
    "separators": ".,",
}


def titled(text: str) -> dict[str, Any]:
    """An axis with a title."""
    return {"title": {"text": text}}


def balance_chart(result: Recorded) -> Figure:
    """Each month's energy in above the axis, and out below it."""
    traces = [
        {
            "type": "bar",
            "name": HEADINGS[term],
            "x": month_labels(result),
            "y": (result.monthly[f"{term}_kWh"] * (1 if term in ENERGY_IN else -1)).round(2).tolist(),
            "marker": {"color": COLOURS[term]},
        }
        for term in (*ENERGY_IN, *ENERGY_OUT)
        if abs(result.summary["energy_kWh"][term]) > 1e-6
    ]
    return {"data": traces, "layout": LAYOUT | {"barmode": "relative", "yaxis": titled("kWh out and in")}}


def temperature_chart(result: Recorded) -> Figure | None:
    """The temperatures of sensors, store ends and air. Streams are hidden until chosen in the legend."""
    profiles = _profiles(result)
    inner = {name for columns in profiles.values() for name in columns[1:-1]}
    sensed = {column_name(str(link.source), "K") for link in result.scenario.wiring.signals}
    shown = sensed | {name for columns in profiles.values() for name in columns} | {"weather.T_air (degC)"}
    names = [name for name in result.timeseries if str(name).endswith("(degC)") and name not in inner]
    if not names:
        return None
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "line": {"width": 1.2},
            "name": escape(str(name).removesuffix(" (degC)")),
            "y": _packed(result.timeseries[name].to_numpy()[:: _stride(result)]),
            "visible": True if name in shown or len(names) < 6 else "legendonly",
            "hovertemplate": "%{y:.1f} °C",
        }
        for name in sorted(names, key=lambda name: name not in shown)
    ]
    axes = {"xaxis": _time_axis(result), "yaxis": titled("°C"), "hovermode": "x unified"}
    return {"data": traces, "layout": LAYOUT | axes, "timed": True}


def stratification_charts(result: Recorded) -> dict[str, Figure]:
    """For each store, its temperature by height and time."""
    charts = {}
    for component, columns in _profiles(result).items():
        picked = np.unique(np.linspace(0, len(columns) - 1, _MOST_LAYERS).round().astype(int))[::-1]
        trace = {
            "type": "heatmap",
            "z": _packed(result.timeseries[[columns[i] for i in picked]].to_numpy()[:: _stride(result)].T),
            "y": (1 - (picked + 0.5) / len(columns)).round(4).tolist(),
            "colorscale": [[0, "#2c5aa0"], [0.35, "#bcd7ea"], [0.6, "#fbe08a"], [1, "#b4232a"]],
            "colorbar": {"title": {"text": "°C"}, "thickness": 14},
            "hovertemplate": "%{x|%e %b %H:%M}, height %{y:.2f}: %{z:.1f} °C<extra></extra>",
        }
        axes = {"xaxis": _time_axis(result), "yaxis": titled("Relative height") | {"fixedrange": True}}
        charts[component] = {"data": [trace], "layout": LAYOUT | axes, "timed": True}
    return charts


def chart_times(result: Recorded) -> list[int]:
    """The times that all timed charts share, in milliseconds."""
    stamps = result.timeseries.index.to_numpy()[:: _stride(result)]
    return list(stamps.astype("datetime64[ms]").astype(int).tolist())


def opening_week(result: Recorded) -> list[str] | None:
    """The week that timed charts first show, which has median sunshine. A run of up to ten days has none."""
    times = result.recording.times
    midnights = np.flatnonzero(times[1:] % DAY == 0)
    if len(midnights) <= 10:
        return None
    sunshine = np.cumsum(irradiation_by_row(result.recording))[midnights]
    weeks = sunshine[7:] - sunshine[:-7]
    first = int(np.argsort(weeks, kind="stable")[len(weeks) // 2])
    return [result.timeseries.index[midnights[day]].isoformat() for day in (first, first + 7)]


def unpacked(figure: Figure, result: Recorded) -> Figure:
    """A chart with its own times and plain arrays, as plotly's Python objects take it."""
    times = {"x": result.timeseries.index[:: _stride(result)]} if figure.get("timed") else {}

    def plain(value: Any) -> Any:
        if not (isinstance(value, dict) and "bdata" in value):
            return value
        shape = [int(size) for size in value["shape"].split(",")]
        return np.frombuffer(base64.b64decode(value["bdata"]), "<f4").reshape(shape)

    traces = [{key: plain(value) for key, value in trace.items()} | times for trace in figure["data"]]
    return {"data": traces, "layout": figure["layout"]}


def _profiles(result: Recorded) -> dict[str, list[str]]:
    columns = defaultdict(list)
    for ref, variable in result.recording.variables.items():
        if variable.role == "profile:top_down":
            columns[ref.component].append(column_name(str(ref), variable.unit))
    return columns


def _stride(result: Recorded) -> int:
    return -(-len(result.timeseries) // _MOST_POINTS)


def _time_axis(result: Recorded) -> dict[str, Any]:
    formats = [
        {"dtickrange": [None, 86_399_999], "value": "%H:%M\n%e %b"},
        {"dtickrange": [86_399_999, None], "value": "%e %b"},
    ]
    axis = {"type": "date", "tickformatstops": formats, "hoverformat": "%e %b %H:%M"}
    return axis | ({"range": week} if (week := opening_week(result)) else {})


def _packed(values: Any) -> dict[str, str]:
    """An array in plotly's base64 form, which is smaller and quicker to write than a list."""
    data = base64.b64encode(np.ascontiguousarray(values, "<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": data, "shape": ",".join(map(str, values.shape))}
