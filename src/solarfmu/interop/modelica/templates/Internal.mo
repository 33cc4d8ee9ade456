within SolarFMU;
package Internal "What the components are made of. It is not for plants, and may change"
  constant Real seepage(unit="kg/(s.Pa)") = 1e-15
    "Leak of a component that sets a flow. It is too small to matter, but gives a closed circuit a pressure";

  expandable connector WeatherBus "What a plane reads of the weather bus of IBPSA and of the libraries built on it"
    input Real HGloHor(unit="W/m2") "Global horizontal irradiance";
    input Real HDifHor(unit="W/m2") "Diffuse horizontal irradiance";
    input Real HDirNor(unit="W/m2") "Direct normal irradiance";
    input Real HHorIR(unit="W/m2") "Long-wave irradiance on the horizontal";
    input Real TDryBul(unit="K") "Air temperature";
    input Real TDewPoi(unit="K") "Dew point";
    input Real TBlaSky(unit="K") "Temperature of a black sky";
    input Real winSpe(unit="m/s") "Wind speed";
    input Real lat(unit="rad") "Latitude, north positive";
    input Real lon(unit="rad") "Longitude, east positive";
    input Real solTim(unit="s") "True solar time";
    annotation (Icon(graphics={Ellipse(extent={{-60,-60},{60,60}}, lineColor={240,170,0}, fillColor={255,204,51}, fillPattern=FillPattern.Solid)}));
  end WeatherBus;

  model Sampler "Steps an FMU at samples, and lets its outputs follow straight lines between them"
    parameter String name "Name of the component, for messages";
    parameter String folder "Where the FMU's binaries are";
    parameter String identifier "Name of the FMU's binary";
    parameter String guid "GUID of the FMU";
    parameter Real samplePeriod(unit="s") "Longest time between samples";
    parameter Real tolerance "Factor on the tolerances in the tables";
    parameter Integer passes "Most samples at one instant";
    parameter Real m_flow_small(unit="kg/s") "Flow below which a passage counts as still";

    parameter Integer integerReferences[:] "Value references of the Integer, Boolean and enumeration parameters";
    parameter Integer integers[size(integerReferences, 1)] "Their values";
    parameter Integer realReferences[:] "Value references of the Real parameters";
    parameter Real reals[size(realReferences, 1)] "Their values";
    parameter Integer nInputs, nOutputs, nEnds, nHeatPorts;
    parameter Real inputs[nInputs, 6] "For each input, the first fields of SolarfmuLine in solarfmu_substep.h";
    parameter Real outputs[nOutputs, 6] "The same for each output";
    parameter Real ends[nEnds, 5] "For each fluid port, the fields of SolarfmuEnd and the specific heat";
    parameter Integer heatPorts[nHeatPorts, 2] "For each heat port, where its temperature is in u and its power in y"
      annotation (Evaluate=true);

    input Real u[nInputs] "Each port's inflow, each port's entering temperature, and the signals";
    input Real drift[nInputs] "Integral of distance";
    output Real distance[nInputs] "From expected. For a port it is that of what passes, times the inflow";
    output Real y[nOutputs] "Each port's flow or share, each port's leaving temperature, and the signals";
    output Real conducted[nHeatPorts] "By how much each heat port's power is below y, as its temperature has left its line";
    output Real level[nOutputs] = result[5:4 + nOutputs] "y at the last sample";
    output Real outstanding = result[4] "Heat that the FMU has given its streams, and the plant has not had";
  protected
    constant Real patience(unit="s") = 300 "From then on, a signal has strayed at one tolerance, and a stream at less";
    parameter Real startTime(unit="s", fixed=false);
    FMU fmu = FMU(name, folder, identifier, guid);
    discrete Real result[4 + 2*nOutputs + 3*nInputs + nHeatPorts] "Of the last sample. OpenModelica takes no empty array from a tuple";
    Real sampled = result[1] "Its time";
    Real due = result[2] "Time at which the outputs' lines end";
    Real atOnce = result[3] "Stands for the time since the last sample until time moves on";
    Real slope[nOutputs] = result[5 + nOutputs:4 + 2*nOutputs] "Of each output's line";
    Real expected[nInputs] = result[5 + 2*nOutputs:4 + 2*nOutputs + nInputs] "Where each input's line begins";
    Real trend[nInputs] = result[5 + 2*nOutputs + nInputs:4 + 2*nOutputs + 2*nInputs] "Its slope";
    Real weight[nInputs] = result[5 + 2*nOutputs + 2*nInputs:4 + 2*nOutputs + 3*nInputs] "How much a distance from it counts";
    Boolean strayed[nInputs + nEnds] "Whether an input has been too far from its line for too long";
    Boolean wanted(start=false, fixed=true), odd(start=false, fixed=true);
  initial equation
    startTime = time;
    result = begin(fmu, time, samplePeriod, tolerance, passes, m_flow_small, integerReferences, integers,
      realReferences, reals, inputs, outputs, ends, heatPorts);
  equation
    y = level + slope*(time - sampled);
    for k in 1:nHeatPorts loop
      conducted[k] = result[4 + 2*nOutputs + 3*nInputs + k]*
        (u[heatPorts[k, 1]] - expected[heatPorts[k, 1]] - trend[heatPorts[k, 1]]*(time - sampled));
    end for;
    for i in 1:nInputs loop
      if i > nEnds and i <= 2*nEnds then
        distance[i] = max(u[i - nEnds], 0)*(u[i] - expected[i]) + min(u[i - nEnds], 0)*(y[i] - expected[i]);
      else
        distance[i] = u[i] - expected[i];
      end if;
    end for;
    // An FMU that OpenModelica has exported renews only what derivatives need before it looks for events, so the
    // relations are written out. Its host may miss one on a flow, which carries a solver's noise, so each has two.
    for i in 1:nInputs loop
      strayed[i] = abs(u[i] - expected[i] - trend[i]*(time - sampled))*weight[i]*
        noEvent(if time > sampled then min(time - sampled, if i > 2*nEnds then patience else samplePeriod) else atOnce) > 1;
    end for;
    for i in 1:nEnds loop
      strayed[nInputs + i] = abs(u[i] - expected[i])*weight[i]*(time - sampled) > 10;
    end for;
    wanted = sum(if strayed[i] then 1 else 0 for i in 1:nInputs + nEnds) > 0 or time - due >= 0;

    // A sample reads the event iteration before it, so y is part of no algebraic loop. Nothing counts
    // the iterations of sample(), which lasts for all of them in an FMU that OpenModelica has exported.
    when {sample(startTime, samplePeriod), pre(wanted) and pre(odd), pre(wanted) and not pre(odd)} then
      odd = not pre(odd);
      result = advance(fmu, time, pre(u), pre(drift), size(result, 1));
    end when;
  end Sampler;

  model FluidEnd "Where a stream meets an FMU. The component gives one equation for its flow or its pressure"
    replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
    parameter Real T_nominal(unit="K"), h_nominal(unit="J/kg"), cp(unit="J/(kg.K)");
    Modelica.Fluid.Interfaces.FluidPort_a port(redeclare final package Medium = Medium);
    Modelica.Blocks.Interfaces.RealInput m_flow(unit="kg/s") "Flow into the component";
    input Real T_leaving(unit="K"), C_leaving[Medium.nC];
    output Real T_entering(unit="K") = T_nominal + (inStream(port.h_outflow) - h_nominal)/cp;
    output Real C_entering[Medium.nC] = inStream(port.C_outflow);
  equation
    port.m_flow = m_flow;
    port.h_outflow = h_nominal + cp*(T_leaving - T_nominal);
    port.Xi_outflow = Medium.X_default[1:Medium.nXi];
    port.C_outflow = C_leaving;
  end FluidEnd;

  model HeatEnd "Where a heat port meets an FMU. The component gives one equation for its temperature or its heat"
    Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a port;
    Modelica.Blocks.Interfaces.RealInput T(unit="K");
  equation
    port.T = T;
  end HeatEnd;

  class FMU "An instance of an FMU, with what it owes the plant"
    extends ExternalObject;

    function constructor
      input String name, folder, identifier, guid;
      output FMU fmu;
    external "C" fmu = solarfmu_new(name, folder, identifier, guid)
      annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
    end constructor;

    function destructor
      input FMU fmu;
    external "C" solarfmu_delete(fmu)
      annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
    end destructor;
  end FMU;

  impure function begin "Initialize the FMU, and give its first outputs"
    input FMU fmu;
    input Real t, samplePeriod, tolerance;
    input Integer passes;
    input Real m_flow_small;
    input Integer integerReferences[:], integers[:], realReferences[:];
    input Real reals[:], inputs[:, 6], outputs[:, 6], ends[:, 5];
    input Integer heatPorts[:, 2];
    output Real result[4 + 2*size(outputs, 1) + 3*size(inputs, 1) + size(heatPorts, 1)];
  external "C" solarfmu_begin(fmu, t, samplePeriod, tolerance, passes, m_flow_small, integerReferences, integers,
    size(integers, 1), realReferences, reals, size(reals, 1), inputs, size(inputs, 1), outputs, size(outputs, 1), ends,
    size(ends, 1), heatPorts, size(heatPorts, 1), result)
    annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
  end begin;

  impure function advance "Take a sample"
    input FMU fmu;
    input Real t, u[:], drift[:];
    input Integer n;
    output Real result[n];
  external "C" solarfmu_sample(fmu, t, u, drift, result)
    annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
  end advance;

  function pressureDrop "It rises with the square of the flow, and passes smoothly through 0 below a tenth of the nominal flow"
    input Real m_flow(unit="kg/s"), m_flow_nominal(unit="kg/s"), dp_nominal(unit="Pa");
    output Real dp(unit="Pa");
  algorithm
    dp := dp_nominal*m_flow/m_flow_nominal*sqrt(((m_flow/m_flow_nominal)^2 + 0.01)/1.01);
    annotation (Inline=true, smoothOrder=2);
  end pressureDrop;

  function leak "Too small to matter. It gives a passage a pressure if nothing else does, as when it is left open"
    input Real dp(unit="Pa") "Above the reference";
    output Real m_flow(unit="kg/s");
  algorithm
    m_flow := 1e-5*seepage*dp;
    annotation (Inline=false, smoothOrder=2);
  end leak;

  function element
    input Integer values[:], i;
    output Integer value;
  algorithm
    value := values[i];
  end element;

  function anyUnit "A value as it is, so that a tool infers no one unit for all elements of a vector"
    input Real x;
    output Real y;
  algorithm
    y := x;
    annotation (Inline=true);
  end anyUnit;
end Internal;
