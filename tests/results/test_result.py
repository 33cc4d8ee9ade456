import re

import lxml.html
import numpy as np
import pytest

from solarfmu import simulate
from solarfmu.results.calendar import dates
from solarfmu.results.report import report_html

MARKUP = '</script><img src=x onerror="alert(1)"> & {{ 7 * 7 }}'


@pytest.fixture(scope="module")
def week():
    overrides = {"title": MARKUP, "simulation.start_day": 29, "pump.heat_fraction": 1}
    return simulate("pumped-dhw", days=7, step="10 min", overrides=overrides)


def test_rows_carry_the_time_at_their_end(week):
    assert [str(t) for t in week.timeseries.index[[0, -1]]] == ["2001-01-29 00:10:00", "2001-02-05 00:00:00"]


def test_months_split_at_midnight_and_add_up(week):
    assert week.monthly.index.tolist() == [1, 2]
    january = week.timeseries["load.Q_flow (W)"].iloc[: 3 * 144].sum() / 6000
    assert week.monthly.loc[1, "load_kWh"] == pytest.approx(january)
    for term, total in week.summary["energy_kWh"].items():
        assert week.monthly[f"{term}_kWh"].sum() == pytest.approx(total)


def test_the_pumps_heat_is_in_the_balance(week):
    energy = week.summary["energy_kWh"]
    assert energy["gains"] == pytest.approx(energy["parasitic"])
    assert energy["gains"] > 0.5
    assert abs(week.summary["balance_residual"]) < 1e-6


def test_irradiation_is_per_area(week):
    assert week.summary["energy_kWh"]["incident"] == pytest.approx(4.4 * week.summary["irradiation_kWh_m2"])


def test_the_balance_shows_heat_that_no_term_declares():
    """The store of this benchmark is heated by streams from outside the system."""
    assert abs(simulate("keymark/store-exchanger").summary["balance_residual"]) == pytest.approx(1)


def test_a_recorded_stream_temperature_is_the_mean_over_its_flow():
    def delivered(record):
        overrides = {"simulation.record": record, "heater.Q_flow_max": 0, "load.tempering": False}
        series = simulate("pumped-dhw", days=1, overrides=overrides).timeseries
        return series["load.T_delivered (degC)"], series["load.m_flow_tap (kg/s)"]

    (fine, flow), (daily, _) = delivered("5 min"), delivered("1 d")
    assert daily.iloc[0] == pytest.approx(np.average(fine, weights=flow))


def test_a_repeated_typical_year_has_no_leap_day():
    days = np.array([3 * 365 + 58, 3 * 365 + 59, 4 * 365]) * 86400.0
    assert [str(day)[:10] for day in dates(days, 2001, typical=True)] == [
        "2004-02-28",
        "2004-03-01",
        "2005-01-01",
    ]


def test_the_report_needs_no_other_file_and_keeps_text_as_text(week):
    page = lxml.html.fromstring(report_html(week), parser=lxml.html.HTMLParser(huge_tree=True))
    assert page.findtext(".//h1") == MARKUP
    assert page.xpath("//@src | //@href[. != 'data:,']") == []
    assert set(week.scenario.components) <= {text.strip() for text in page.xpath("//svg//text/text()")}
    assert len(page.find_class("chart")) == 4
    assert re.search(r"Imbalance.*Total", page.find(".//table").text_content(), re.DOTALL)


def test_time_outside_a_compressors_map_is_a_warning():
    cold, mild = (
        simulate(
            "solar-heat-pump", days=3, overrides={"heat_pump.weather.T_air": T, "load.T_mains": "30 degC"}
        )
        for T in ("-35 degC", "5 degC")
    )
    (warning,) = cold.summary["warnings"]
    seconds = cold.timeseries["heat_pump.outside_map"].sum() * cold.clock.step * cold.clock.steps_per_row
    assert cold.summary["figures"]["heat_pump.total.time_outside_map"] == pytest.approx(seconds)
    assert f"outside its map: {seconds / 3600:.4g} h" in warning
    assert warning in report_html(cold)
    assert mild.summary["warnings"] == []
