"""The systems of Gemmell et al. (1986). benchmarks/task_vi.py makes the full comparison."""

from functools import cache

import pytest
import task_vi
from stated import NUMBER, agrees, find
from subsets import slow_except

from solarfmu import simulate
from solarfmu.packaging.catalog import bundled_scenarios

VARIANTS = [name for name in bundled_scenarios() if name.startswith(("sydney/", "dutch/", "freiburg/"))]


@cache
def year(name, *overrides):
    return simulate(name, step="15 min", overrides=dict(overrides)).summary


def collected(name, *overrides):
    return year(name, *overrides)["energy_kWh"]["collected"]


@pytest.mark.parametrize("name", slow_except(VARIANTS, "sydney/case-1", "dutch/mixed", "freiburg/type-c"))
def test_a_year_of_a_variant_closes_its_balance(name):
    summary = year(name)
    assert summary["energy_kWh"]["collected"] > 0
    assert abs(summary["balance_residual"]) < 1e-6
    assert summary["unconverged_steps"] < 0.001 * summary["steps"]


# Tables 3.4.2, 3.4.4 and 3.4.6
@pytest.mark.parametrize(
    ("file", "efficiency"),
    [
        ("USA_WI_Madison.726410_TMY2.epw", 0.515),
        ("USA_VA_Sterling-Washington.Dulles.724030_TMY2.epw", 0.508),
        ("USA_TX_Fort.Worth.722596_TMY2.epw", 0.481),
    ],
)
def test_the_colorado_heating_season_agrees_with_trnsys(data, file, efficiency):
    season = simulate(
        "colorado-heating", data / "weather" / file, days=182, overrides={"simulation.start_day": 274}
    )
    # The report's collected energy is net of the pipes (eq. B.5), so it is what the exchanger passes.
    total = season.timeseries.sum()
    assert total["exchanger.Q_flow (W)"] / total["collector.Q_flow_incident (W)"] == pytest.approx(
        efficiency, abs=0.03
    )


def test_the_errors_of_the_simpler_sydney_models_grow_with_the_inlet_temperature():
    def errors(case):
        inlets = [("sink.T_set", f"{celsius} degC") for celsius in (50, 80, 120)]
        return [collected(case, inlet) / collected("sydney-array", inlet) - 1 for inlet in inlets]

    without_modifier, without_capacity = errors("sydney/case-1"), errors("sydney/case-2")
    assert 0 > without_modifier[0] > without_modifier[1] > without_modifier[2]
    assert 0 < without_capacity[0] < without_capacity[1] < without_capacity[2]


def test_mixing_the_canadian_store_lowers_the_collected_energy():
    assert collected("canada-c", ("store.fully_mixed", True)) < 0.95 * collected("canada-c")


def test_the_dutch_systems_rank_as_in_table_4_3_1():
    def displaced(name):
        energy = year(name)["energy_kWh"]
        return energy["load"] - energy["auxiliary"] - energy["parasitic"]

    assert displaced("dutch/high-flow") < displaced("dutch/mixed") < displaced("dutch-combi")


# Table 4.2.2, the mean of Ottawa and Vancouver
@pytest.mark.parametrize(("FR_tau_alpha", "FR_UL", "efficiency"), [(0.75, 5.0, 0.693), (0.65, 1.0, 0.620)])
def test_the_river_keeps_system_a_as_efficient_as_in_the_report(data, FR_tau_alpha, FR_UL, efficiency):
    collector = ("collector.FR_tau_alpha", FR_tau_alpha), ("collector.FR_UL", FR_UL)
    sites = (data / "weather" / "USA_WI_Madison.726410_TMY2.epw", "sand-point")
    years = [year("canada-a", ("weather.file", site), *collector)["energy_kWh"] for site in sites]
    assert sum(e["collected"] / e["incident"] for e in years) / 2 == pytest.approx(efficiency, abs=0.03)
    assert all(e["unmet"] < 1e-6 * e["load"] for e in years)


def test_overheating_costs_the_tubes_of_system_d_much_at_a_quarter_of_the_flow():
    """The report has 35 %. It is 3 % without the shutdown, and 4 % unless that lasts a whole step."""
    tubes = ("collector.FR_tau_alpha", 0.65), ("collector.FR_UL", 1.0), ("simulation.fixed_step", True)
    slow = collected("canada-d", *tubes, ("pump.m_flow_nominal", 1.913 / 4))
    assert slow < 0.85 * collected("canada-d", *tubes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_system_d_misses_the_reports_loss_at_a_quarter_of_the_flow_as_stated(data):
    """The report has a loss of over 10 % in all six cases of table 4.2.4."""
    for store in task_vi.STRATEGIES:
        cells = find("task-vi.md", rf"\| D \| {store} \| ({NUMBER}) \(−.* \| ({NUMBER}) \(−")
        for tubes, stated in zip((False, True), cells, strict=True):
            low, full = (task_vi.canadian("d", tubes, store, flow) for flow in ("table", ""))
            assert agrees(task_vi.change(low, full), stated), (store, tubes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "collector", "flow", "load_flow"),
    [
        ("dutch/high-flow", "flat plates", 60, 200),
        ("dutch/mixed", "flat plates", 25, 70),
        ("dutch/high-flow", "tubes", 60, 200),
        ("dutch-combi", "flat plates", 13.5, 75),
        ("dutch/mixed", "tubes", 15, 85),
        ("dutch-combi", "tubes", 8.5, 75),
    ],
)
def test_the_six_dutch_designs_that_miss_the_reports_ranking_are_as_stated(name, collector, flow, load_flow):
    stated = find("task-vi.md", rf"\| {collector} \| [a-z, ]+ \| {flow} \| {load_flow} \| ({NUMBER}) ")
    assert agrees(task_vi.dutch_year(name, collector == "tubes", flow, load_flow).displaced, stated)
