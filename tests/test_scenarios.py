"""A year of every bundled system."""

import json
from functools import cache

import pytest
from balance import random_run
from stated import NUMBER, agrees, find
from subsets import slow_except

from solarfmu import simulate
from solarfmu.cli import main
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.simulation.loading import load_scenario

SYSTEMS = [name for name in bundled_scenarios() if "/" not in name]
STEP_TARGET = 0.005  # in solar fraction
QUICK = ("air-source-heat-pump", "freiburg", "ics", "off-peak", "pumped-dhw", "thermosyphon")


@cache
def summary(name, **arguments):
    return simulate(name, **arguments).summary


@pytest.mark.parametrize("name", slow_except(SYSTEMS, *QUICK))
def test_a_year_closes_its_balance_and_converges(name):
    year = summary(name)
    assert year["days"] == 365
    assert year["energy_kWh"]["collected"] > 0
    assert abs(year["balance_residual"]) < 1e-8
    assert year["unconverged_steps"] == 0


@pytest.mark.parametrize("seed", slow_except(range(len(SYSTEMS)), *map(SYSTEMS.index, QUICK)))
def test_the_balance_closes_with_random_sizes_flows_and_steps(seed):
    assert abs(random_run(seed, days=60)["balance_residual"]) < 1e-8


@pytest.mark.parametrize("name", slow_except(SYSTEMS, *QUICK))
def test_its_file_gives_no_warning_and_its_description_names_the_limits_that_it_passes(name):
    year, description = summary(name), load_scenario(name).description
    assert [warning for warning in year["warnings"] if ".toml" in warning] == []
    for key, word in (("frost_h", "freeze"), ("boiling_h", "boil")):
        assert any(figures[key] for figures in year["limits"].values()) == (word in description), word


@pytest.mark.parametrize("name", slow_except(SYSTEMS, "pumped-dhw"))
def test_the_runtimes_agree_on_a_system(name):
    day = {"days": 1, "step": 1800, "overrides": {"simulation.start_day": 100}}
    native, python = (simulate(name, runtime=runtime, **day).summary for runtime in ("native", "python"))
    assert python["energy_kWh"] == pytest.approx(native["energy_kWh"], rel=1e-7, abs=1e-7)


def step_error(name, step):
    """The solar fraction of a year at Sand Point, less that at steps of 1 minute."""
    coarse, fine = (summary(name, weather="sand-point", step=one) for one in (step, "1 min"))
    return coarse["solar_fraction"] - fine["solar_fraction"]


@pytest.mark.parametrize("name", slow_except(SYSTEMS, "off-peak", "sam-reference"))
def test_steps_of_an_hour_and_of_ten_minutes_give_the_solar_fraction_of_minutes(name):
    """A year at Sand Point, where pumps cycle most. benchmarks/step_size.py has Greensboro too."""
    hourly = summary(name, weather="sand-point", step="1 h")
    assert hourly["steps"] == 8760 and abs(hourly["balance_residual"]) < 1e-8
    assert abs(step_error(name, "1 h")) <= STEP_TARGET

    error = step_error(name, "10 min")
    stated, missing = find("validation.md", rf"\| 10 min \|.*\*\*({NUMBER})\*\*, for `(.*)` at Sand Point")
    if name == missing:
        assert agrees(error, stated, missed=True), error
        pytest.xfail(f"at 10 minutes it misses the target of {STEP_TARGET}, with {error:+.4f}, as documented")
    assert abs(error) <= STEP_TARGET


@pytest.mark.parametrize(
    ("step", "overrides", "pattern"),
    [
        ("1 h", {"simulation.fixed_step": True}, rf"`fixed_step` \|.*\| ({NUMBER}), for `off-peak`"),
        ("10 min", {"simulation.resolution": "5 min"}, rf"`off-peak` falls to\s+({NUMBER})"),
    ],
    ids=["fixed_step", "resolution"],
)
def test_the_step_error_of_off_peak_depends_on_sub_steps_as_stated(step, overrides, pattern):
    coarse = simulate("off-peak", "sand-point", step, overrides=overrides).summary
    error = (
        coarse["solar_fraction"] - summary("off-peak", weather="sand-point", step="1 min")["solar_fraction"]
    )
    assert agrees(error, find("validation.md", pattern), missed=abs(error) > STEP_TARGET), error


@pytest.mark.parametrize("name", ["pumped-dhw", "sam-reference"])
@pytest.mark.parametrize("step", ["10 min", "1 h"])
def test_longer_steps_give_the_sun_and_the_solar_fraction_of_minutes(name, step):
    fine, coarse = (summary(name, weather="greensboro", step=one) for one in ("1 min", step))
    assert coarse["solar_fraction"] == pytest.approx(fine["solar_fraction"], abs=STEP_TARGET)
    assert coarse["irradiation_kWh_m2"] == pytest.approx(fine["irradiation_kWh_m2"], rel=1e-9)


def test_an_even_max_flips_lets_a_cycling_pump_run():
    even = simulate("sam-reference", "sand-point", "1 h", overrides={"simulation.max_flips": 2}).summary
    fine = summary("sam-reference", weather="sand-point", step="1 min")
    assert even["solar_fraction"] == pytest.approx(fine["solar_fraction"], abs=STEP_TARGET)


def test_the_command_line_has_a_switch_for_fixed_steps(tmp_path):
    sub_steps = []
    for flags in ([], ["--fixed-step"]):
        assert main(["run", "pumped-dhw", "--step", "1h", "--days", "5", "--out", str(tmp_path), *flags]) == 0
        sub_steps.append(json.loads((tmp_path / "summary.json").read_bytes())["pieces"])
    assert sub_steps[0] > sub_steps[1] == 120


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
