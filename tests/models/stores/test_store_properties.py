"""Conservation and bounds, for any parameters and inputs that a store accepts."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rig import Rig, kelvin
from store_rig import CP, each_store, member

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
        if name != "MultiportStore":
            values[f"{passage}.inlet.m_flow"] *= draw(st.sampled_from([1, -1]))
            values |= {
                f"{passage}.outlet.backward.T": draw(temperatures),
                "dump.T_mains": values["T_ambient"],
            }
    for heater in ("heater[1]", "heater[2]"):
        values |= member(heater, Q_flow_max=draw(rates(1, 5)), T_set=draw(temperatures), enable=draw(heights))
    return values


def carried_in(rig, passage):
    """The heat that a stream leaves behind, from its flow and its temperatures alone."""
    m_flow = rig[f"{passage}.outlet.m_flow"]
    way = "forward" if m_flow >= 0 else "backward"
    return m_flow * CP * (rig[f"{passage}.inlet.{way}.T"] - rig[f"{passage}.outlet.{way}.T"])


@each_store
@settings(max_examples=60)
@given(data=st.data())
def test_heat_is_conserved_and_temperatures_stay_in_range(name, data):
    values = data.draw(parameters(name))
    rig = Rig(name, values)
    seen = [values["T_start"] + side * values["dT_start"] / 2 for side in (-1, 1)]
    spacing = 100 / (values["registers"] - 1) if name == "RegisterStore" else 0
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
            assert min(seen) - spacing - 1e-7 <= T <= max(seen) + spacing + 1e-7
        assert profile == pytest.approx(sorted(profile, reverse=True), abs=1e-7)
