"""The package's models in the real OpenModelica, against their FMUs and against closed forms."""

import re

import numpy as np
import pytest
from openmodelica import needs_omc
from rig import COMPONENTS, Rig, kelvin, ordinary_inputs, other_choices

from solarfmu.export.modelica.models import wrapper_of
from solarfmu.export.modelica.syntax import value_of

pytestmark = needs_omc
CP = 4180.0


def test_every_model_checks_and_simulates_with_nothing_connected(plant):
    models = {name: wrapper_of(component, "").full_name for name, component in COMPONENTS.items()}
    checks = "".join(f"print(checkModel({model}));" for model in models.values())
    alone = plant(
        "All", f"model All {' '.join(f'{m} a{name};' for name, m in models.items())} end All;", checks
    )
    counts = re.findall(r"Class SolarFMU\.\w+\.(\w+) has (\d+) equation\(s\) and (\d+) variable", alone.log)
    assert [name for name, equations, variables in counts if equations == variables] == list(COMPONENTS)
    assert "Warning" not in alone.log
    result = alone.run(43200, 3600)
    (without_draws,) = alone.warnings
    assert "HotWaterEvents.mo" in without_draws and "It has no draws" in alone.log
    assert result["aPump.P"][-1] == 40 and result["aMultiportStore.T[1]"][-1] == pytest.approx(293.15)


def test_a_model_simulates_by_itself_with_its_inputs_at_their_defaults(plant):
    assert plant("SolarFMU.Hydraulics.Pump").run(600, 60)["P"][-1] == 40


def on_a_bench(name, parameters, inputs):
    """The declarations and connections of a model whose inputs and entering streams are constant."""
    model = wrapper_of(COMPONENTS[name], "")
    paths = {path.removesuffix("[1]") for path in parameters} - {"quality.bands"}  # which is its array's size
    given = [item for item in model.parameters if item.path in paths]
    modifiers = [f"{item.name}={value_of(item, model, parameters)}" for item in given]
    modifiers += [f"{item.name}_default={inputs[item.path]}" for item in model.inputs]
    parts, wires = [f"{model.full_name} a{name}({', '.join([*modifiers, 'samplePeriod=450'])});"], []
    for passage in model.passages:
        for end in passage.ends:
            values = [f"T={inputs[end.entering.name]}"] if end.entering else []
            fed = not (end.is_outlet or passage.is_driven)
            values += [f"m_flow={inputs[end.flow.name]}"] if fed else []
            parts.append(f"Bench.{'Feed' if fed else 'Reservoir'} {name}_{end.name}({', '.join(values)});")
            wires.append(f"connect(a{name}.{end.name}, {name}_{end.name}.port);")
            if passage.is_driven and not end.is_outlet:
                inputs[end.flow.name] = 0.0
    return model, " ".join(parts), " ".join(wires)


@pytest.mark.parametrize("share", range(2))
def test_every_model_gives_what_its_fmu_gives(plant, share):
    names, start = list(COMPONENTS)[share::2], 11 * 3600
    inputs = {name: next(ordinary_inputs(name, 8)) for name in names}
    benches = {name: on_a_bench(name, other_choices(name), inputs[name]) for name in names}
    _, parts, wires = zip(*benches.values(), strict=True)
    compiled = plant("All", f"model All {' '.join(parts)} equation {' '.join(wires)} end All;")
    result = compiled.run(start + 4.5 * 450, 225, start)
    assert compiled.warnings == []
    for name, (model, *_) in benches.items():
        rig = Rig(name, other_choices(name), start=start).step(450, inputs[name], times=4)
        now, ahead = rig.outputs(), rig.step(450).outputs()
        for item in model.outputs:
            v, found = item.variable, f"a{name}.{item.name}" + "[1]" * bool(item.shape)
            assert result[found][-1] == pytest.approx((ahead if v.mean else now)[v.name], 1e-7, 1e-7), found
        for end in (end for end in model.ends if end.is_outlet and ahead[end.flow.name] > 0):
            boundary = f"{name}_{end.name}"
            assert result[f"{boundary}.port.m_flow"][-1] == pytest.approx(ahead[end.flow.name]), boundary
            assert result[f"{boundary}.T_in"][-1] == pytest.approx(ahead[end.leaving.name], 1e-8), boundary


def test_a_closed_circuit_of_little_capacity_settles_where_it_should(plant):
    """A sample moves six times the pipe's content. All of the pump's 40 W is lost through 2 W/K."""
    circuit = plant(
        "Circuit",
        """model Circuit
          SolarFMU.Hydraulics.Pump pump(heat_fraction=1, samplePeriod=300);
          SolarFMU.Hydraulics.Pipe pipe(samplePeriod=300);
        equation
          connect(pump.outlet, pipe.inlet); connect(pipe.outlet, pump.inlet);
        end Circuit;""",
    )
    result = circuit.run(86400, 300)
    assert circuit.warnings == []
    assert result["pipe.T_sensor"][-20:] == pytest.approx(kelvin(20 + 40 / 2), abs=0.15)
    assert result["pump.inlet.p"][-1] == 2e5


def test_draws_between_samples_and_in_reverse_conserve_heat(plant):
    """Draws of 70 s come at odd times. From noon, hot water is pushed back in."""
    store = plant(
        "Store",
        """model Store
          SolarFMU.Stores.PlugFlowStore store(T_start=333.15, UA_top=0, UA_side=0, UA_bottom=0, volume=1,
            samplePeriod=300);
          SolarFMU.Hydraulics.AuxiliaryHeater heater(T_set_default=343.15, samplePeriod=300);
          Real draw = if mod(time, 1111) < 70 then 0.1 + 0.05*sin(time/20) else 0;
          Bench.Feed mains(m_flow=if time < 43200 then draw else -draw, T=283.15);
          Bench.Feed cold(m_flow=draw, T=313.15 + 5*sin(time/500));
          Bench.Reservoir tap(T=353.15), boosted;
          Real bought(start=0, fixed=true);
        equation
          der(bought) = heater.P;
          connect(mains.port, store.port1_inlet); connect(store.port1_outlet, tap.port);
          connect(cold.port, heater.inlet); connect(heater.outlet, boosted.port);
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
    flowing = result["draw"] > 0
    assert result["boosted.T_in"][flowing] == pytest.approx(kelvin(70), abs=2.001)


def test_a_heat_port_warms_a_room_as_two_capacities_would(plant):
    room = plant(
        "Cellar",
        """model Cellar
          SolarFMU.Stores.MultiportStore store(nodes=1, volume=0.1, T_start=343.15, UA_top=0, UA_side=10,
            UA_bottom=0);
          Bench.Room room(C=418000);
        equation
          connect(store.heatPort, room.port);
        end Cellar;""",
    )
    result = room.run(36000, 3600)
    half_apart = 30 * np.exp(-2 * 10 * result["time"] / 418000)
    assert result["room.port.T"] == pytest.approx(kelvin(40) - half_apart, abs=0.01)
    assert result["store.T_mean"][-1] == pytest.approx(kelvin(40) + half_apart[-1], abs=0.1)


def test_a_tempering_branch_mixes_to_its_set_point_in_another_medium(plant):
    branch = plant(
        "Branch",
        """model Branch
          package Glycol = SolarFMU.Media.Glycol;
          Bench.Feed feed(redeclare package Medium = Glycol, m_flow=0.1, T=283.15);
          SolarFMU.Hydraulics.Diverter valve(redeclare package Medium = Glycol,
            control=SolarFMU.Types.Diverter.DiverterControl.thermostatic, T_set_default=313.15);
          SolarFMU.Hydraulics.AuxiliaryHeater heater(redeclare package Medium = Glycol, T_set_default=343.15);
          SolarFMU.Hydraulics.Mixer tee(redeclare package Medium = Glycol);
          Bench.Reservoir drain(redeclare package Medium = Glycol);
        equation
          connect(feed.port, valve.inlet); connect(valve.outlet1, heater.inlet);
          connect(heater.outlet, tee.inlet1); connect(valve.outlet2, tee.inlet3);
          connect(tee.outlet, drain.port); connect(heater.outlet_forward_T, valve.T_source);
        end Branch;""",
    )
    result = branch.run(3600, 600)
    assert result["heater.outlet_m_flow"][-1] == pytest.approx(0.05)
    assert result["drain.T_in"][-1] == pytest.approx(kelvin(40))
    assert result["heater.Q_flow"][-1] == pytest.approx(0.1 * 3800 * 30)


def test_tables_reach_the_fmu_and_signals_are_averaged(plant):
    optics = plant(
        "Optics",
        """model Optics
          SolarFMU.Collectors.Collector table(optics=SolarFMU.Types.Collector.Optics.table,
            Kb_angles={0, 0.5, 1}, Kb_values={1, 0.9, 0.5},
            weather_incidence_default=0.75, weather_G_beam_default=500);
          SolarFMU.Loads.AbsorptionChiller chiller(map_hot={350, 370}, map_cooling={290, 300, 310},
            m_flow_nominal=5,
            COP_map=[0.1, 0.2, 0.3; 0.5, 0.6, 0.7; fill(1, 8, 3)], T_min=365, T_cooling_water_default=305,
            Q_flow_demand_default=1000);
          SolarFMU.Loads.House house(UA_heating=100, samplePeriod=600);
          Modelica.Blocks.Interfaces.RealOutput T_air = if time > 100 and time < 200 then 273.15 else 293.15;
          Real heating(start=0, fixed=true);
        equation
          der(heating) = house.Q_flow_heating;
          connect(T_air, house.T_air);
        end Optics;""",
    )
    result = optics.run(3600, 600)
    assert result["table.Kb"][-1] == pytest.approx(0.7)
    assert result["chiller.Q_flow"][-1] == pytest.approx(1000 / (0.25 + 0.75 * 0.4))
    assert result["heating"][-1] == pytest.approx(100 * 20 * 100, rel=1e-5)


def test_what_goes_wrong_in_a_run_is_named(plant):
    faulty = plant(
        "Faulty",
        """model Faulty
          parameter Real slope = 0, m_flow = 0, rise = 6;
          SolarFMU.Hydraulics.Pump pump;
          SolarFMU.Hydraulics.Pipe pipe;
          SolarFMU.Loads.ProcessHeatLoad process(T_supply=333.15 + rise);
          Bench.Feed feed(m_flow=m_flow);
          Bench.Reservoir drain;
          Modelica.Blocks.Interfaces.RealOutput signal = 1 + slope*time;
        equation
          connect(signal, pump.signal); connect(feed.port, pipe.inlet); connect(pipe.outlet, drain.port);
        end Faulty;""",
    )
    faulty.run(600, 60, parameters={"slope": 1e-3}, fails=True)
    assert "Faulty.pump: fmi2DoStep at 0 s: signal must be at most 1, got 1.03" in faulty.log
    faulty.run(600, 60, parameters={"rise": -1}, fails=True)
    assert "Faulty.process: T_supply must be above T_return" in faulty.log
    faulty.run(600, 60, parameters={"m_flow": -0.1})
    assert faulty.log.count("Faulty.pipe, at 0 s: fluid flows backwards") == 1


@pytest.mark.parametrize(
    ("declaration", "wires", "words"),
    [
        (
            "Collectors.Collector c(Kb_angles={0, 1}, Kb_values={1, 1, 1})",
            "",
            "Kb_values must have as many values as Kb_a",
        ),
        ("Collectors.Collector c(Kb_angles=fill(1, 51))", "", "Kb_angles can have at most 50 values"),
        (
            "Hydraulics.Pump c; Bench.Reservoir r",
            "connect(c.outlet, r.port);",
            "Connect all of inlet, outlet, or none",
        ),
    ],
)
def test_a_model_that_is_put_together_wrongly_is_refused_with_the_mend(plant, declaration, wires, words):
    with pytest.raises(AssertionError, match=words):
        plant("Wrong", f"model Wrong SolarFMU.{declaration}; equation {wires} end Wrong;").run(60, 60)
