within SolarFMU;
package Internal "What the components are made of. It is not for plants, and may change"
  constant Real seepage(unit="kg/(s.Pa)") = 1e-15
    "Leak of a component that sets a flow. It is too small to matter, but gives a closed circuit a pressure";

  model Sampler "Steps an FMU at samples, and holds its outputs between them"
    parameter String name "Name of the component, for messages";
    parameter String identifier "Name of the FMU's binary";
    parameter String guid "GUID of the FMU";
    parameter Real samplePeriod(unit="s") "Time between samples";
    parameter Integer passes "Event iterations of a sample in which the outputs are renewed";
    parameter Real m_flow_small(unit="kg/s") "Flow below which a passage counts as still";

    parameter Integer integerReferences[:] "Value references of the Integer, Boolean and enumeration parameters";
    parameter Integer integers[size(integerReferences, 1)] "Their values";
    parameter Integer realReferences[:] "Value references of the Real parameters";
    parameter Real reals[size(realReferences, 1)] "Their values";
    parameter Integer inputs[:, 2] "Value reference and flags of each input signal";
    parameter Real ranges[nInputs, 2] "Its bounds";
    parameter Integer outputs[:, 2] "Value reference and flags of each output signal";
    parameter Integer ends[:, 6] "For each fluid port, the fields of SolarfmuEnd in solarfmu_sampler.h";
    parameter Integer watched[:] "The ports whose flow the plant sets, one of each passage";
    final parameter Integer nInputs = size(inputs, 1);
    final parameter Integer nOutputs = size(outputs, 1);
    final parameter Integer nEnds = size(ends, 1);

    input Real u[nInputs + 2*nEnds] "The signals, each port's inflow, and each port's entering temperature";
    input Real drift[size(u, 1)] "Integral of u - seen, in which a temperature is weighted by its inflow";
    discrete output Real seen[size(u, 1)] "u in the last pass";
    discrete output Real y[nOutputs + 2*nEnds] "The signals, each port's flow or share, and its leaving temperature";
  protected
    parameter Real startTime(unit="s", fixed=false);
    FMU fmu = FMU(name, Modelica.Utilities.Files.loadResource("modelica://SolarFMU/Resources/Library"), identifier, guid);
    Integer direction[size(watched, 1)] "Sign of the flow";
    Integer turns(start=0, fixed=true) "Number of flows that have just started, stopped or reversed";
    Integer pass(start=0, fixed=true) "Number of the pass, or 0 between samples";
  initial equation
    startTime = time;
    seen = zeros(size(u, 1));
    pre(direction) = zeros(size(watched, 1));
    y = begin(fmu, time, samplePeriod, m_flow_small, integerReferences, integers, realReferences, reals, inputs,
      ranges, outputs, ends);
  equation
    for i in 1:size(watched, 1) loop
      direction[i] = if u[nInputs + watched[i]] > m_flow_small then 1
        elseif u[nInputs + watched[i]] < -m_flow_small then -1 else 0;
    end for;
    turns = sum(if direction[i] <> pre(direction[i]) then 1 else 0 for i in 1:size(watched, 1));
    pass = if sample(startTime, samplePeriod) then 1
      elseif pre(pass) > 0 and pre(pass) < passes then pre(pass) + 1
      elseif pre(pass) == 0 and pre(turns) > 0 then 1 else 0;

    // Each pass reads the inputs of the one before, so no output is part of an algebraic loop.
    when {pass > 0 and not isEven(pass), pass > 0 and isEven(pass)} then
      seen = pre(u);
      y = advance(fmu, time, seen, pre(drift), size(y, 1));
    end when;
  end Sampler;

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
    input Real t, samplePeriod, m_flow_small;
    input Integer integerReferences[:], integers[:], realReferences[:];
    input Real reals[:];
    input Integer inputs[:, 2];
    input Real ranges[:, 2];
    input Integer outputs[:, 2], ends[:, 6];
    output Real y[size(outputs, 1) + 2*size(ends, 1)];
  external "C" solarfmu_begin(fmu, t, samplePeriod, m_flow_small, integerReferences, integers, size(integers, 1),
    realReferences, reals, size(reals, 1), inputs, ranges, size(inputs, 1), outputs, size(outputs, 1), ends,
    size(ends, 1), y)
    annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
  end begin;

  impure function advance "One pass of a sample"
    input FMU fmu;
    input Real t, u[:], drift[:];
    input Integer n;
    output Real y[n];
  external "C" solarfmu_sample(fmu, t, u, drift, y)
    annotation (Include="#include \"solarfmu_sampler.h\"", IncludeDirectory="modelica://SolarFMU/Resources/Include");
  end advance;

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

  function isEven "A function, since mod in an equation would be watched for events"
    input Integer n;
    output Boolean even;
  algorithm
    even := mod(n, 2) == 0;
  end isEven;
end Internal;
