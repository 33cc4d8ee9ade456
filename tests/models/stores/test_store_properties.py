"""Conservation and bounds, for any parameters and inputs that a store accepts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rig import Rig, kelvin
from store_rig import CP, MASS, STORES, each_store, member, store, stream
from subsets import slow_except

heights = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0, 1)
temperatures = st.floats(kelvin(-10), kelvin(130))
KINDS = ["measured", "coil", "mantle", "heat_pipe", "wrap_around", "falling_film"]
PASSAGES = ("port[1]", "port[2]", "port[6]", "hx[1]", "hx[4]")


def sizes(low, high):
    """From 10^low to 10^high."""
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def rates(low, high):
    return st.just(0.0) | sizes(low, high)


@st.composite
def parameters(draw, name):
    layered = name == "MultiportStore"
    values = {
        "volume": draw(sizes(-1.5, 1)),
        "height": draw(sizes(-0.5, 1)),
        "nodes": draw(st.integers(1, 30)),
    }
    values |= {part: draw(rates(-1, 2)) for part in ("UA_top", "UA_side", "UA_bottom", "conductivity")}
    values |= {
        "T_start": draw(temperatures),
        "dT_start": draw(rates(0, 1.5)),
        "interlocked": draw(st.booleans()),
    }
    upright = layered or draw(st.booleans())
    if not layered:
        values |= {
            "orientation": "vertical" if upright else "horizontal",
            "wall_conductance": draw(rates(-2, 1)),
        }
        values |= {"UA": draw(rates(-1, 2)), "insulation_ratio": draw(sizes(-2, 2))}
        values |= member("dump", fitted=draw(st.booleans()), T_open=kelvin(70), T_close=kelvin(60))
    if name == "PlugFlowStore":
        values |= {"max_segment_size": draw(sizes(-2, 0)), "max_segments": draw(st.integers(2, 200))}
        values["fully_mixed"] = draw(st.sampled_from([False, False, True]))
    if name == "RegisterStore":
        values["registers"] = draw(st.integers(2, 300))
    for passage in PASSAGES:
        inlet, outlet = draw(heights), draw(heights)
        values |= member(passage, inlet_height=inlet, outlet_height=outlet)
        if passage.startswith("port"):
            inflows = ["fixed", "stratifying"] + ["mixing"] * (not layered and outlet >= inlet)
            values[f"{passage}.inflow"] = draw(st.sampled_from(inflows))
            continue
        kind = draw(st.sampled_from(KINDS[: (5 + (inlet > outlet)) if upright else 4]))
        values |= member(passage, kind=kind, UA=draw(rates(0, 4)), UA_slope=draw(rates(-1, 1)))
        values |= member(
            passage, length=0 if kind == "mantle" else draw(sizes(-1, 2)), R_wall=draw(rates(-3, 0))
        )
        values |= member(passage, flow_exponent=draw(rates(-1, -0.3)), dT_exponent=draw(rates(-1, -0.3)))
        if layered and kind not in ("heat_pipe", "falling_film"):
            values[f"{passage}.capacity"] = draw(rates(2, 5))
    for heater in ("heater[1]", "heater[2]"):
        low, high = sorted([draw(heights), draw(heights)])
        values |= member(heater, height=low, sensor_height=high, dead_band=draw(rates(-1, 1)))
        values |= member(heater, efficiency=draw(st.floats(0.05, 1)), UA_flue=draw(rates(-1, 2)))
    return values


@st.composite
def inputs(draw, name):
    values = {"T_ambient": draw(temperatures)}
    for passage in PASSAGES:
        values |= {f"{passage}.inlet.m_flow": draw(rates(-11, -3) | sizes(-3, 0))}
        values |= {f"{passage}.inlet.forward.T": draw(temperatures)}
        values[f"{passage}.inlet.m_flow"] *= draw(st.sampled_from([1, -1]))
        values |= {f"{passage}.outlet.backward.T": draw(temperatures)}
    if name != "MultiportStore":
        values["dump.T_mains"] = values["T_ambient"]
    for heater in ("heater[1]", "heater[2]"):
        values |= member(heater, Q_flow_max=draw(rates(1, 5)), T_set=draw(temperatures), enable=draw(heights))
    return values


def carried_in(rig, passage):
    """The heat that a stream leaves behind, from its flow and its temperatures alone."""
    m_flow = rig[f"{passage}.outlet.m_flow"]
    way = "forward" if m_flow >= 0 else "backward"
    return m_flow * CP * (rig[f"{passage}.inlet.{way}.T"] - rig[f"{passage}.outlet.{way}.T"])


@pytest.mark.parametrize("name", slow_except(STORES, "MultiportStore"))
@settings(max_examples=60)
@given(data=st.data())
def test_heat_is_conserved_and_temperatures_stay_in_range(name, data):
    values = data.draw(parameters(name))
    rig = Rig(name, values)
    seen = [values["T_start"] + side * values["dT_start"] / 2 for side in (-1, 1)]
    for _ in range(3):
        dt, given_now, before = data.draw(sizes(0, 3.556)), data.draw(inputs(name)), rig["E_stored"]
        rig.step(dt, given_now)
        powers = [carried_in(rig, passage) for passage in PASSAGES] + [-rig["Q_flow_loss"]]
        powers += [rig[f"heater[{k}].P"] - rig[f"heater[{k}].Q_flow_loss"] for k in (1, 2)]
        powers += [-rig["dump.Q_flow"]] if name != "MultiportStore" else []
        scale = values["volume"] * 1000 * CP * 100 + dt * sum(map(abs, powers))
        assert rig["E_stored"] - before == pytest.approx(dt * sum(powers), abs=1e-10 * scale)

        flowing = [passage for passage in PASSAGES if rig[f"{passage}.outlet.m_flow"] != 0]
        ends = dict.fromkeys(flowing, ("inlet.forward", "outlet.forward"))
        ends |= {p: ("outlet.backward", "inlet.backward") for p in flowing if rig[f"{p}.outlet.m_flow"] < 0}
        seen += [rig[f"{p}.{entry}.T"] for p, (entry, _) in ends.items()] + [rig["T_ambient"]]
        seen += [rig[f"heater[{k}].T_set"] for k in (1, 2) if rig[f"heater[{k}].Q_flow"] > 0]
        profile = rig.array("T", values["nodes"])
        for T in profile + [rig[f"{p}.{leaving}.T"] for p, (_, leaving) in ends.items()]:
            assert min(seen) - 1e-7 <= T <= max(seen) + 1e-7
        assert profile == pytest.approx(sorted(profile, reverse=True), abs=1e-7)


# The layers of the profile. They must show the initial water as it is, or its heat would seem to rise.
LAYERS = {"MultiportStore": 20, "PlugFlowStore": 100, "RegisterStore": 60}


def heat_above(profile, T):
    """The mean excess over T. Mixing cannot raise it, and nor can heat from anything as cold as T."""
    return sum(max(layer - T, 0) for layer in profile) / len(profile)


@st.composite
def stratified(draw, name, kind):
    """A lossless store with one exchanger."""
    low, high = sorted([draw(heights), draw(heights)])
    low, high = (0.0, max(high, 0.1)) if kind == "falling_film" else draw(st.permutations([low, high]))
    values = member("hx[1]", kind=kind, inlet_height=high, outlet_height=low, UA=draw(sizes(1, 4)))
    values |= {"hx[1].length": 0 if kind == "mantle" else draw(sizes(0, 2)), "nodes": LAYERS[name]}
    values |= {"registers": 21} if name == "RegisterStore" else {}
    # With these rises, a register holds a whole number of layers.
    return store(name, values | {"dT_start": draw(st.sampled_from([15, 25, 75]))}, T_start=45)


@each_store
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(data=st.data(), T_in=st.floats(0, 90), m_flow=sizes(-3, 0), dt=sizes(0, 3.556))
def test_no_exchanger_moves_heat_from_cold_to_hot(name, kind, data, T_in, m_flow, dt):
    rig = data.draw(stratified(name, kind))
    before = rig.array("T", LAYERS[name])
    after = rig.step(dt, stream("hx[1]", m_flow, T_in)).array("T", LAYERS[name])
    passed, T_out = m_flow * dt / MASS, rig["hx[1].outlet.forward.T"]
    for T in map(kelvin, range(0, 91, 3)):
        brought = passed * (heat_above([kelvin(T_in)], T) - heat_above([T_out], T))
        assert heat_above(after, T) <= heat_above(before, T) + brought + 1e-6


@pytest.mark.parametrize("name", STORES[1:])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(data=st.data(), Q_flow=sizes(1, 3.5))
def test_a_condenser_heats_no_water_that_is_as_warm_as_its_refrigerant(name, kind, data, Q_flow):
    rig = data.draw(stratified(name, kind))
    before, stored = rig.array("T", LAYERS[name]), rig["E_stored"]
    T_refrigerant = max(
        rig.step(5, {"hx[1].Q_flow_condenser": Q_flow})["hx[1].T_condensing"] for _ in range(60)
    )
    assert rig["E_stored"] - stored == pytest.approx(300 * Q_flow)
    assert heat_above(rig.array("T", LAYERS[name]), T_refrigerant) <= heat_above(before, T_refrigerant) + 1e-9
