"""The ISO 9806 form, arrays of collectors, and what holds in every form."""

import math
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from rig import Rig, kelvin
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from solarfmu.errors import InputError

SIGMA, CP, T_AIR = 5.670374419e-8, 4180.0, kelvin(20)
BARE = {"gross_area": 1.0, "nodes": 1, "eta0_b": 0.0, "a1": 0.0, "a2": 0.0, "a5": 1000.0}
SUN = {"weather.G_beam": 850.0, "weather.G_sky": 150.0}
FORMS = ["iso9806", "linear", "quadratic", "fourth_power", "unglazed", "dewar"]


def power_at(excess, values):
    """The steady gain with the fluid `excess` above the air. The flow is so high that it hardly warms."""
    held = {"inlet.m_flow": 1e3, "inlet.forward.T": T_AIR + excess}
    return Rig("Collector", BARE | held | values).step(60, times=3)["Q_flow"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (
            {"eta0_b": 0.8, "b0": 0.2, "weather.G_beam": 700, "weather.incidence": math.pi / 3},
            0.8 * (1 - 0.2) * 700,
        ),
        ({"eta0_b": 0.8, "Kd": 0.9, "weather.G_sky": 200, "weather.G_ground": 50}, 0.8 * 0.9 * 250),
        ({"a1": 3.5}, -3.5 * 40),
        ({"a2": 0.02}, -0.02 * 40**2),
        ({"a3": 0.3, "weather.wind_speed": 4}, -0.3 * 4 * 40),
        ({"a3": 0.3, "weather.wind_speed": 4, "wind_reference": 3}, -0.3 * 1 * 40),
        ({"a4": 0.5, "weather.E_longwave": 300}, 0.5 * (300 - SIGMA * T_AIR**4)),
        ({"a6": 0.02, "weather.wind_speed": 4} | SUN, -0.02 * 4 * 1000),
        ({"a7": 0.05, "weather.wind_speed": 4, "weather.E_longwave": 300}, -0.2 * (300 - SIGMA * T_AIR**4)),
        ({"a8": 1e-6}, -1e-6 * 40**4),
    ],
)
def test_each_steady_term_of_perers_and_bales(values, expected):
    assert power_at(40, values) == pytest.approx(expected, rel=1e-5)


def test_the_capacity_term_gives_the_closed_form_of_task_vi():
    """Gemmell et al. (1986), §2.1.4: the approach to stagnation with the pump off."""
    rig = Rig("Collector", BARE | SUN | {"eta0_b": 0.6, "Kd": 1, "a1": 1.74, "a5": 20_000}).step(3600)
    assert rig["T_sensor"] - T_AIR == pytest.approx(600 / 1.74 * (1 - math.exp(-1.74 * 3600 / 20_000)))


def test_a_transient_with_a_quadratic_loss_follows_its_differential_equation():
    exact = solve_ivp(lambda _, x: (700 - 3.5 * x - 0.02 * x**2) / 7000, (0, 1800), [0.0], rtol=1e-10).y[
        0, -1
    ]
    rig = Rig("Collector", BARE | SUN | {"eta0_b": 0.7, "Kd": 1, "a1": 3.5, "a2": 0.02, "a5": 7000})
    assert rig.step(1800)["T_sensor"] - T_AIR == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize(("excess", "printed"), [(0, 729), (10, 692), (30, 608), (50, 511), (70, 400)])
def test_the_power_table_of_a_solar_keymark_datasheet(excess, printed):
    """At an ordinary flow, with the inlet that puts the mean of inlet and outlet at the table's value."""
    W = 0.02 * CP
    inlet = {"inlet.m_flow": 0.02, "inlet.forward.T": T_AIR + excess - printed / (2 * W)}
    datasheet = {"eta0_b": 0.739, "Kd": 0.91, "a1": 3.51, "a2": 0.017}
    assert round(Rig("Collector", BARE | SUN | datasheet | inlet).step(3600, times=2)["Q_flow"]) == printed


def test_one_collector_described_by_gross_and_by_aperture_area_gains_the_same():
    common = SUN | {"gross_area": 2.5, "aperture_area": 2.0, "inlet.m_flow": 0.03, "inlet.forward.T": 320}
    per_gross = {"eta0_b": 0.64, "a1": 3.2, "a2": 0.012, "a5": 6400, "FR_tau_alpha": 0.6, "FR_UL": 3.0}
    per_gross["test_flow"] = 0.016
    per_aperture = {name: 1.25 * value for name, value in per_gross.items()} | {"reference_area": "aperture"}
    for form in ("iso9806", "linear"):
        gross, aperture = (
            Rig("Collector", common | values | {"efficiency": form}).step(600)
            for values in (per_gross, per_aperture)
        )
        assert aperture["Q_flow"] == pytest.approx(gross["Q_flow"], rel=1e-10)
        assert (gross["Q_flow_incident"], aperture["Q_flow_incident"]) == (2500, 2000)


@pytest.mark.parametrize("form", FORMS)
def test_two_in_parallel_give_twice_the_gain_loss_and_capacity(form):
    common = SUN | {"efficiency": form, "inlet.forward.T": 330}
    one, two = (
        Rig("Collector", common | {"in_parallel": n, "inlet.m_flow": 0.02 * n}).step(600) for n in (1, 2)
    )
    for name in ("Q_flow", "Q_flow_loss", "Q_flow_absorbed", "E_stored"):
        assert two[name] == 2 * one[name] != 0
    assert two["outlet.forward.T"] == one["outlet.forward.T"]


@pytest.mark.parametrize("form", FORMS)
def test_two_in_series_are_one_feeding_another(form):
    common = SUN | {"efficiency": form, "a_radiation": 5e-9, "inlet.m_flow": 0.01, "inlet.forward.T": 330}
    pair = Rig("Collector", common | {"in_series": 2}).step(300)
    first = Rig("Collector", common).step(300)
    second = Rig("Collector", common).step(300, {"inlet.forward.T": first["outlet.forward.T"]})
    assert pair["outlet.forward.T"] == pytest.approx(second["outlet.forward.T"], abs=1e-9)
    assert pair["Q_flow"] == pytest.approx(first["Q_flow"] + second["Q_flow"])


@pytest.mark.parametrize("a5", [0.0, 7000.0])
@pytest.mark.parametrize("nodes", [1, 4])
def test_as_the_flow_vanishes_the_outlet_rises_to_stagnation_and_no_further(a5, nodes):
    stagnation = T_AIR + brentq(lambda x: 0.739 * (850 + 0.91 * 150) - 3.51 * x - 0.017 * x * x, 0, 500)
    outlets = [
        Rig(
            "Collector", SUN | {"a5": a5, "nodes": nodes, "inlet.m_flow": m_flow, "inlet.forward.T": 300}
        ).step(3600, times=12)["outlet.forward.T"]
        for m_flow in (0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 0.0, -1e-12)
    ]
    assert all(300 < T <= stagnation + 1e-9 for T in outlets)
    assert all(later > earlier - 1e-9 for earlier, later in pairwise(outlets))
    assert outlets[-1] == pytest.approx(stagnation, abs=1e-6)


def test_a_collector_colder_than_the_air_warms():
    assert power_at(-30, {"a2": 0.02, "a8": 1e-6}) == pytest.approx(0.02 * 30**2 + 1e-6 * 30**4, rel=1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"nodes": 60, "in_series": 2}, "at most 100"),
        ({"reference_area": "aperture"}, "aperture_area must be given"),
        ({"a5": 0, "a1": 0, "a2": 0}, "stagnation has no limit"),
        ({"a5": 0, "efficiency": "dewar", "K1": 0, "K2": 0, "K3": 0}, "stagnation has no limit"),
        ({"efficiency": "linear", "test_flow": 0.0005}, "FR_UL must be below"),
        ({"hx_effectiveness": 0.7}, "add a HeatExchanger"),
    ],
)
def test_senseless_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Rig("Collector", values)


@cache
def legal(*names):
    """Any values within the declared bounds: the bounds, the default, and every magnitude in between."""

    def one(v):
        if v.choices:
            return st.sampled_from([name for name, _ in v.choices])
        if v.type == "Integer":
            return st.integers(int(v.min), min(int(v.max), 10))
        scaled = st.floats(-6, 0).map(lambda power: v.min + (v.max - v.min) * 10**power)
        if v.name == "inlet.m_flow":  # small flows too, in both directions
            size = st.floats(-10, 0).map(lambda power: v.max * 10**power)
            scaled = size | size.map(lambda x: -x)
        return st.sampled_from([v.start, v.min, v.max]) | scaled.map(lambda x: min(x, v.max))

    variables = Rig("Collector", initialize=False).variables
    return st.fixed_dictionaries({name: one(variables[name]) for name in names})


PARAMETERS = """gross_area in_parallel in_series nodes cp T_start eta0_b Kd b0 a1 a2 a3 a4 a5 a6 a7 a8
    wind_reference FR_tau_alpha FR_UL test_flow test_cp plate_conductance sky_allowance B a_radiation tube
    tube_density K1 K2 K3 emittance emittance_slope tube_dT tube_power hx_flow_ratio"""
INPUTS = """inlet.m_flow inlet.forward.T outlet.backward.T weather.G_beam weather.G_sky weather.G_ground
    weather.incidence weather.T_air weather.T_dew weather.wind_speed weather.E_longwave"""


@pytest.mark.parametrize("form", FORMS)
@given(data=st.data(), dt=st.floats(1, 3600))
def test_any_collector_conserves_energy_and_keeps_within_its_temperatures(form, data, dt):
    names = PARAMETERS.split() + ["hx_effectiveness"] * (form == "linear")
    values = data.draw(legal(*names)) | data.draw(legal(*INPUTS.split())) | {"efficiency": form}
    try:
        rig = Rig("Collector", values)
    except InputError:
        assume(False)
    before = rig["E_stored"]
    out = rig.step(dt).outputs()
    assert all(map(math.isfinite, out.values()))

    terms = [out["Q_flow_absorbed"], -out["Q_flow_loss"], -out["Q_flow"], before / dt, -out["E_stored"] / dt]
    area = values["gross_area"] * values["in_parallel"] * values["in_series"]
    W = abs(out["outlet.m_flow"]) * values["cp"] * max(values["hx_flow_ratio"], 1)
    backwards = out["outlet.m_flow"] < 0
    T_in = values["outlet.backward.T" if backwards else "inlet.forward.T"]
    kelvins = max(abs(out["T_sensor"]), values["T_start"], T_in, values["weather.T_air"])
    round_off = 1e-12 * kelvins * (W + area * (values["a5"] / dt + 1e6))
    assert abs(sum(terms)) <= 1e-9 * max(map(abs, terms)) + round_off

    # Heat that is absorbed can only warm it beyond its start, inlet and sink; and likewise the reverse.
    sink = values["weather.T_air"] - values["sky_allowance"] * (form in ("quadratic", "fourth_power"))
    known = [values["T_start"], T_in, sink]
    low = min(known) if out["Q_flow_absorbed"] >= 0 else -math.inf
    high = max(known) if out["Q_flow_absorbed"] <= 0 else math.inf
    # Nor can it pass the temperature at which it settles without flow.
    still = {"a5": 0, "inlet.m_flow": 0, "hx_effectiveness": 0}
    try:
        settled = Rig("Collector", values | still).step(1)["T_sensor"]
        low, high = min(*known[:2], settled), max(*known[:2], settled)
    except InputError:  # it has no loss
        pass
    for name in ("T_sensor", "T_mean", "inlet.backward.T" if backwards else "outlet.forward.T"):
        assert low - 1e-6 * (1 + abs(low)) <= out[name] <= high + 1e-6 * (1 + abs(high)), name


@pytest.mark.parametrize(("longitudinal", "expected"), [(0.0, 80), (1.4, 0)])
def test_biaxial_optics_notice_an_incidence_that_lacks_its_projections(longitudinal, expected):
    optics = {"optics": "biaxial", "Kb_angles": [0, 1.57], "Kb_longitudinal": [1, 0], "Kb_transverse": [1, 0]}
    optics["Kb_points"] = 2
    sun = {"weather.G_beam": 100.0, "weather.incidence": 1.4, "weather.longitudinal": longitudinal}
    assert Rig("Collector", optics).step(60, sun)["lacks_projections"] == expected
