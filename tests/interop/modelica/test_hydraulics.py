"""Pressure drops, reversing flows and buffer stores in the real OpenModelica, against closed forms."""

import numpy as np
import pytest
from openmodelica import needs_omc
from rig import kelvin

pytestmark = [needs_omc, pytest.mark.slow]
CP = 4180.0
STORE = "SolarFMU.Components.Stores.MultiportStore"
TIGHT = "volume=0.5, nodes=30, UA_top=0, UA_side=0, UA_bottom=0"


def test_parallel_branches_share_a_flow_by_their_pressure_drops_in_both_directions(plant):
    """One has four times the drop of the other, so by the square law it takes a third."""
    parallel = plant(
        "Parallel",
        f"""model Parallel
          Real total = 0.12*cos(time*3.141592653589793/600);
          Bench.Feed feed(m_flow=total), second(m_flow=total);
          Bench.Reservoir drain, other;
          SolarFMU.Components.Collectors.Collector wide(use_weaBus=false, weather_G_sky=100,
            m_flow_nominal=0.04, dp_nominal=1000);
          SolarFMU.Collectors.Collector narrow(m_flow_nominal=0.04, dp_nominal=4000);
          SolarFMU.Components.Hydraulics.Pipe pipe(m_flow_nominal=0.12, dp_nominal=300);
          {STORE} store(use_port1=false, use_hx1=true, hx1_m_flow_nominal=0.12, hx1_dp_nominal=5000);
        equation
          connect(feed.port, wide.port_a); connect(wide.port_b, drain.port);
          connect(feed.port, narrow.inlet); connect(narrow.outlet, drain.port);
          connect(second.port, pipe.port_a); connect(pipe.port_b, store.hx1_inlet);
          connect(store.hx1_outlet, other.port);
        end Parallel;""",
    )
    result = parallel.run(600, 10)
    assert parallel.warnings == []
    assert result["wide.port_a.m_flow"][[0, -1]] == pytest.approx([0.08, -0.08], rel=0.005)
    drop = result["second.port.p"] - result["other.port.p"]
    assert drop[[0, -1]] == pytest.approx([5300, -5300])
    _, rows = np.unique(result["time"], return_index=True)
    assert all(np.diff(drop[rows]) < 0)


def test_a_buffer_gives_back_its_heat_with_two_three_or_four_connections(plant):
    """The source sends 0.05 kg/s at 60 °C for two hours. The load takes 0.02 kg/s for three, and returns it
    at 20 °C. So its supply stays at 60 °C, and the source's return at 20 °C, as the store never fills."""
    ports = "port1_inlet_height=1, port1_outlet_height=0"
    both = f"{ports}, use_port2=true, port2_inlet_height=0, port2_outlet_height=1"
    buffers = plant(
        "Buffers",
        f"""model Buffers
          partial model Circuits
            Real charge = if time < 7200 then 0.05 else 0;
            Bench.Feed source(m_flow=charge, T=333.15), supply(m_flow=-0.02), back(m_flow=0.02);
            Bench.Reservoir sink;
            Real net = source.H + supply.H + back.H + sink.H;
          end Circuits;
          model Two
            extends Circuits;
            {STORE} store({TIGHT}, {ports});
          equation
            connect(source.port, store.port1_inlet); connect(supply.port, store.port1_inlet);
            connect(back.port, store.port1_outlet); connect(sink.port, store.port1_outlet);
          end Two;
          model Three
            extends Circuits;
            {STORE} store({TIGHT}, {both});
          equation
            connect(source.port, store.port1_inlet); connect(supply.port, store.port2_outlet);
            connect(back.port, store.port1_outlet); connect(sink.port, store.port1_outlet);
          end Three;
          model Four
            extends Circuits;
            {STORE} store({TIGHT}, {both});
          equation
            connect(source.port, store.port1_inlet); connect(supply.port, store.port2_outlet);
            connect(back.port, store.port2_inlet); connect(sink.port, store.port1_outlet);
          end Four;
          Two two; Three three; Four four;
        end Buffers;""",
    )
    result = buffers.run(10800, 600)
    assert buffers.warnings == []
    for name in ("two", "three", "four"):
        held = result[f"{name}.store.E_stored"] - result[f"{name}.store.E_stored"][0]
        assert result[f"{name}.supply.T_in"][result["time"] >= 7200] == pytest.approx(kelvin(60), abs=1), name
        assert held[-1] == pytest.approx(-result[f"{name}.net"][-1], rel=1e-3), name
        lag = 0 if name == "two" else 500 / 30 / 0.05  # s, of a supply that comes through the top layer
        assert held[-1] == pytest.approx((0.05 * 7200 - 0.02 * (10800 - lag)) * CP * 40, rel=0.01), name


def test_a_layer_takes_the_heat_of_its_port_and_a_subsystem_may_leave_a_coil_open(plant):
    """The second of four layers is tied to 80 °C by 20 W/K. It warms the top one with it, by buoyancy."""
    heated = plant(
        "Heated",
        f"""model Heated
          model Subsystem
            Modelica.Fluid.Interfaces.FluidPort_a coilIn(redeclare package Medium = SolarFMU.Media.Water);
            Modelica.Fluid.Interfaces.FluidPort_b coilOut(redeclare package Medium = SolarFMU.Media.Water);
            {STORE} store(volume=0.4, nodes=4, UA_top=0, UA_side=0, UA_bottom=0, conductivity=0,
              use_port1=false, use_hx1=true, use_layerPorts=true, use_T_ambient_in=true);
            Bench.Conductor wall(G=20, T=353.15);
          equation
            connect(coilIn, store.hx1_inlet); connect(coilOut, store.hx1_outlet);
            connect(wall.port, store.layerPorts[2]);
            store.T_ambient_in = 288.15;
          end Subsystem;
          Subsystem part;
        end Heated;""",
    )
    result = heated.run(36000, 3600)
    assert heated.warnings == []
    upper = kelvin(80) - 60 * np.exp(-20 * result["time"] / (0.2 * result["part.store.rho"] * CP))
    for layer, expected in enumerate((upper, upper, kelvin(20), kelvin(20)), 1):
        assert result[f"part.store.T[{layer}]"] == pytest.approx(expected, abs=0.2)
