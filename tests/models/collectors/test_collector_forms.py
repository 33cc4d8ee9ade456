"""The efficiency forms of Morrison (2020) and Gemmell et al. (1986), against their equations and figures."""

import math

import numpy as np
import pytest
from rig import Rig, kelvin
from scipy.optimize import brentq
from store_rig import refusal

from solarfmu.models.physics.moist_air import saturation_pressure
from solarfmu.simulation.loading import load_scenario

SIGMA, CP, T_AIR = 5.670374419e-8, 4180.0, kelvin(20)
PLAIN = {"gross_area": 1.0, "nodes": 1, "a5": 0.0, "optics": "none", "weather.G_beam": 800.0}
LINEAR = PLAIN | {"efficiency": "linear", "FR_tau_alpha": 0.7, "FR_UL": 5.0, "test_flow": 0.015}
UNGLAZED = {"efficiency": "unglazed", "eta0_b": 0.75, "a1": 12.2, "a2": 0.0, "a3": 6.4}


def steady(values, T_in, m_flow):
    return Rig("Collector", PLAIN | values | {"inlet.forward.T": T_in, "inlet.m_flow": m_flow}).step(
        3600, times=3
    )


def held_at(T, values):
    """With a flow so high that the fluid hardly warms."""
    return steady(values, T, 1e3)


@pytest.mark.parametrize(("nodes", "a5"), [(1, 0.0), (7, 0.0), (4, 7000.0)])
def test_the_linear_form_at_its_test_flow_is_hottel_whillier_bliss(nodes, a5):
    rig = steady(LINEAR | {"nodes": nodes, "a5": a5}, T_AIR + 40, 0.015)
    assert rig["Q_flow"] == pytest.approx(0.7 * 800 - 5.0 * 40, rel=1e-9)


@pytest.mark.parametrize("m_flow", [1e-4, 0.003, 0.05, 10.0])
@pytest.mark.parametrize("cp", [CP, 3400.0])
def test_the_linear_form_is_corrected_from_its_test_flow(m_flow, cp):
    """FR UL = W (1 − exp(−F'UL / W)) at any capacity rate W, and FR(τα) changes in proportion."""

    def FR_UL(W, F_UL):
        return W * (1 - math.exp(-F_UL / W))

    F_UL = brentq(lambda U: FR_UL(0.015 * CP, U) - 5.0, 1, 20, xtol=1e-13)
    r = FR_UL(m_flow * cp, F_UL) / 5.0
    assert steady(LINEAR | {"cp": cp}, T_AIR + 40, m_flow)["Q_flow"] == pytest.approx(r * 360, rel=1e-8)


def test_linear_collectors_in_series_follow_the_closed_form():
    K = 5.0 / (0.015 * CP)
    expected = 3 * 360 * (1 - (1 - K) ** 3) / (3 * K)
    assert steady(LINEAR | {"in_series": 3}, T_AIR + 40, 0.015)["Q_flow"] == pytest.approx(expected, rel=1e-9)


def test_only_a_nonlinear_array_depends_on_its_arrangement():
    """Morrison's §2.8, at a fixed flow through the array."""

    def ratio(values):
        series, parallel = (
            steady(values | {name: 4}, 330, 0.01)["Q_flow"] for name in ("in_series", "in_parallel")
        )
        return series / parallel

    assert ratio(LINEAR) == pytest.approx(1, abs=1e-10)
    assert ratio({"efficiency": "quadratic"}) < 0.995


@pytest.mark.parametrize("a5", [0.0, 7000.0])
@pytest.mark.parametrize(("effectiveness", "ratio"), [(0.7, 1.0), (0.5, 0.6), (0.8, 2.5), (1.0, 1.0)])
def test_the_heat_exchanger_factor_is_that_of_eq_b2(effectiveness, ratio, a5):
    W_loop = 0.015 * CP
    W_port = W_loop / ratio
    factor = 1 / (1 + 5.0 / W_loop * (W_loop / (effectiveness * min(W_loop, W_port)) - 1))
    exchanger = {"hx_effectiveness": effectiveness, "hx_flow_ratio": ratio, "a5": a5}
    rig = steady(LINEAR | exchanger, T_AIR + 40, W_port / CP)
    assert rig["Q_flow"] == pytest.approx(factor * 360, rel=1e-8)
    assert rig["outlet.forward.T"] == pytest.approx(T_AIR + 40 + factor * 360 / W_port)


def test_a_plate_warmer_than_its_fluid_loses_more():
    rig = steady(LINEAR | {"plate_conductance": 100.0}, T_AIR + 40, 0.015)
    assert rig["Q_flow"] == pytest.approx(0.7 * 800 - 5.0 * (40 + 800 / 100))


def test_a_plate_conductance_with_which_sunlight_would_cool_is_refused():
    """The plate's extra loss, FR UL G / G1, is above its gain from G1 = 5 / 0.7 down."""
    assert "plate_conductance must be" in refusal("Collector", LINEAR | {"plate_conductance": 7.1})
    assert steady(LINEAR | {"plate_conductance": 7.2}, T_AIR, 0.015)["Q_flow"] > 0


@pytest.mark.parametrize(
    ("values", "q"),
    [
        (
            {"efficiency": "quadratic", "eta0_b": 0.78, "a1": 3.0, "a2": 0.02, "sky_allowance": 3.0},
            lambda T: 0.78 * 800 - 3.0 * (T - T_AIR + 3) - 0.02 * (T - T_AIR + 3) ** 2,
        ),
        (
            {"efficiency": "quadratic", "eta0_b": 0.575, "a1": 1.14, "a2": 0.0064, "B": 2.78e-4},
            lambda T: 800 * (0.575 - 2.78e-4 * (T - T_AIR)) - (1.14 + 0.0064 * (T - T_AIR)) * (T - T_AIR),
        ),
        (
            {
                "efficiency": "fourth_power",
                "eta0_b": 0.6,
                "a1": 0.7,
                "a_radiation": 6e-9,
                "sky_allowance": 3.0,
            },
            lambda T: 0.6 * 800 - 0.7 * (T - T_AIR + 3) - 6e-9 * (T**4 - (T_AIR - 3) ** 4),
        ),
        (
            UNGLAZED | {"a2": 0.03, "weather.wind_speed": 2.0, "weather.E_longwave": SIGMA * 275.0**4},
            lambda T: (
                0.75 * (800 + SIGMA * (275.0**4 - T_AIR**4)) - 25.0 * (T - T_AIR) - 0.03 * (T - T_AIR) ** 2
            ),
        ),
    ],
    ids=["quadratic", "eq. 2.1.2", "fourth_power", "unglazed"],
)
def test_a_nonlinear_form_holds_at_the_mean_temperature_and_at_stagnation(values, q):
    T_in, W = kelvin(35), 0.01 * CP
    T_mean = brentq(lambda T: q(T) - 2 * W * (T - T_in), 280, 400)
    assert steady(values, T_in, 0.01)["Q_flow"] == pytest.approx(q(T_mean), rel=1e-8)
    assert steady(values, T_in, 0.0)["T_sensor"] == pytest.approx(brentq(q, 290, 700), abs=1e-6)


@pytest.mark.parametrize("form", ["quadratic", "fourth_power"])
def test_in_the_dark_a_collector_settles_at_its_sky_allowance(form):
    dark = {"efficiency": form, "a_radiation": 5e-9, "sky_allowance": 4.0, "weather.G_beam": 0.0}
    assert steady(dark, T_AIR, 0.0)["T_sensor"] == pytest.approx(T_AIR - 4)


STEAM_TABLE = {0.01: 611.7, 5: 872.6, 15: 1705.8, 20: 2339.3, 40: 7384.9}  # °C: Pa


@pytest.mark.parametrize(("celsius", "pressure"), STEAM_TABLE.items())
def test_the_saturation_pressure_is_that_of_steam_tables(celsius, pressure):
    assert saturation_pressure(kelvin(celsius)) == pytest.approx(pressure, rel=0.003)


def test_an_unglazed_plate_below_the_dew_point_gains_by_eq_20():
    night = UNGLAZED | {"weather.G_beam": 0.0, "weather.wind_speed": 1.0, "weather.T_dew": kelvin(15)}
    wet, dry = held_at(kelvin(5), night), held_at(kelvin(15.01), night)
    latent = 0.0163 * 18.6 * (STEAM_TABLE[15] - STEAM_TABLE[5])
    assert wet["Q_flow_condensation"] == pytest.approx(latent, rel=0.005)
    assert wet["Q_flow"] == pytest.approx(18.6 * 15 + latent, rel=0.003)
    assert dry["Q_flow_condensation"] == 0
    assert held_at(kelvin(5), night | {"efficiency": "iso9806"})["Q_flow_condensation"] == 0


def test_dew_limits_how_far_a_clear_sky_cools_an_unglazed_plate():
    night = UNGLAZED | {"weather.G_beam": 0.0, "weather.E_longwave": SIGMA * T_AIR**4 - 100}
    dry, wet = (steady(night | {"weather.T_dew": T}, T_AIR, 0.0) for T in (kelvin(0), T_AIR))
    assert dry["T_sensor"] == pytest.approx(T_AIR - 75 / 12.2)
    slope = 138.0  # Pa/K, of the saturation pressure near 19 °C
    assert T_AIR - wet["T_sensor"] == pytest.approx(75 / 12.2 / (1 + 0.0163 * slope), rel=0.01)


@pytest.mark.parametrize(
    ("tube", "kelvin_per_watt"),
    [
        ({"tube": "water_in_glass"}, 7 / (575 / 12)),
        ({"tube": "u_tube_with_fin"}, 22 / (575 / 12)),
        ({"tube": "u_tube_without_fin"}, 66 / (575 / 12)),
        ({"tube": "rack", "tube_dT": 90.0}, 90 / 500),
        ({"tube": "measured", "tube_dT": 30.0, "tube_power": 60.0}, 30 / 60),
    ],
    ids=lambda value: value["tube"] if isinstance(value, dict) else "",
)
def test_a_dewar_panel_solves_eqs_7_and_8(tube, kelvin_per_watt):
    N, Tw = 15, kelvin(80)

    def q(Ts, Tw):
        emittance = 0.05 + 0.000125 * (Ts - 273.15)
        tubes = N * 0.039 * (Ts - T_AIR) + N * emittance * 8.5e-9 * (Ts**4 - T_AIR**4)
        return 0.625 * 800 - 0.26 * (Tw - T_AIR) - tubes

    Ts = brentq(lambda Ts: Ts - Tw - kelvin_per_watt * q(Ts, Tw) / N, 300, 600)
    values = tube | {"efficiency": "dewar", "eta0_b": 0.625, "tube_density": N}
    rig = held_at(Tw, values)
    assert rig["T_absorber"] == pytest.approx(Ts, abs=1e-3)
    assert rig["Q_flow"] == pytest.approx(q(Ts, Tw), rel=1e-5)
    assert steady(values, Tw, 0.0)["T_absorber"] == pytest.approx(brentq(lambda T: q(T, T), 300, 700))


def test_the_sydney_tube_gives_the_curve_fitted_in_task_vi():
    """Gemmell et al., §3.1.0. The tolerance is what the paper's own uncertainties of k1, k2 and k4 allow."""
    sydney = {
        name: s.value for name, s in load_scenario("evacuated-tube").components["collector"].values.items()
    }
    sydney |= {"aperture_area": 1.0, "in_series": 1, "in_parallel": 1, "a5": 0.0}
    rows, ours = [], []
    for G in (400.0, 600.0, 800.0, 1000.0):
        for dT in (0, 20, 40, 60, 80, 100):
            rig = held_at(T_AIR + dT, sydney | {"weather.G_beam": G})
            fitted = 0.575 - (1.14 + 0.0064 * dT) * dT / G - 2.78e-4 * dT
            Ts = rig["T_absorber"]
            radiation = 12 * (0.00012 * Ts + 0.015) * 1e-9 * (Ts**4 - T_AIR**4)
            uncertainty = math.hypot(0.05 * dT, 12 * 0.013 * (Ts - T_AIR), radiation) / G
            rows.append([1, -dT / G, -dT * dT / G, -dT])
            ours.append(rig["Q_flow"] / G)
            print(f"G {G:4.0f}  ΔT {dT:3d}  η {ours[-1]:.4f}  paper {fitted:.4f}  ± {uncertainty:.4f}")
            assert ours[-1] == pytest.approx(fitted, abs=uncertainty)
    print("F'(τα), F'UL, its slope, B:", np.linalg.lstsq(np.array(rows), np.array(ours))[0])


@pytest.mark.parametrize("form", ["iso9806", "unglazed"])
def test_with_only_a_quadratic_loss_a_dark_and_still_collector_is_at_the_air(form):
    dark = {"efficiency": form, "a1": 0.0, "a2": 0.5, "T_start": T_AIR + 64, "weather.G_beam": 0.0}
    assert Rig("Collector", PLAIN | dark).step(60)["T_sensor"] == pytest.approx(T_AIR)
