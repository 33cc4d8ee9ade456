"""Heat is conserved for any history of flow. The boundaries count it, in the plant's own solver."""

import random
import re

import numpy as np
import pytest
from openmodelica import needs_omc
from stated import NUMBER, ROUNDING, find

pytestmark = needs_omc
HOURS = 12
STRATIFIED = "Stores.MultiportStore {0}(T_start=313.15, dT_start=30, "

# kind: its declaration, its two ports, and the power that it gives to its stream and the heat that it holds
KINDS = {
    "collector": (
        "Collectors.Collector {0}(use_weaBus=false, use_weather_G_beam_in=true, weather_G_beam_in=sun, "
        "limits_T_boiling=500, ",
        ("port_a", "port_b"),
        ("{0}.Q_flow", "0"),
    ),
    "pipe": (
        "Hydraulics.Pipe {0}(length=30, U=0.4, nodes=10, ",
        ("port_a", "port_b"),
        ("-{0}.Q_flow_loss", "{0}.E_stored"),
    ),
    "store": (
        STRATIFIED + "port1_inlet_height=1, port1_outlet_height=0, ",
        ("port1_inlet", "port1_outlet"),
        ("-{0}.Q_flow_loss", "{0}.E_stored"),
    ),
    "coil": (
        STRATIFIED + "use_port1=false, use_hx1=true, hx1_capacity=2e4, ",
        ("hx1_inlet", "hx1_outlet"),
        ("-{0}.Q_flow_loss", "{0}.E_stored"),
    ),
}


def random_flow(seed):
    """An expression of time, with steps, ramps of up to 5 minutes, stops and reversals."""
    generator, text, time, flow = random.Random(seed), "", 0.0, 0.0
    while time < HOURS * 3600:
        target = generator.choice([0, 1, 1, -1]) * round(generator.uniform(0.002, 0.08), 4)
        if ramp := generator.choice([0, 30, generator.randint(5, 300)]):
            text += f"if time < {time + ramp} then {flow} + ({(target - flow) / ramp})*(time - {time}) else"
        time, flow = time + ramp + generator.randint(10, 1500), target
        text += f"if time < {time} then {flow} else"
    return f"{text} 0"


def random_plant(seeds):
    parts, equations = ["parameter Real period = 1800; Real sun = 600 + 250*sin(time/3000);"], []
    for seed in seeds:
        parts.append(f"Real flow{seed} = {random_flow(seed)};")
        for kind, (declaration, (inlet, outlet), (power, held)) in KINDS.items():
            name = f"{kind}{seed}"
            hot, cold = (303.15, 313.15) if kind == "collector" else (338.15, 293.15)
            parts.append(
                f"""SolarFMU.Components.{declaration.format(name)}samplePeriod=period);
                Bench.Feed {name}_feed(m_flow=flow{seed}, T={hot} + 5*sin(time/700));
                Bench.Reservoir {name}_drain(T={cold});
                Real {name}_got = {name}_feed.H + {name}_drain.H, {name}_held = {held.format(name)};
                Real {name}_gained(start=0, fixed=true);"""
            )
            equations.append(
                f"""der({name}_gained) = {power.format(name)};
                connect({name}_feed.port, {name}.{inlet}); connect({name}.{outlet}, {name}_drain.port);"""
            )
    return f"model Random {' '.join(parts)} equation {' '.join(equations)} end Random;"


@pytest.mark.slow
def test_random_flows_conserve_heat_at_any_sample_period(plant):
    """The run ends after the flows have. While a stagnant collector is flushed, its Q_flow lags behind."""
    seeds = (1, 2, 3)
    compiled, final, worst = plant("Random", random_plant(seeds)), {}, {}
    for period in (10, 60, 300, 600, 1800):
        result = compiled.run((HOURS + 1) * 3600, 60, parameters={"period": period})
        assert compiled.warnings == []
        for name in (f"{kind}{seed}" for kind in KINDS for seed in seeds):
            got, gained, held = (result[f"{name}_{term}"] for term in ("got", "gained", "held"))
            errors = np.abs(got - gained + held - held[0]) / np.abs(np.diff(got)).sum()
            final[name, period], worst[name, period] = errors[-1], errors.max()
    for kind in KINDS:
        found = [max(e for (name, _), e in errors.items() if kind in name) for errors in (final, worst)]
        print("{}: {:.4%} at the end, and {:.4%} at the worst moment".format(kind, *found))
    assert {case: error for case, error in final.items() if error > 0.001} == {}
    missed = float(find("validation.md", rf"correct it \| Up to \*\*({NUMBER}) %")) + ROUNDING * 0.01
    assert {case: error for case, error in worst.items() if 100 * error > missed} == {}


def test_a_pump_that_ramps_creates_no_heat(plant):
    """It starts and stops over 30 s, twice an hour. The same holds in the older class."""
    ramped = plant(
        "Ramped",
        """model Ramped
          parameter Real period = 300;
          Real phase = mod(time, 1800) - 600, pump = 0.04*max(0, min(1, min(phase, 660 - phase)/30));
          SolarFMU.Components.Collectors.Collector new(use_weaBus=false, weather_G_beam=600,
            samplePeriod=period);
          SolarFMU.Collectors.Collector old(weather_G_beam_default=600, samplePeriod=period);
          Bench.Feed feed[2](each m_flow=pump, each T=303.15);
          Bench.Reservoir drain[2];
          Real collected[2](each start=0, each fixed=true);
        equation
          der(collected) = {new.Q_flow, old.Q_flow};
          connect(feed[1].port, new.port_a); connect(new.port_b, drain[1].port);
          connect(feed[2].port, old.inlet); connect(old.outlet, drain[2].port);
        end Ramped;""",
    )
    for period in (10, 300, 600, 1800):
        result = ramped.run(21600, 600, parameters={"period": period})
        assert ramped.warnings == []
        for i in (1, 2):
            got = result[f"feed[{i}].H"][-1] + result[f"drain[{i}].H"][-1]
            assert got == pytest.approx(result[f"collected[{i}]"][-1], rel=1e-3) and got > 3 * 3.6e6


@pytest.mark.slow
def test_heat_that_is_still_outstanding_is_warned_of_with_its_amount(plant):
    """Sampled so coarsely, a burst through a hot store passes unseen, and no later flow can repay it."""
    coarse = plant(
        "Coarse",
        """model Coarse
          SolarFMU.Components.Stores.MultiportStore store(nodes=1, volume=0.1, T_start=353.15, UA_top=0,
            UA_side=0, UA_bottom=0, sampleTolerance=1e9);
          Bench.Feed mains(m_flow=if time > 4000 and time < 5000 then 0.1 else 0, T=283.15);
          Bench.Reservoir tap;
        equation
          connect(mains.port, store.port1_inlet); connect(store.port1_outlet, tap.port);
        end Coarse;""",
    )
    result = coarse.run(7200, 600)
    got = result["mains.H"][-1] + result["tap.H"][-1]
    surplus = got - (result["store.E_stored"][0] - result["store.E_stored"][-1])
    stated = re.search(r"Coarse.store, at 5400 s: its stream has had (\S+) kWh too much heat", coarse.log)
    assert float(stated[1]) * 3.6e6 == pytest.approx(surplus, rel=0.01)
    assert result["store.E_outstanding"][-1] == pytest.approx(-surplus, rel=1e-3)
