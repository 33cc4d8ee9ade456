"""The package among the components of the Modelica Standard Library 4.1.0 and of IBPSA.

They are found through MODELICAPATH, and each test skips without its library.
"""

import re
from pathlib import Path

import pytest
from openmodelica import needs_library, needs_omc

pytestmark = needs_omc
DAY = 86400

IBPSA_PLANT = """
package Plants
  package Glycol = IBPSA.Media.Antifreeze.PropyleneGlycolWater(property_T=313.15, X_a=0.4);
  constant Real tilt = 0.6, angles[:] = Modelica.Units.Conversions.from_deg(0:10:90);
  constant Real modifiers[:] = {1, 1, 0.99, 0.98, 0.95, 0.92, 0.85, 0.71, 0.4, 0};

  partial model Circuit "A pump that runs in the sun, and a tank that loses its heat to a room"
    IBPSA.BoundaryConditions.WeatherData.ReaderTMY3 weather(filNam=Modelica.Utilities.Files.loadResource(
      "modelica://IBPSA/Resources/weatherdata/USA_CA_San.Francisco.Intl.AP.724940_TMY3.mos"));
    IBPSA.BoundaryConditions.WeatherData.Bus bus;
    IBPSA.BoundaryConditions.SolarIrradiation.DirectTiltedSurface beam(til=tilt, azi=0);
    IBPSA.BoundaryConditions.SolarIrradiation.DiffusePerez diffuse(til=tilt, azi=0, outSkyCon=true,
      outGroCon=true);
    Modelica.Blocks.Logical.Hysteresis sunny(uLow=200, uHigh=300, u=beam.H + diffuse.H);
    IBPSA.Fluid.Movers.Preconfigured.FlowControlled_m_flow pump(redeclare package Medium = Glycol,
      m_flow_nominal=0.08, dp_nominal=2e4, addPowerToMedium=false, m_flow_in=if sunny.y then 0.08 else 0);
    IBPSA.Fluid.FixedResistances.PressureDrop pipe(redeclare package Medium = Glycol, m_flow_nominal=0.08,
      dp_nominal=1e4);
    IBPSA.Fluid.MixingVolumes.MixingVolume tank(redeclare package Medium = Glycol, V=0.3, m_flow_nominal=0.08,
      nPorts=2, energyDynamics=Modelica.Fluid.Types.Dynamics.FixedInitial);
    IBPSA.Fluid.Sources.Boundary_pT vessel(redeclare package Medium = Glycol, nPorts=1);
    Modelica.Thermal.HeatTransfer.Components.ThermalConductor load(G=15);
    Modelica.Thermal.HeatTransfer.Sources.FixedTemperature room(T=293.15);
    Real delivered(start=0, fixed=true, nominal=1e9);
  equation
    der(delivered) = load.Q_flow;
    connect(weather.weaBus, bus); connect(bus, beam.weaBus); connect(bus, diffuse.weaBus);
    connect(pipe.port_b, tank.ports[1]); connect(tank.ports[2], pump.port_a);
    connect(vessel.ports[1], pump.port_a);
    connect(tank.heatPort, load.port_a); connect(load.port_b, room.port);
  end Circuit;

  model Theirs
    extends Circuit;
    IBPSA.Fluid.SolarCollectors.EN12975 collector(redeclare package Medium = Glycol, til=tilt, azi=0, rho=0.2,
      nPanels=1, nSeg=20, energyDynamics=Modelica.Fluid.Types.Dynamics.FixedInitial,
      per(A=4, CTyp=IBPSA.Fluid.SolarCollectors.Types.HeatCapacity.TotalCapacity, C=28000, V=0, mDry=0,
        mperA_flow_nominal=0.02, dp_nominal=100, incAngDat=angles, incAngModDat=modifiers, IAMDiff=0.91,
        eta0=0.739, a1=3.51, a2=0.017));
  equation
    connect(bus, collector.weaBus); connect(pump.port_b, collector.port_a);
    connect(collector.port_b, pipe.port_a);
  end Theirs;

  model Ours
    extends Circuit;
    SolarFMU.Components.Collectors.Collector collector(redeclare package Medium = Glycol, til=tilt,
      gross_area=4,
      optics=SolarFMU.Types.Collector.Optics.table, Kb_angles=angles, Kb_values=modifiers, Kd=0.91,
      eta0_b=0.739, a1=3.51, a2=0.017, a5=7000, limits_T_freezing=252, limits_T_boiling=410);
  equation
    connect(bus, collector.weaBus); connect(pump.port_b, collector.port_a);
    connect(collector.port_b, pipe.port_a);
  end Ours;
end Plants;"""


@pytest.mark.slow
@needs_library("Modelica", "IBPSA")
def test_a_year_in_an_ibpsa_plant_gives_what_ibpsas_collector_gives(plant):
    delivered = {}
    for name in ("Ours", "Theirs"):
        compiled = plant(f"Plants.{name}", IBPSA_PLANT, "loadModel(IBPSA);")
        delivered[name] = compiled.run(365 * DAY, DAY)["delivered"][-1] / 3.6e6
        assert "Ours.collector" not in compiled.log
    print("Collector delivered {Ours} kWh, and IBPSA's {Theirs} kWh".format(**delivered))
    assert delivered["Ours"] == pytest.approx(delivered["Theirs"], rel=0.01)


@needs_library("Modelica", "IBPSA")
@pytest.mark.parametrize("has_vessel", ["true", "false"])
def test_our_pump_drives_ibpsas_parallel_branches_with_or_without_a_vessel(plant, has_vessel):
    text = f"""model Branches
      package Water = IBPSA.Media.Water;
      SolarFMU.Hydraulics.Pump pump(redeclare package Medium = Water, m_flow_nominal=0.3);
      SolarFMU.Hydraulics.Pipe pipe(redeclare package Medium = Water);
      IBPSA.Fluid.FixedResistances.PressureDrop wide(redeclare package Medium = Water, m_flow_nominal=0.2,
        dp_nominal=1e4), narrow(redeclare package Medium = Water, m_flow_nominal=0.1, dp_nominal=1e4);
      IBPSA.Fluid.Sources.Boundary_pT vessel(redeclare package Medium = Water, p=3e5,
        nPorts=1) if {has_vessel};
      Modelica.Blocks.Sources.Pulse signal(period=1200);
    equation
      connect(signal.y, pump.signal); connect(vessel.ports[1], pipe.outlet);
      connect(pump.outlet, wide.port_a); connect(pump.outlet, narrow.port_a);
      connect(wide.port_b, pipe.inlet); connect(narrow.port_b, pump.inlet); connect(pipe.outlet, pump.inlet);
    end Branches;"""
    branches = plant("Branches", text, "loadModel(IBPSA);")
    result = branches.run(3900, 300)
    assert branches.warnings == []
    assert result["pipe.outlet_m_flow"][-1] == pytest.approx(0.2, rel=1e-4)
    assert result["pump.outlet.p"][-1] == pytest.approx(3.1e5 if has_vessel == "true" else 2.1e5, rel=1e-3)


@needs_library("Modelica")
def test_a_store_gives_a_plant_of_real_water_the_enthalpy_that_it_loses(plant):
    text = """model Draw
      package Water = Modelica.Media.Water.StandardWater;
      inner Modelica.Fluid.System system;
      Modelica.Fluid.Sources.Boundary_pT mains(redeclare package Medium = Water, p=4e5, T=283.15, nPorts=1),
        tap(redeclare package Medium = Water, p=1e5, nPorts=1);
      SolarFMU.Stores.MultiportStore store(redeclare package Medium = Water, T_start=343.15, UA_top=0,
        UA_side=0, UA_bottom=0, port1_inlet_height=0, port1_outlet_height=1);
      Modelica.Fluid.Valves.ValveLinear valve(redeclare package Medium = Water, dp_nominal=3e5,
        m_flow_nominal=0.1);
      Modelica.Fluid.Sensors.TemperatureTwoPort sensor(redeclare package Medium = Water);
      Modelica.Blocks.Sources.Trapezoid opening(rising=20, width=250, falling=20, period=1000, startTime=17);
      Real drawn(start=0, fixed=true);
    equation
      der(drawn) = valve.m_flow*(store.port1_outlet.h_outflow - mains.ports[1].h_outflow);
      connect(mains.ports[1], store.port1_inlet); connect(store.port1_outlet, sensor.port_a);
      connect(sensor.port_b, valve.port_a); connect(valve.port_b, tap.ports[1]);
      connect(opening.y, valve.opening);
    end Draw;"""
    draw = plant("Draw", text)
    result = draw.run(12000, 100)
    assert draw.warnings == []
    assert result["sensor.T"][2] == pytest.approx(343.15, abs=0.2)
    assert result["drawn"][-1] == pytest.approx(
        result["store.E_stored"][0] - result["store.E_stored"][-1], rel=1e-3
    )


@pytest.mark.slow
@needs_library("Modelica", "IBPSA")
def test_the_manuals_swaps_run_and_warm_the_tank_as_ibpsas_parts_do(plant, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    from modelica_swaps import swapped

    rises = {}
    for part in ("", "solCol", "tan"):
        swap = plant("Swap", swapped(part), "loadModel(IBPSA);")
        rises[part] = swap.run(30 * DAY, 3600)["TTan.T"].mean() - 293.15
        assert f"Swap.{part}:" not in swap.log and ("SolarFMU" in swapped(part)) == bool(part)
    print(rises)
    assert rises["solCol"] == pytest.approx(rises[""], rel=0.02)
    assert rises["tan"] == pytest.approx(rises[""], rel=0.1)  # IBPSA's coil has a UA that varies


@needs_library("Modelica")
def test_the_manuals_plant_runs(plant):
    page = (Path(__file__).parents[3] / "docs" / "modelica.md").read_text(encoding="utf-8")
    cellar = plant("Cellar", re.search(r"(?s)```modelica\n(.*?)```", page)[1])
    result = cellar.run(DAY, 3600)
    assert cellar.warnings == []
    assert result["cellar.T"][-1] > 286 and result["store.port1_outlet_forward_T"][-1] > 327
