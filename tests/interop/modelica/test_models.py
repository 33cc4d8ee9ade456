"""The package's models in the real OpenModelica, against their FMUs and against closed forms."""

import re

import numpy as np
import pytest
from openmodelica import needs_omc
from rig import COMPONENTS, Rig, kelvin, ordinary_inputs, other_choices
from subsets import slow_except

from solarfmu.interop.modelica.interfaces import Conditional
from solarfmu.interop.modelica.models import wrapper_of
from solarfmu.interop.modelica.sampling import is_sloped

pytestmark = needs_omc
CP = 4180.0
COLLECTOR = "Components.Collectors.Collector c(use_weaBus=false, "


def on_a_bench(name, parameters, inputs):
    """The declarations and connections of a model whose inputs and entering streams are constant."""
    model = wrapper_of(COMPONENTS[name], "")
    interface = Conditional(model)
    values = parameters | {item.path: inputs[item.path] for item in model.inputs}
    inputs |= {path: 0.0 for path in inputs if model.variables[path].role_in("heat")}
    modifiers = interface.modifiers(values, ()) | {"samplePeriod": 60}
    modifiers |= {interface.flag(passage): "true" for passage in model.passages if passage.is_optional}
    modifiers |= {"use_weaBus": "false"} if model.plane else {}
    modifiers |= {"separatePorts": "true"} if any(passage.cross for passage in model.passages) else {}
    parts = [f"{interface.full_name} a{name}({', '.join(f'{n}={v}' for n, v in modifiers.items())});"]
    wires = []
    for passage in model.passages:
        for end in passage.ends:
            values = [f"T={inputs[end.entering.name]}"] if end.entering else []
            fed = not (end.is_outlet or passage.is_driven)
            values += [f"m_flow={inputs[end.flow.name]}"] if fed else []
            parts.append(f"Bench.{'Feed' if fed else 'Reservoir'} {name}_{end.name}({', '.join(values)});")
            wires.append(f"connect(a{name}.{interface.port(end)}, {name}_{end.name}.port);")
            if passage.is_driven and not end.is_outlet:
                inputs[end.flow.name] = 0.0
    return model, " ".join(parts), " ".join(wires)


@pytest.mark.slow
@pytest.mark.parametrize("share", range(2))
def test_every_model_gives_what_its_fmu_gives(plant, share):
    """In the middle of a step, a sensor is half way between its values at the two ends."""
    names, start = list(COMPONENTS)[share::2], 11 * 3600
    inputs = {name: next(ordinary_inputs(name, 8)) for name in names}
    benches = {name: on_a_bench(name, other_choices(name), inputs[name]) for name in names}
    _, parts, wires = zip(*benches.values(), strict=True)
    compiled = plant("All", f"model All {' '.join(parts)} equation {' '.join(wires)} end All;")
    result = compiled.run(start + 30.5 * 60, 30, start)
    assert len(compiled.warnings) == len(
        re.findall("reads no signal|has no effect|at its default", compiled.log)
    )
    for name, (model, *_) in benches.items():
        rig = Rig(name, other_choices(name), start=start).step(60, inputs[name], times=30)
        now, ahead = rig.outputs(), rig.step(60).outputs()
        for item in model.outputs:
            v, found = item.variable, f"a{name}.{item.name}" + "[1]" * bool(item.shape)
            expected = ahead[v.name] if v.mean else now[v.name]
            if is_sloped(v) and not v.mean:
                expected = (now[v.name] + ahead[v.name]) / 2
            assert result[found][-1] == pytest.approx(expected, 1e-7, 1e-7), found
        for end in (end for end in model.ends if end.is_outlet and ahead[end.flow.name] > 0):
            boundary = f"{name}_{end.name}"
            assert result[f"{boundary}.port.m_flow"][-1] == pytest.approx(ahead[end.flow.name]), boundary
            assert result[f"{boundary}.T_in"][-1] == pytest.approx(ahead[end.leaving.name], 1e-8), boundary


def test_a_closed_circuit_of_little_capacity_settles_where_it_should(plant):
    """A sample moves six times the pipe's content. All of the pump's 40 W is lost through 2 W/K."""
    circuit = plant(
        "Circuit",
        """model Circuit
          SolarFMU.Components.Hydraulics.Pump pump(heat_fraction=1, samplePeriod=300);
          SolarFMU.Components.Hydraulics.Pipe pipe(samplePeriod=300);
        equation
          connect(pump.port_b, pipe.port_a); connect(pipe.port_b, pump.port_a);
        end Circuit;""",
    )
    result = circuit.run(86400, 300)
    assert circuit.warnings == []
    assert result["pipe.T_sensor"][-20:] == pytest.approx(kelvin(20 + 40 / 2), abs=0.15)
    assert result["pump.port_a.p"][-1] == 2e5


@pytest.mark.slow
def test_draws_between_samples_and_in_reverse_conserve_heat(plant):
    """Draws of 70 s come at odd times. From noon, hot water is pushed back in."""
    store = plant(
        "Store",
        """model Store
          SolarFMU.Components.Stores.PlugFlowStore store(T_start=333.15, UA_top=0, UA_side=0, UA_bottom=0,
            volume=1, samplePeriod=300);
          SolarFMU.Components.Hydraulics.AuxiliaryHeater heater(T_set=343.15, samplePeriod=300);
          Real draw = if mod(time, 1111) < 70 then 0.1 + 0.05*sin(time/20) else 0;
          Bench.Feed mains(m_flow=if time < 43200 then draw else -draw, T=283.15);
          Bench.Feed cold(m_flow=draw, T=313.15 + 5*sin(time/500));
          Bench.Reservoir tap(T=353.15), boosted;
          Real bought(start=0, fixed=true);
        equation
          der(bought) = heater.P;
          connect(mains.port, store.port1_inlet); connect(store.port1_outlet, tap.port);
          connect(cold.port, heater.port_a); connect(heater.port_b, boosted.port);
        end Store;""",
    )
    result = store.run(108000, 10)
    assert store.warnings == []
    taken, noon = result["mains.H"] + result["tap.H"], np.searchsorted(result["time"], 43200)
    assert taken[noon] == pytest.approx(39 * 7 * CP * 50, rel=0.1)
    lost = result["store.E_stored"][0] - result["store.E_stored"]
    moved = np.cumsum(np.abs(np.diff(taken, prepend=0)))
    assert all(np.abs(taken - lost)[[noon, -1]] < 1e-3 * moved[[noon, -1]])
    assert result["store.T_top"][-1] == pytest.approx(kelvin(80), abs=0.5)
    assert result["cold.H"][-1] + result["boosted.H"][-1] == pytest.approx(result["bought"][-1], rel=2e-3)
    flowing = (result["draw"] > 0) & (result["time"] > 0)
    assert result["boosted.T_in"][flowing] == pytest.approx(kelvin(70), abs=2.001)


@pytest.mark.slow
def test_a_heat_port_warms_a_room_as_two_capacities_would(plant):
    room = plant(
        "Cellar",
        """model Cellar
          SolarFMU.Components.Stores.MultiportStore store(nodes=1, volume=0.1, T_start=343.15, UA_top=0,
            UA_side=10, UA_bottom=0, use_port1=false, use_heatPort=true);
          Bench.Room room(C=418000);
        equation
          connect(store.heatPort, room.port);
        end Cellar;""",
    )
    result = room.run(36000, 3600)
    half_apart = 30 * np.exp(-2 * 10 * result["time"] / 418000)
    assert result["room.port.T"] == pytest.approx(kelvin(40) - half_apart, abs=0.01)
    assert result["store.T_mean"][-1] == pytest.approx(kelvin(40) + half_apart[-1], abs=0.1)


@pytest.mark.slow
def test_a_tempering_branch_mixes_to_its_set_point_in_another_medium(plant):
    branch = plant(
        "Branch",
        """model Branch
          package Glycol = SolarFMU.Media.Glycol;
          Bench.Feed feed(redeclare package Medium = Glycol, m_flow=0.1, T=283.15);
          SolarFMU.Components.Hydraulics.Diverter valve(redeclare package Medium = Glycol,
            control=SolarFMU.Types.Diverter.DiverterControl.thermostatic, T_set=313.15, use_T_source_in=true);
          SolarFMU.Components.Hydraulics.AuxiliaryHeater heater(redeclare package Medium = Glycol,
            T_set=343.15);
          SolarFMU.Components.Hydraulics.Mixer tee(redeclare package Medium = Glycol);
          Bench.Reservoir drain(redeclare package Medium = Glycol);
        equation
          connect(feed.port, valve.inlet); connect(valve.outlet1, heater.port_a);
          connect(heater.port_b, tee.inlet1); connect(valve.outlet2, tee.inlet3);
          connect(tee.outlet, drain.port); connect(heater.outlet_forward_T, valve.T_source_in);
        end Branch;""",
    )
    result = branch.run(3600, 600)
    assert result["heater.outlet_m_flow"][-1] == pytest.approx(0.05)
    assert result["drain.T_in"][-1] == pytest.approx(kelvin(40))
    assert result["heater.Q_flow"][-1] == pytest.approx(0.1 * 3800 * 30)


@pytest.mark.slow
def test_tables_reach_the_fmu_and_signals_are_averaged(plant):
    optics = plant(
        "Optics",
        """model Optics
          SolarFMU.Components.Collectors.Collector table(optics=SolarFMU.Types.Collector.Optics.table,
            Kb_angles={0, 0.5, 1}, Kb_values={1, 0.9, 0.5}, use_weaBus=false,
            weather_incidence=0.75, weather_G_beam=500);
          SolarFMU.Components.Loads.AbsorptionChiller chiller(map_hot={350, 370}, map_cooling={290, 300, 310},
            m_flow_nominal=5,
            COP_map=[0.1, 0.2, 0.3; 0.5, 0.6, 0.7; fill(1, 8, 3)], T_min=365, T_cooling_water=305,
            Q_flow_demand=1000);
          SolarFMU.Components.Loads.House house(UA_heating=100, use_T_air_in=true);
          Modelica.Blocks.Interfaces.RealOutput T_air = if time > 100 and time < 200 then 273.15 else 293.15;
          Bench.Feed still(m_flow=0);
          Bench.Reservoir drain, hot(T=365), back;
          Real heating(start=0, fixed=true);
        equation
          connect(still.port, table.port_a); connect(table.port_b, drain.port);
          connect(hot.port, chiller.port_a); connect(chiller.port_b, back.port);
          der(heating) = house.Q_flow_heating;
          connect(T_air, house.T_air_in);
        end Optics;""",
    )
    result = optics.run(3600, 600)
    assert "Optics.table: Kd does not suit these optics." in optics.log
    assert "their mean over the sky from Kd: -29 %." in optics.log
    assert result["table.Kb"][-1] == pytest.approx(0.7)
    assert result["chiller.Q_flow"][-1] == pytest.approx(1000 / (0.25 + 0.75 * 0.4))
    assert result["heating"][-1] == pytest.approx(100 * 20 * 100, rel=1e-5)


@pytest.mark.slow
def test_what_goes_wrong_in_a_run_is_named(plant):
    faulty = plant(
        "Faulty",
        """model Faulty
          parameter Real slope = 0, m_flow = 0, rise = 6;
          SolarFMU.Components.Hydraulics.Pump pump(use_signal_in=true, signal_in=1 + slope*time);
          SolarFMU.Components.Hydraulics.AuxiliaryHeater heater;
          SolarFMU.Components.Loads.ProcessHeatLoad process(T_supply=333.15 + rise);
          Bench.Feed feed(m_flow=m_flow);
          Bench.Reservoir drain;
        equation
          connect(feed.port, heater.port_a); connect(heater.port_b, drain.port);
          connect(pump.port_b, pump.port_a); connect(process.port_b, process.port_a);
        end Faulty;""",
    )
    faulty.run(600, 60, parameters={"slope": 1e-3}, fails=True)
    assert "Faulty.pump: fmi2DoStep at 0 s: signal must be at most 1, got 1.03" in faulty.log
    faulty.run(600, 60, parameters={"rise": -1}, fails=True)
    assert "Faulty.process: T_supply must be above T_return" in faulty.log
    faulty.run(600, 60, parameters={"m_flow": -0.1})
    assert faulty.log.count("Faulty.heater, at 0 s: fluid flows backwards") == 1


@pytest.mark.slow
def test_a_heat_port_may_lie_behind_a_small_conductance_or_be_left_open(plant):
    """The conductances are in series, and the outer one is a fifth of the store's own."""
    store = """MultiportStore {}(nodes=1, volume=0.1, T_start=343.15, UA_top=0, UA_side=10,
        UA_bottom=0, use_port1=false, use_heatPort=true)"""
    jacket = plant(
        "Jacket",
        f"""model Jacket
          SolarFMU.Components.Stores.{store.format("wrapped")};
          SolarFMU.Components.Stores.{store.format("open")};
          Bench.Conductor jacket(G=2, T=293.15);
        equation
          connect(wrapped.heatPort, jacket.port);
        end Jacket;""",
    )
    result = jacket.run(86400, 60)
    assert jacket.warnings == []
    in_series = 1 / (1 / 10 + 1 / 2)
    excess = 50 * np.exp(-in_series * result["time"] / (0.1 * result["wrapped.rho"] * CP))
    assert result["jacket.port.Q_flow"][2:] == pytest.approx(in_series * excess[2:], rel=0.01)
    assert result["wrapped.T_mean"][-1] == pytest.approx(kelvin(20) + excess[-1], abs=0.02)
    assert result["open.T_mean"][-1] == pytest.approx(kelvin(70), abs=0.01)


@pytest.mark.slow
def test_a_fast_control_loop_round_an_exchanger_settles(plant):
    """A PI controller sets the hot flow. Sampled as a slow input is, the outlet would hunt by 5 K."""
    station = plant(
        "Station",
        """model Station
          parameter Real k = 0.003, Ti = 10;
          SolarFMU.Components.Hydraulics.HeatExchanger plates(effectiveness=0.8);
          Bench.Feed hot(m_flow=max(0.02, k*(318.15 - sensor) + integral), T=343.15),
            cold(m_flow=0.15, T=283.15);
          Bench.Reservoir back, tap;
          Real sensor(start=293.15, fixed=true), integral(start=0.03, fixed=true);
        equation
          5*der(sensor) = tap.T_in - sensor;
          der(integral) = k/Ti*(318.15 - sensor);
          connect(hot.port, plates.primary_inlet); connect(plates.primary_outlet, back.port);
          connect(cold.port, plates.secondary_inlet); connect(plates.secondary_outlet, tap.port);
        end Station;""",
    )
    for k, Ti in ((0.0015, 10), (0.003, 60), (0.03, 120)):
        result = station.run(3600, 5, parameters={"k": k, "Ti": Ti})
        assert station.warnings == []
        assert result["sensor"][result["time"] > 900] == pytest.approx(kelvin(45), abs=0.5), (k, Ti)


@pytest.mark.slow
def test_what_is_set_in_vain_or_left_out_is_warned_of(plant):
    slips = plant(
        "Slips",
        f"""model Slips
          SolarFMU.{COLLECTOR}FR_UL=8, Kb_angles={{0, 1}}, Kb_values={{1, 0.5}});
          SolarFMU.Components.Stores.MultiportStore store(hx1_UA=900);
          SolarFMU.Components.Controls.DifferentialController control(use_T_upper_in=true, T_upper_in=300);
          Bench.Reservoir r;
        equation
          connect(c.port_b, r.port);
        end Slips;""",
    )
    slips.run(60, 60)
    expected = [
        "Slips.c: FR_UL is set, but has no effect. It counts only if efficiency is linear",
        "Slips.c: Kb_angles is set, but has no effect. It counts only if optics is table or biaxial.",
        "Slips.c: Kb_values is set, but has no effect. It counts only if optics is table.",
        "Slips.c: it gets no sunlight. Set use_weaBus=true",
        "Slips.store: hx1_UA is set, but has no effect. It counts only if use_hx1 is true, and only if",
        "Slips.control: T_lower stays at its default. A connection to T_lower_in counts only with use_",
    ]
    assert [words for words in expected if words not in slips.log] == [] and len(slips.warnings) == len(
        expected
    )


MISTAKES = [
    (
        f"{COLLECTOR}Kb_angles={{0, 1}}, Kb_values={{1, 1, 1}})",
        "Kb_values must have as many values as Kb_a",
    ),
    (f"{COLLECTOR}Kb_angles=fill(1, 51))", "Kb_angles can have at most 50 values"),
    (f"{COLLECTOR}dp_nominal=100)", "dp_nominal needs the flow at which it holds. Set m_flow_nominal"),
    ("Components.Hydraulics.Pump c", "does not come back to it. Connect all of port_a, port_b"),
]


@pytest.mark.parametrize(("declaration", "words"), slow_except(MISTAKES, MISTAKES[-1]))
def test_a_model_that_is_put_together_wrongly_is_refused_with_the_fix(plant, declaration, words):
    text = f"""model Wrong SolarFMU.{declaration}; Bench.Reservoir r;
    equation connect(c.port_b, r.port); end Wrong;"""
    with pytest.raises(AssertionError, match=words):
        plant("Wrong", text).run(60, 60)
