"""ThermosyphonLoop, alone and with a store."""

import ctypes
import math
from functools import cache

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from rig import Rig, kelvin

from solarfmu import simulate
from solarfmu.core.record import default_image, placed_fields, structure
from solarfmu.errors import InputError
from solarfmu.models.collectors.efficiency import Efficiency
from solarfmu.models.physics.friction import curvature_factor, gap_drop, tube_drop
from solarfmu.models.thermosyphons.thermosyphon_loop import ThermosyphonLoop

G, CP, SIGMA = 9.80665, 4180.0, 5.670374419e-8
RHO, BETA, MU = 992.2, 3.85e-4, 6.53e-4  # water at 40 °C
SUN = {"weather.G_beam": 800.0}
NIGHT = {
    "inlet.forward.T": kelvin(40),
    "outlet.backward.T": kelvin(40),
    "weather.T_air": kelvin(15),
    "T_ambient": kelvin(15),
    "weather.E_longwave": SIGMA * kelvin(-5) ** 4,
}
# A loop without losses, in which 10 W warm the water by a few kelvin round 40 °C.
HEAT, HEIGHT, RISE, D, PIPE, RISER = 10.0, 5.0, 1.0, 0.01, 20.0, 2.0
SIMPLE = {
    **{"gross_area": 1.0, "eta0_b": 1.0, "a1": 0.0, "a2": 0.0, "a5": 1000.0, "radiative_share": 0.0},
    **{"risers": 1, "riser_diameter": D, "riser_length": RISER, "header_length": 0.0},
    **{"store_elevation": HEIGHT, "collector_rise": RISE, "weather.G_beam": HEAT},
    **{"T_start": kelvin(38), "inlet.forward.T": kelvin(38), "outlet.backward.T": kelvin(38)},
    **{
        f"{pipe}.{name}": value
        for pipe in ("cold_pipe", "hot_pipe")
        for name, value in {"length": PIPE, "diameter": D, "bends": 0.0, "U": 0.0}.items()
    },
}


def settled(values):
    return Rig("ThermosyphonLoop", values).step(3600, times=40)


def flow(values):
    return settled(values)["outlet.m_flow"]


def poiseuille(length):
    return 128 * MU * length / (math.pi * RHO * D**4)


@pytest.mark.parametrize(
    ("values", "resistance"),
    [
        ({}, poiseuille(2 * PIPE + RISER)),
        ({"risers": 4, "riser_length": 8.0}, poiseuille(2 * PIPE + 2.0)),
        ({"in_parallel": 2, "in_series": 2, "gross_area": 0.25}, poiseuille(2 * PIPE + RISER)),
        ({"header_length": 6.0, "header_diameter": D}, poiseuille(2 * PIPE + RISER + 4.0)),
        ({"exchanger.kind": "tube", "exchanger.diameter": D, "exchanger.length": 8.0}, poiseuille(50.0)),
        (
            {"exchanger.kind": "mantle", "exchanger.diameter": 0.1, "exchanger.gap": 0.001},
            poiseuille(2 * PIPE + RISER) + 12 * MU * 1.0 / (RHO * math.pi * 0.1 * 0.001**3),
        ),
        ({"dp_points": 2, "dp_flows": [1e-4, 2e-4], "dp_values": [3.0, 6.0]}, poiseuille(2 * PIPE) + 3e4),
        ({"relative_viscosity": 3.0, "relative_expansion": 2.5}, 1.2 * poiseuille(2 * PIPE + RISER)),
    ],
)
def test_a_laminar_loop_has_its_closed_form_flow(values, resistance):
    """ρ β g ΔT H = R ṁ and Q = ṁ cp ΔT, where H is the store's height above the collector's middle."""
    expected = math.sqrt(RHO * BETA * G * HEAT * (HEIGHT - RISE / 2) / (CP * resistance))
    assert flow(SIMPLE | values) == pytest.approx(expected, rel=0.01)


def test_biaxial_optics_scale_the_heat_that_drives_the_flow():
    along, across = math.radians(30), math.radians(60)
    tubes = {
        **{"optics": "biaxial", "Kb_points": 3, "Kb_angles": [0.0, along, across]},
        **{"Kb_longitudinal": [1, 0.9, 0.7], "Kb_transverse": [1, 1.08, 1.38]},
        **{"weather.longitudinal": along, "weather.transverse": across},
        "weather.incidence": math.atan(math.hypot(math.tan(along), math.tan(across))),
    }
    loop = settled(SIMPLE | tubes)
    assert loop["Q_flow_delivered"] == pytest.approx(0.9 * 1.38 * HEAT)
    assert loop["outlet.m_flow"] == pytest.approx(math.sqrt(0.9 * 1.38) * flow(SIMPLE), rel=0.01)


def test_friction_has_the_published_limits():
    def darcy(Re, length, bends=0.0):
        flux = Re * MU / D
        drop = tube_drop(flux * math.pi * D * D / 4, RHO, MU, D, length, bends, 0.0, 0.0)
        return drop / (flux**2 / (2 * RHO))

    assert darcy(1e4, 1000 * D) == pytest.approx(1000 * 0.03164)  # Blasius
    assert darcy(1000, 1000 * D) - 64 == pytest.approx(1.25, rel=0.02)  # the extra drop of an entrance
    assert darcy(1000, 0.0, bends=1.0) == pytest.approx(0.8 + 0.25 * 3.54)  # Hooper
    assert curvature_factor(250 * math.sqrt(0.2)) * 64 / 250 == pytest.approx(0.40633, rel=1e-4)  # fluids
    drops = [gap_drop(0.01 * 1.1**i, RHO, MU, 0.01, 0.1, 1.0) for i in range(60)]
    assert drops == sorted(drops)


def test_the_flow_rises_with_the_store_and_falls_with_a_serpentine():
    low, middle, high = (flow(SUN | {"store_elevation": height}) for height in (1.0, 1.5, 2.5))
    assert 0 < low < middle < high
    assert 0 < flow(SUN | {"risers": 1, "riser_length": 8 * 1.9, "header_length": 0.0}) < 0.5 * flow(SUN)


def test_the_reverse_loss_shrinks_as_the_store_is_raised():
    losses = [settled(NIGHT | {"store_elevation": height})["Q_flow_reverse"] for height in (0.5, 1, 1.5, 2.5)]
    assert losses == sorted(set(losses), reverse=True)
    assert losses[-1] > 0


def test_reverse_flow_is_blocked_reported_or_taken():
    blocked, reported, taken = (
        settled(NIGHT | {"reverse_flow": x}) for x in ("blocked", "reported", "taken")
    )
    assert blocked["outlet.m_flow"] == blocked["Q_flow_reverse"] == 0
    assert reported["outlet.m_flow"] == reported["Q_flow_delivered"] == 0
    assert taken["outlet.m_flow"] == -taken["m_flow_reverse"] < 0
    assert taken["Q_flow_delivered"] == pytest.approx(-taken["Q_flow_reverse"])
    assert reported["Q_flow_reverse"] == pytest.approx(taken["Q_flow_reverse"], rel=1e-6)


def test_at_night_the_collector_settles_midway_between_air_and_sky():
    assert settled(NIGHT | {"reverse_flow": "blocked"})["T_mean"] == pytest.approx(kelvin(5))  # eq. 13


@pytest.mark.parametrize(
    ("position", "celsius", "shut"),
    [
        ("store_outlet", 74, False),
        ("store_outlet", 76, True),
        ("collector_outlet", 40, False),
        ("collector_outlet", 74, True),
        ("none", 76, False),
    ],
)
def test_the_cut_off_valve_stops_the_flow(position, celsius, shut):
    loop = Rig("ThermosyphonLoop", SUN | {"cut_off": position, "inlet.forward.T": kelvin(celsius)})
    loop.step(60, times=300)
    assert (loop["valve_shut"] == 1, loop["outlet.m_flow"] == 0) == (shut, shut)


FORMS = ["iso9806", "linear", "quadratic", "fourth_power", "unglazed", "dewar"]


@pytest.mark.parametrize(
    "values",
    [{"efficiency": form} for form in FORMS]
    + [{"optics": "fresnel", "diffuse": "integrated"}]
    + [{"optics": "table", "Kb_points": 2, "Kb_angles": [0.0, 1.2], "Kb_values": [1.0, 0.5]}],
)
def test_it_gains_what_a_collector_gains_at_its_flow(values):
    values = values | SUN | {"weather.incidence": 0.8, "weather.G_sky": 100.0, "inlet.forward.T": kelvin(35)}
    loop = settled(values | {"cold_pipe.U": 0.0})
    pumped = Rig("Collector", values | {"inlet.m_flow": loop["outlet.m_flow"]}).step(3600, times=5)
    assert loop["Q_flow"] == pytest.approx(pumped["Q_flow"], rel=1e-6)
    assert loop["Q_flow"] > 100


def by_rows(rows):
    return {f"Kb_map[{i},{j}]": x for i, row in enumerate(rows, 1) for j, x in enumerate(row, 1)}


MAP = {"map_rows": 2, "map_columns": 2, "map_transverse": [0.0, 1.0]} | by_rows([[1.0, 0.6], [1.4, 0.8]])
BIAXIAL = {
    "Kb_points": 2,
    "Kb_angles": [0.0, 1.0],
    "Kb_longitudinal": [1.0, 0.6],
    "Kb_transverse": [1.0, 1.4],
}


@pytest.mark.parametrize(
    ("values", "Kb"),
    [
        (BIAXIAL | {"optics": "biaxial"}, 0.9 * 1.2),
        (BIAXIAL | {"optics": "biaxial", "rotated": True}, 0.8 * 1.1),
        (MAP | {"optics": "symmetric_map", "map_longitudinal": [0.0, 1.0]}, (0.9 + 1.25) / 2),
        (MAP | {"optics": "asymmetric_map", "map_longitudinal": [-1.0, 0.0]}, (0.7 + 0.95) / 2),
    ],
)
def test_optics_by_two_angles_drive_the_loop_as_that_share_of_the_beam_would(values, Kb):
    incidence = math.atan(math.hypot(math.tan(0.25), math.tan(0.5)))
    sun = SUN | {"weather.incidence": incidence, "weather.longitudinal": -0.25, "weather.transverse": 0.5}
    loop, plain = settled(values | sun), settled({"optics": "none", "weather.G_beam": Kb * 800.0})
    assert loop["Kb"] == pytest.approx(Kb)
    for name in ("outlet.m_flow", "Q_flow_delivered"):
        assert loop[name] == pytest.approx(plain[name], rel=1e-9)
        assert loop[name] > 0


@pytest.mark.parametrize("form", Efficiency)
def test_a_step_that_was_taken_back_leaves_no_trace(form):
    """The balance of pressure outlasts such a step, so whatever it depends on must renew it."""
    record = structure(ThermosyphonLoop)
    start = record.from_buffer_copy(default_image(ThermosyphonLoop))
    start.efficiency, start.weather.G_beam, start.weather.T_dew, start.a3 = form, 10.0, kelvin(19), 1.0
    start.T_start = kelvin(5)
    ThermosyphonLoop.initialize(start)
    ThermosyphonLoop.step(start, 0.0, 60.0)

    def after(dt, nudged=None, remembered=None):
        loop = record.from_buffer_copy(start)
        loop.balanced = remembered or type(start.balanced)()
        if nudged:
            number = ctypes.c_double.from_buffer(loop, nudged.offset)
            number.value += 1e-3 * (abs(number.value) or 1.0)
        ThermosyphonLoop.step(loop, 60.0, dt)
        return loop

    def result(loop):
        return loop.outlet.m_flow, loop.dp_buoyancy, loop.Q_flow, loop.search.slope

    taken_back = after(60.0).balanced
    assert not after(60.0, remembered=taken_back).balanced.changed
    assert result(after(61.0, remembered=taken_back)) == result(after(61.0))
    for placed in placed_fields(ThermosyphonLoop):
        if placed.field.kind in ("input", "state") and not isinstance(placed.field.default, bool):
            assert result(after(60.0, placed, taken_back)) == result(after(60.0, placed)), placed.name


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"store_elevation": 4.0}, "cold_pipe.length is too short"),
        ({"dp_points": 2, "dp_flows": [0.01, 0.02], "dp_values": [5.0, 4.0]}, "must both rise"),
        ({"dp_points": 2, "dp_flows": [0.0, 0.02], "dp_values": [1.0, 4.0]}, "0 at no flow"),
        ({"exchanger.winding": 0.01}, "exchanger.winding"),
    ],
)
def test_senseless_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        Rig("ThermosyphonLoop", values)


def test_a_head_without_its_rise_is_refused():
    with pytest.raises(Exception, match="store_head and store_rise disagree"):
        simulate("thermosyphon", days=1, overrides={"components.loop.store_rise": 0})


temperatures = st.floats(250, 370)
LOOPS = st.fixed_dictionaries(
    {
        "efficiency": st.sampled_from(FORMS),
        "reverse_flow": st.sampled_from(["blocked", "reported", "taken"]),
        "cut_off": st.sampled_from(["none", "store_outlet", "collector_outlet"]),
        "exchanger.kind": st.sampled_from(["direct", "tube", "mantle"]),
        "gross_area": st.floats(0.1, 100),
        "a5": st.sampled_from([0.0, 7e3, 1e5]),
        "nodes": st.integers(1, 10),
        "risers": st.integers(1, 100),
        "store_elevation": st.floats(-3, 3),
        "collector_rise": st.floats(0, 3),
        "cold_pipe.U": st.floats(0, 5),
        "hot_pipe.U": st.floats(0, 5),
        "cold_pipe.diameter": st.floats(0.002, 0.2),
        "hot_pipe.diameter": st.floats(0.002, 0.2),
        "T_start": temperatures,
    }
)
CONDITIONS = st.fixed_dictionaries(
    dict.fromkeys(("inlet.forward.T", "outlet.backward.T", "T_ambient", "weather.T_air"), temperatures)
    | {"weather.G_beam": st.just(0.0) | st.floats(0, 1200)}
)


@settings(max_examples=100, phases=[Phase.generate])
@given(values=LOOPS, steps=st.lists(st.tuples(st.floats(1, 3600), CONDITIONS), min_size=3, max_size=6))
def test_any_loop_conserves_energy_and_keeps_within_its_temperatures(values, steps):
    loop, seen, sunlit = (
        Rig("ThermosyphonLoop", values | {"radiative_share": 0.0}),
        [values["T_start"]],
        False,
    )
    for dt, inputs in steps:
        pipes, collector = loop["E_pipes"], loop["E_stored"]
        air = inputs["weather.T_air"]
        out = loop.step(dt, inputs | {"weather.E_longwave": SIGMA * air**4}).outputs()
        assert all(map(math.isfinite, out.values()))
        m_flow = out["outlet.m_flow"]
        assert m_flow >= 0 or values["reverse_flow"] == "taken"
        leaving = out["outlet.forward.T" if m_flow >= 0 else "inlet.backward.T"]
        carried = (
            abs(m_flow) * CP * (leaving - inputs["inlet.forward.T" if m_flow >= 0 else "outlet.backward.T"])
        )
        for terms in (
            [out["Q_flow"], -carried, -out["Q_flow_pipes"], pipes / dt, -out["E_pipes"] / dt],
            [
                out["Q_flow_absorbed"],
                -out["Q_flow_loss"],
                -out["Q_flow"],
                collector / dt,
                -out["E_stored"] / dt,
            ],
        ):
            assert abs(sum(terms)) <= 1e-9 * max(map(abs, terms)) + 1e-5

        seen += [value for name, value in inputs.items() if name != "weather.G_beam"]
        sunlit = sunlit or inputs["weather.G_beam"] > 0
        for T in (leaving, out["T_sensor"], out["T_mean"]):
            assert min(seen) - 1e-6 <= T <= (math.inf if sunlit else max(seen) + 1e-6)


@cache
def run(scenario, step="10 min", days=None, **values):
    overrides = {f"components.{name.replace('__', '.')}": value for name, value in values.items()}
    result = simulate(scenario, step=step, days=days, overrides=overrides)
    assert abs(result.summary["balance_residual"]) < 1e-6
    assert result.summary["unconverged_steps"] < 0.001 * result.summary["steps"]
    return result


@pytest.mark.slow
def test_the_solar_fraction_at_ten_minutes_is_that_at_one():
    fine, coarse = (run("thermosyphon", step).summary["solar_fraction"] for step in ("1 min", "10 min"))
    assert coarse == pytest.approx(fine, abs=0.01)


def test_reporting_the_reverse_loss_leaves_the_year_as_if_it_were_blocked():
    blocked, reported, taken = (
        run("thermosyphon", "1 h", loop__reverse_flow=x) for x in ("blocked", "reported", "taken")
    )
    assert reported.summary["energy_kWh"] == pytest.approx(blocked.summary["energy_kWh"], rel=1e-6)
    assert reported.timeseries["loop.Q_flow_reverse (W)"].sum() > 0
    assert taken.summary["solar_fraction"] < blocked.summary["solar_fraction"]


def test_a_mantle_with_its_inlet_at_the_top_loses_more_at_night():
    """Morrison (2020), §6.1.1."""
    bottom, top = (
        run("thermosyphon-mantle", days=20, store__hx__1__inlet_height=height).timeseries
        for height in (0.0, 1.0)
    )
    assert top["loop.Q_flow_reverse (W)"].mean() > max(bottom["loop.Q_flow_reverse (W)"].mean(), 1.0)


@pytest.mark.parametrize("kind", ["coil", "wrap_around", "mantle", "measured"])
def test_it_drives_each_exchanger_of_a_vertical_store(kind):
    tube = {"kind": kind, "length": 12.0, "inlet_height": 0.5}
    month = run(
        "thermosyphon-mantle",
        days=20,
        store__orientation="vertical",
        store__height=1.2,
        loop__exchanger__kind="mantle" if kind == "mantle" else "tube",
        loop__exchanger__diameter=0.56 if kind == "mantle" else 0.02,
        loop__exchanger__length=0.6 if kind == "mantle" else 12.0,
        **{f"store__hx__1__{name}": value for name, value in tube.items()},
    )
    energy = month.summary["energy_kWh"]
    assert energy["collected"] > 0.25 * energy["incident"]
