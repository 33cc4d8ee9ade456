"""What all three stores do alike, under the same names."""

import math
import tomllib
from importlib.resources import files

import pytest
from rig import Rig, kelvin
from store_rig import CP, MASS, STORES, C, each_store, joules, member, refusal, store, stream

from solarfmu.lab.keymark import run_benchmark


def benchmark(scenario, name):
    """The checks of a Keymark benchmark with another store, which is given the same parameters."""
    table = tomllib.loads((files("solarfmu.scenarios") / "keymark" / f"{scenario}.toml").read_text("utf-8"))
    settings = {f"store.{key}": value for key, value in table["components"]["store"].items()}
    checks = run_benchmark(scenario, overrides=settings | {"store.type": name})
    for check in checks:
        print(f"\n{name}, {check.name}: {check.obtained - check.expected:+.2g} {check.unit}", end="")
    return [check.passed for check in checks]


@each_store
def test_keymarks_standby_benchmark(name):
    assert benchmark("store-standby", name) == [True, True]


@each_store
def test_keymarks_counterflow_benchmark(name):
    assert benchmark("store-exchanger", name) == [True, True, True]


@each_store
def test_conduction_follows_the_fourier_series(name):
    """A linear profile between insulated ends, after a Fourier number of 0.1."""
    fine = {"registers": 300, "T_lowest": kelvin(20), "T_highest": kelvin(60)}  # the error is about a spacing
    values = {"conductivity": 10, "dT_start": 40, "nodes": 25} | (fine if name == "RegisterStore" else {})
    rig = store(name, values, T_start=40)
    rig.step(0.1 * 1.5**2 * 1000 * CP / 10 / 200, times=200)
    for i, T in enumerate(rig.array("T", 25)):
        x = (i + 0.5) / 25
        modes = (math.cos(n * math.pi * x) * math.exp(-0.1 * (n * math.pi) ** 2) / n**2 for n in (1, 3, 5))
        assert T == pytest.approx(kelvin(40) + 160 / math.pi**2 * sum(modes), abs=0.15)


@each_store
def test_a_loss_at_the_top_cools_all_and_one_at_the_bottom_only_that(name):
    top = store(name, {"UA_top": 5}, T_start=60).step(600, times=60)
    assert top["T_mean"] == pytest.approx(kelvin(20 + 40 * math.exp(-5 * 36_000 / C)), abs=0.7)
    assert top["sensor[1].T"] - top["sensor[10].T"] < 1e-6
    aligned = {"max_segments": 40} if name == "PlugFlowStore" else {}  # 20 segments, as the nodes
    bottom = store(name, {"UA_bottom": 5} | aligned, T_start=60).step(600, times=60)
    assert bottom["sensor[5].T"] == pytest.approx(kelvin(60))
    assert bottom["T[20]"] == pytest.approx(kelvin(20 + 40 * math.exp(-5 * 36_000 / (C / 20))), abs=0.5)


@each_store
def test_sensors_and_profile_read_a_linear_start(name):
    rig = store(name, {"dT_start": 40, "nodes": 5, "sensor[1].height": 0.33}, T_start=40)
    close = 1e-9 if name == "MultiportStore" else 0.8  # half a segment or register
    assert rig["sensor[1].T"] == pytest.approx(kelvin(20 + 40 * 0.33), abs=close)
    assert rig.array("T", 5) == pytest.approx([kelvin(t) for t in (56, 48, 40, 32, 24)], abs=0.02)
    assert rig["E_stored"] == pytest.approx(40 * C)


@each_store
def test_a_stratifying_inlet_leaves_warmer_water_alone(name):
    port = member("port[1]", inlet_height=1, outlet_height=0, inflow="stratifying")
    rig = store(name, port | {"dT_start": 40}, T_start=40)
    before = rig.array("T", 20)
    rig.step(600, stream("port[1]", 0.1, 40))
    assert rig.array("T", 9) == pytest.approx(before[:9], abs=1e-9)
    assert rig["port[1].outlet.forward.T"] == pytest.approx(kelvin(24), abs=1)  # the lowest fifth


@each_store
@pytest.mark.parametrize(("inlet", "T_start", "T_in"), [(1, 60, 20), (0, 20, 60)])
def test_an_inflow_at_the_wrong_end_mixes_the_store(name, inlet, T_start, T_in):
    port = member("port[1]", inlet_height=inlet, outlet_height=1 - inlet, inflow="fixed")
    rig = store(name, port, T_start).step(10, stream("port[1]", 0.1, T_in), times=30)
    assert rig["T_mean"] == pytest.approx(kelvin(T_in + (T_start - T_in) * math.exp(-0.1)), abs=0.2)
    assert rig.array("T", 20) == pytest.approx(sorted(rig.array("T", 20), reverse=True), abs=1e-9)


@each_store
def test_fifty_volumes_in_one_step_stay_in_range(name):
    rig = store(name, {}, T_start=60).step(3600, stream("port[1]", 50 * MASS / 3600, 10))
    assert rig.array("T", 20) == pytest.approx([kelvin(10)] * 20, abs=1e-6)
    assert rig["port[1].outlet.forward.T"] == pytest.approx(kelvin(10 + 50 / 50))  # the mean over the draw


@each_store
def test_a_coil_entered_at_the_top_heats_from_the_top_down(name):
    coil = member("hx[1]", inlet_height=1, outlet_height=0, UA=2000)
    T = store(name, coil).step(600, stream("hx[1]", 0.02, 80)).array("T", 20)
    assert T[0] > T[3] + 1 > T[19] + 2
    assert T[19] < kelvin(20.1)


@each_store
@pytest.mark.parametrize("variable", ["port[2].inlet_height", "hx[1].outlet_height", "sensor[3].height"])
def test_a_height_outside_the_store_is_refused_by_name(name, variable):
    assert variable in refusal(name, {variable: 1.2})


@each_store
@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"heater[1].sensor_height": 0.1}, "sensor_height is below"),
        ({"hx[1].kind": "coil"}, "length of its tube"),
        (member("hx[1]", kind="falling_film", outlet_height=0.9), "inlet_height above"),
    ],
)
def test_a_senseless_fitting_is_refused(name, values, words):
    assert words in refusal(name, values)


@each_store
def test_a_trace_of_negative_flow_is_no_flow(name):
    trace = stream("port[1]", -1e-12, 80) | stream("hx[1]", -1e-12, 80)
    assert Rig(name).step(600, trace).outputs() == Rig(name).step(600).outputs()


@each_store
def test_a_restored_store_repeats_a_cycle_of_its_thermostat(name):
    rig = store(name, {"heater[1].Q_flow_max": 3000} | stream("port[1]", 0.01, 10), T_start=54).step(60)
    saved = rig.fmu.getFMUstate()
    first = rig.step(3600).outputs()
    rig.fmu.setFMUstate(saved)
    assert rig.step(3600).outputs() == first
    rig.fmu.freeFMUstate(saved)


@each_store
@pytest.mark.parametrize("dt", [37, 3600])
def test_a_heater_brings_the_water_above_it_to_its_set_point(name, dt):
    rig = store(name, member("heater[1]", Q_flow_max=3000, enable=0.5))
    assert rig.step(dt)["heater[1].Q_flow"] == pytest.approx(1500)
    given = 1500 * dt + joules(rig, "heater[1].Q_flow", dt, 18_000 // dt)
    assert given == pytest.approx(0.4 * C * 40, rel=1e-9)
    assert rig["sensor[2].T"] == pytest.approx(kelvin(60))
    assert rig["sensor[6].T"] == pytest.approx(kelvin(20))


@each_store
@pytest.mark.parametrize("dt", [60, 3600])
def test_a_thermostat_waits_for_its_dead_band(name, dt):
    heater = member("heater[1]", Q_flow_max=3000, height=0, sensor_height=0.5, dead_band=5)
    rig = store(name, heater | {"UA_side": 10}, T_start=60)
    wait = C / 10 * math.log(40 / 35)
    steps = int(wait // dt)
    assert joules(rig, "heater[1].Q_flow", dt, steps) == 0
    assert rig.step(dt)["heater[1].Q_flow"] == pytest.approx(3000 * (steps + 1 - wait / dt), abs=5)


@pytest.mark.parametrize(
    ("name", "mixed"), [("MultiportStore", {"nodes": 1}), ("PlugFlowStore", {"fully_mixed": True})]
)
def test_a_quick_thermostat_holds_the_middle_of_its_dead_band_in_long_steps(name, mixed):
    """A saw tooth between 56 and 60 °C, with a period of 13 minutes. Heat counts from the end of its minute,
    which costs 0.3 K."""
    heater = member("heater[1]", Q_flow_max=25_000, height=0, dead_band=4)
    rig = store(name, mixed | heater | stream("port[1]", 0.0625, 10), T_start=60).step(3600)
    assert rig.step(36_000)["port[1].outlet.forward.T"] == pytest.approx(kelvin(58), abs=0.4)


@pytest.mark.parametrize("dt", [60, 3600])
def test_heat_is_conducted_against_a_draw_into_the_water_that_has_just_come_in(dt):
    """Lindstrom's solution of advection and diffusion behind an inlet, in the middle of the lowest 2 %."""
    u, alpha, t, x = 3e-5, 100 / (1000 * CP), 14_400, 0.015
    values = {"conductivity": 100, "max_segment_size": 0.01, "max_segments": 200}
    rig = store("PlugFlowStore", values | stream("port[1]", u * MASS / 1.5, 10), T_start=60)
    behind, ahead = ((x + sign * u * t) / (2 * math.sqrt(alpha * t)) for sign in (-1, 1))
    cold = 0.5 * math.erfc(behind) + u * math.sqrt(t / (math.pi * alpha)) * math.exp(-(behind**2))
    cold -= 0.5 * (1 + u * (x + u * t) / alpha) * math.exp(u * x / alpha) * math.erfc(ahead)
    assert rig.step(dt, times=t // dt)["T_bottom"] == pytest.approx(kelvin(60 - 50 * cold), abs=1.5)


@each_store
def test_set_point_and_power_may_change_during_a_run(name):
    rig = store(name, member("heater[1]", Q_flow_max=1000, height=0, T_set=kelvin(10)))
    assert rig.step(600)["heater[1].Q_flow"] == 0
    assert rig.step(600, {"heater[1].T_set": kelvin(50)})["heater[1].Q_flow"] == pytest.approx(1000)
    assert rig.step(600, {"heater[1].Q_flow_max": 2400})["heater[1].Q_flow"] == pytest.approx(2400)


@each_store
def test_a_thermostat_opens_while_its_heater_has_no_power(name):
    rig = store(
        name, member("heater[1]", Q_flow_max=100, height=0) | {"port[1].inflow": "fixed"}, T_start=50
    ).step(60)
    rig.step(3600, {"heater[1].Q_flow_max": 0} | stream("port[1]", 1, 65))
    rig.step(3600, stream("port[1]", 1, 58))
    assert rig.step(60, {"heater[1].Q_flow_max": 100})["heater[1].Q_flow"] == 0


@each_store
@pytest.mark.parametrize(("interlocked", "upper"), [(False, 3000), (True, 0)])
def test_the_lower_element_cuts_off_the_upper(name, interlocked, upper):
    lower = member("heater[2]", Q_flow_max=2000, height=0.1, sensor_height=0.2)
    rig = store(name, lower | {"heater[1].Q_flow_max": 3000, "interlocked": interlocked}).step(600)
    assert (rig["heater[1].Q_flow"], rig["heater[2].Q_flow"]) == pytest.approx((upper, 2000))
    assert rig.step(600, {"heater[2].enable": 0})["heater[1].Q_flow"] == pytest.approx(3000)


@each_store
def test_a_gas_heater_burns_its_maintenance_rate_45_kelvin_above_the_room(name):
    """The test of AS 4552, as TRNAUS §9 describes it."""
    burner = member("heater[1]", Q_flow_max=6000, efficiency=0.8, maintenance_rate=170, T_set=kelvin(65))
    rig = Rig(
        name, burner | member("heater[1]", height=0, sensor_height=0, dead_band=0) | {"T_start": kelvin(65)}
    )
    assert joules(rig, "heater[1].P", 60, 600) / 36_000 == pytest.approx(170, rel=0.01)
    assert rig["heater[1].Q_flow_loss"] == pytest.approx(0.2 * rig["heater[1].P"])


@each_store
def test_the_flue_cools_the_water_above_the_burner_only_while_that_is_off(name):
    burner = member("heater[1]", UA_flue=4, height=0, Q_flow_max=1000, T_set=kelvin(90))
    rig = store(name, burner | {"heater[1].enable": 0}, T_start=60)
    lost = joules(rig, "heater[1].Q_flow_loss", 3600, 10)
    assert lost == pytest.approx(40 * C * (1 - math.exp(-4 * 36_000 / C)))
    assert rig.step(600, {"heater[1].enable": 1})["heater[1].Q_flow_loss"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("name", STORES[1:])
@pytest.mark.parametrize("steps", [1, 2, 7, 100, 3000])
def test_nine_tenths_of_a_hot_store_leave_hot(name, steps):
    rig = store(name, stream("port[1]", 0.9 * MASS / 3600, 10.3), T_start=60)
    for _ in range(steps):
        assert rig.step(3600 / steps)["port[1].outlet.forward.T"] == pytest.approx(kelvin(60), abs=1e-9)


def test_a_multiport_store_approaches_plug_flow_as_tanks_in_series_do():
    missing = []
    for nodes in (1, 5, 20, 80, 200):
        rig = store("MultiportStore", stream("port[1]", 0.9 * MASS / 3600, 10) | {"nodes": nodes}, T_start=60)
        missing.append(kelvin(60) - sum(rig.step(3)["port[1].outlet.forward.T"] for _ in range(1200)) / 1200)
        mean = 0.9 * nodes  # cold water has passed a Poisson number of nodes; what passed all has left
        poisson = {k: math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(nodes, 500)}
        assert missing[-1] == pytest.approx(
            50 * sum((k - nodes) * p for k, p in poisson.items()) / mean, abs=0.01
        )
    assert missing == sorted(missing, reverse=True)
