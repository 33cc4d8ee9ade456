package Bench "Boundaries for the tests, with their own count of the heat that passes"
  partial model Boundary
    replaceable package Medium = SolarFMU.Media.Water;
    input Real T = 293.15 "Temperature of what leaves it";
    Modelica.Fluid.Interfaces.FluidPort_a port(redeclare package Medium = Medium);
    Real H(start=0, fixed=true) "Enthalpy that has flowed into it";
    Real T_in = 273.15 + inStream(port.h_outflow)/Medium.cp_const;
  equation
    port.h_outflow = Medium.cp_const*(T - 273.15);
    der(H) = port.m_flow*actualStream(port.h_outflow);
  end Boundary;

  model Feed "Sets a flow"
    extends Boundary;
    input Real m_flow;
  equation
    port.m_flow = -m_flow;
  end Feed;

  model Reservoir "Sets a pressure"
    extends Boundary;
  equation
    port.p = 3e5;
  end Reservoir;

  model Room "A heat capacity"
    parameter Real C;
    Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a port(T(start=283.15, fixed=true));
  equation
    C*der(port.T) = port.Q_flow;
  end Room;

  model Conductor "To a fixed temperature"
    parameter Real G, T;
    Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a port;
  equation
    port.Q_flow = G*(port.T - T);
  end Conductor;
end Bench;
