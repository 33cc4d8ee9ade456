"""The Sankey diagram, the pumps' duty, the opening week and what a notebook shows."""

from collections import Counter

import lxml.html
import numpy as np
import pandas as pd
import pytest

from solarfmu import Simulation, simulate
from solarfmu.results.report import report_html

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MARKUP = '<img src=x onerror="alert(1)">'


@pytest.fixture(scope="module")
def frosty():
    return simulate("thermosyphon", days=30, overrides={"title": MARKUP})


def flows(result):
    """By the names of its ends, each link of the diagram."""
    (trace,) = result.charts["energy"].data
    names = [label.rpartition(", ")[0] for label in trace.node.label]
    links = zip(trace.link.source, trace.link.target, trace.link.value, strict=True)
    return {(names[source], names[target]): kWh for source, target, kWh in links}


@pytest.mark.parametrize("scenario", ["pumped-dhw", "solar-heat-pump", "dutch-combi"])
def test_all_that_flows_into_the_sankey_diagram_flows_out(scenario):
    result = simulate(scenario, days=10)
    links, energy = flows(result), result.summary["energy_kWh"]
    into, out_of = Counter(), Counter()
    for (source, target), kWh in links.items():
        into[target] += kWh
        out_of[source] += kWh
    inner = into.keys() & out_of.keys()
    assert len(inner) == 2 and all(into[name] == pytest.approx(out_of[name], rel=1e-5) for name in inner)
    assert out_of["Sunlight"] == pytest.approx(energy["incident"])
    assert sum(kWh for name, kWh in into.items() if name.startswith("Load")) == pytest.approx(energy["load"])


def test_a_store_that_is_colder_than_its_room_is_drawn_as_gaining_heat():
    cold = {"store.T_start": "5 degC", "store.T_ambient": "40 degC", "pump.m_flow_nominal": "1e-6 kg/s"}
    links = flows(simulate("pumped-dhw", days=1, overrides=cold))
    assert links["Heat from the surroundings: store", "Heat"] > 0.5 and ("Heat", "Losses: store") not in links


def test_a_pumps_hours_and_starts_are_those_that_it_was_given():
    with Simulation("pumped-dhw", days=2, inputs=["pump.signal"]) as sim:
        for signal, duration in [(1, "2 h"), (0.3, "1 h"), (0, "5 h"), (1, "30 min"), (0, "1 h"), (1, "1 h")]:
            sim["pump.signal"] = signal
            sim.advance(duration)
        sim["pump.signal"] = 0
        sim.finish()
    assert sim.result().summary["pumps"] == {"pump": {"hours": 4.5, "starts": 3}}
    page = lxml.html.fromstring(report_html(sim.result()), parser=lxml.html.HTMLParser(huge_tree=True))
    (row,) = page.xpath("//table[.//th='Starts']/tbody/tr")
    assert [cell.text for cell in row] == ["pump", "4.5", "9 %", "3", "1.5", "90"]


def test_a_pumps_hours_give_its_electricity_where_steps_are_divided():
    power = {"pump.P_nominal": "40 W", "pump.P_standby": 0}
    summary = simulate("pumped-dhw", step="1 h", days=20, overrides=power).summary
    hours = summary["pumps"]["pump"]["hours"]
    assert hours != round(hours) and 0.04 * hours == pytest.approx(summary["energy_kWh"]["parasitic"], 1e-5)


def test_the_warnings_stand_above_all_figures(frosty):
    text = report_html(frosty).partition("<h1>")[2]
    assert 0 < text.index("below its freezing point") < text.index("Solar fraction")


def test_a_notebook_shows_the_headline_and_the_months_and_keeps_text_as_text(frosty):
    shown = lxml.html.fromstring(frosty._repr_html_())
    assert shown.findtext("h3") == MARKUP and not shown.xpath("//img | //script")
    assert shown.findtext(".//b") == f"{frosty.summary['solar_fraction']:.3f}"
    assert shown.xpath("//tbody/tr/td[1]/text()")[0] == "Jan" and "freezing" in shown.findtext("p")


def test_the_charts_are_plotly_figures_of_the_time_series_and_open_on_a_week(frosty):
    assert list(frosty.charts) == ["energy", "balance", "temperatures", "stratification of store"]
    figure = frosty.charts["temperatures"]
    (air,) = figure.select_traces({"name": "weather.T_air"})
    assert np.allclose(air.y, frosty.timeseries["weather.T_air (degC)"], atol=1e-4)
    assert pd.DatetimeIndex(air.x).equals(frosty.timeseries.index)
    first, last = map(pd.Timestamp, figure.layout.xaxis.range)
    assert last - first == pd.Timedelta(days=7) and last <= frosty.timeseries.index[-1]
