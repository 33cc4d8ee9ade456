"""A year of every bundled system."""

import json
import runpy
from functools import cache
from pathlib import Path

import pytest

from solarfmu import simulate
from solarfmu.cli import main
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.simulation.loading import load_scenario

SYSTEMS = [name for name in bundled_scenarios() if "/" not in name]
BALANCE = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "balance.py"))


@cache
def summary(name, **arguments):
    return simulate(name, **arguments).summary


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_year_closes_its_balance_and_converges(name):
    year = summary(name)
    assert year["days"] == 365
    assert year["energy_kWh"]["collected"] > 0
    assert abs(year["balance_residual"]) < 1e-8
    assert year["unconverged_steps"] == 0


@pytest.mark.parametrize("seed", range(len(SYSTEMS)))
def test_the_balance_closes_with_random_sizes_flows_and_steps(seed):
    assert abs(BALANCE["random_run"](seed, days=60)["balance_residual"]) < 1e-8


@pytest.mark.parametrize("name", SYSTEMS)
def test_it_leaves_nothing_unsaid_and_its_description_names_the_limits_that_it_passes(name):
    year, description = summary(name), load_scenario(name).description
    assert [note for note in year["warnings"] if ".toml" in note] == []
    for key, word in (("frost_h", "freeze"), ("boiling_h", "boil")):
        assert any(figures[key] for figures in year["limits"].values()) == (word in description), word


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_runtimes_agree_on_a_system(name):
    day = {"days": 1, "step": 1800, "overrides": {"simulation.start_day": 100}}
    native, python = (simulate(name, runtime=runtime, **day).summary for runtime in ("native", "python"))
    assert python["energy_kWh"] == pytest.approx(native["energy_kWh"], rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    "name",
    [
        "air-source-heat-pump",
        "canada-c",
        "canada-d",
        "off-peak",
        "solar-heat-pump",
        "thermosyphon",
        "unglazed-preheat",
    ],
)
def test_hourly_steps_give_the_solar_fraction_of_minutes(name):
    """A year at Sand Point, where pumps cycle most. benchmarks/step_size.py has all systems."""
    fine, coarse = (summary(name, weather="sand-point", step=step) for step in ("1 min", "1 h"))
    assert coarse["solar_fraction"] == pytest.approx(fine["solar_fraction"], abs=0.005)
    assert coarse["steps"] == 8760 and abs(coarse["balance_residual"]) < 1e-8


@pytest.mark.parametrize("name", ["pumped-dhw", "sam-reference"])
@pytest.mark.parametrize("step", ["10 min", "1 h"])
def test_longer_steps_give_the_sun_and_the_solar_fraction_of_minutes(name, step):
    fine, coarse = summary(name, step="1 min"), summary(name, step=step)
    assert coarse["solar_fraction"] == pytest.approx(fine["solar_fraction"], abs=0.005)
    assert coarse["irradiation_kWh_m2"] == pytest.approx(fine["irradiation_kWh_m2"], rel=1e-9)


def test_an_even_max_flips_lets_a_cycling_pump_run():
    even = simulate("sam-reference", "sand-point", "1 h", overrides={"simulation.max_flips": 2}).summary
    fine = summary("sam-reference", weather="sand-point", step="1 min")
    assert even["solar_fraction"] == pytest.approx(fine["solar_fraction"], abs=0.005)


def test_the_command_line_has_a_switch_for_fixed_steps(tmp_path):
    pieces = []
    for flags in ([], ["--fixed-step"]):
        assert main(["run", "pumped-dhw", "--step", "1h", "--days", "5", "--out", str(tmp_path), *flags]) == 0
        pieces.append(json.loads((tmp_path / "summary.json").read_bytes())["pieces"])
    assert pieces[0] > pieces[1] == 120


# NREL-PySAM 7.1.1, SolarWaterHeatingNone, at 1-minute steps
@pytest.mark.parametrize(
    ("site", "irradiation", "gain", "auxiliary", "load"),
    [("greensboro", 1703, 3314, 742, 3158), ("sand-point", 966, 1663, 2412, 4006)],
)
def test_the_mirror_of_sam_agrees_with_sam(site, irradiation, gain, auxiliary, load):
    year = summary("sam-reference", weather=site, step="1 min")
    assert year["irradiation_kWh_m2"] == pytest.approx(irradiation, rel=0.01)
    assert year["energy_kWh"]["load"] == pytest.approx(load, rel=0.01)
    assert year["energy_kWh"]["collected"] == pytest.approx(gain, rel=0.0155)  # the README's 1.5 %
    assert year["solar_fraction"] == pytest.approx(1 - auxiliary / load, abs=0.02)


def test_the_pump_runs_at_night_only_on_a_warm_collector():
    series = simulate("pumped-dhw", days=40, overrides={"simulation.record": "5 min"}).timeseries
    dark = series["collector.G_plane (W/m2)"] == 0
    warm = (series["collector.T_sensor (degC)"] > series["store.sensor[2].T (degC)"]).shift(fill_value=False)
    running = series["controller.signal"] > 0
    assert running.any()
    assert not (running & dark & ~warm).any()
