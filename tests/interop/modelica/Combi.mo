model Combi "Solar heating and hot water for a house in Denver, from IBPSA's parts and our collector and store"
  package Water = IBPSA.Media.Water;
  package Glycol = IBPSA.Media.Antifreeze.PropyleneGlycolWater(property_T=313.15, X_a=0.4);
  constant Modelica.Fluid.Types.Dynamics steady = Modelica.Fluid.Types.Dynamics.SteadyState;
  parameter Real samplePeriod = 1800;
  parameter Boolean ramps = true "Whether the pumps take 30 s to change speed";

  IBPSA.BoundaryConditions.WeatherData.ReaderTMY3 weather(computeWetBulbTemperature=false,
    filNam=Modelica.Utilities.Files.loadResource(
      "modelica://IBPSA/Resources/weatherdata/USA_CO_Denver.Intl.AP.725650_TMY3.mos"));
  IBPSA.BoundaryConditions.WeatherData.Bus bus;

  SolarFMU.Components.Collectors.Collector collector(redeclare package Medium = Glycol, til=0.9, azi=0.2,
    gross_area=2.5, in_parallel=5, m_flow_nominal=0.15, dp_nominal=12000, limits_T_freezing=230,
    limits_T_boiling=450, samplePeriod=samplePeriod);
  SolarFMU.Components.Stores.MultiportStore store(redeclare package Medium = Water,
    redeclare package Medium_hx1 = Glycol, volume=0.9, height=1.9, T_start=313.15, dT_start=25,
    use_hx1=true, hx1_UA=900, hx1_m_flow_nominal=0.15, hx1_dp_nominal=8000,
    use_port2=true, port2_inlet_height=0.35, port2_outlet_height=0.75, port2_m_flow_nominal=0.1, port2_dp_nominal=500,
    heater1_Q_flow_max=6000, heater1_T_set=328.15, heater1_height=0.6, heater1_sensor_height=0.7,
    samplePeriod=samplePeriod);

  IBPSA.Fluid.Movers.SpeedControlled_y solarPump(redeclare package Medium = Glycol, energyDynamics=steady,
    use_riseTime=ramps, addPowerToMedium=false, per(pressure(V_flow={0, 1.5e-4, 3e-4}, dp={30000, 20000, 0})));
  IBPSA.Fluid.Sources.Boundary_pT vessel(redeclare package Medium = Glycol, nPorts=1);
  Modelica.Blocks.Logical.Hysteresis differential(uLow=3, uHigh=8, u=collector.T_sensor - store.sensor9_T);

  IBPSA.Fluid.Movers.SpeedControlled_y heatingPump(redeclare package Medium = Water, energyDynamics=steady,
    use_riseTime=ramps, addPowerToMedium=false, per(pressure(V_flow={0, 1e-4, 2e-4}, dp={15000, 10000, 0})));
  IBPSA.Fluid.HeatExchangers.Radiators.RadiatorEN442_2 radiator(redeclare package Medium = Water,
    energyDynamics=Modelica.Fluid.Types.Dynamics.FixedInitial, Q_flow_nominal=5000, T_a_nominal=323.15,
    T_b_nominal=311.15, dp_nominal=9500);
  IBPSA.Controls.Continuous.LimPID thermostat(controllerType=Modelica.Blocks.Types.SimpleController.PI, k=0.4, Ti=3600,
    u_s=if mod(time, 86400) > 21600 and mod(time, 86400) < 79200 then 294.15 else 290.15, u_m=room.T);
  Modelica.Thermal.HeatTransfer.Components.HeatCapacitor room(C=8e6, T(start=292.15, fixed=true));
  Modelica.Thermal.HeatTransfer.Components.ThermalConductor envelope(G=110);
  Modelica.Thermal.HeatTransfer.Sources.PrescribedTemperature outside;

  Modelica.Blocks.Sources.Trapezoid draws(amplitude=0.08, rising=10, width=400, falling=10, period=17280, startTime=7000);
  IBPSA.Fluid.Sources.MassFlowSource_T mains(redeclare package Medium = Water, use_m_flow_in=true, T=283.15, nPorts=1);
  IBPSA.Fluid.Sources.Boundary_pT tap(redeclare package Medium = Water, nPorts=1);

  // In kWh. The last two are counted at the ports of IBPSA's parts.
  output Real collected(start=0, fixed=true), bought(start=0, fixed=true), lost(start=0, fixed=true);
  output Real heating(start=0, fixed=true), hotWater(start=0, fixed=true);
  output Real stored = store.E_stored/3.6e6;
equation
  3.6e6*der(collected) = collector.Q_flow;
  3.6e6*der(bought) = store.heater1_P;
  3.6e6*der(lost) = store.Q_flow_loss;
  3.6e6*der(heating) = radiator.port_a.m_flow*noEvent(actualStream(radiator.port_a.h_outflow) - actualStream(radiator.port_b.h_outflow));
  3.6e6*der(hotWater) = draws.y*(inStream(tap.ports[1].h_outflow) - mains.ports[1].h_outflow);

  solarPump.y = if differential.y then 1 else 0;
  connect(weather.weaBus, bus);
  connect(bus, collector.weaBus);
  connect(solarPump.port_b, collector.port_a);
  connect(collector.port_b, store.hx1_inlet);
  connect(store.hx1_outlet, solarPump.port_a);
  connect(vessel.ports[1], solarPump.port_a);

  connect(thermostat.y, heatingPump.y);
  connect(store.port2_outlet, heatingPump.port_a);
  connect(heatingPump.port_b, radiator.port_a);
  connect(radiator.port_b, store.port2_inlet);
  connect(radiator.heatPortCon, room.port);
  connect(radiator.heatPortRad, room.port);
  connect(room.port, envelope.port_a);
  connect(envelope.port_b, outside.port);
  connect(bus.TDryBul, outside.T);

  connect(draws.y, mains.m_flow_in);
  connect(mains.ports[1], store.port1_inlet);
  connect(store.port1_outlet, tap.ports[1]);
end Combi;
