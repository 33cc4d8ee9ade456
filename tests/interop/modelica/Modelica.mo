package Modelica "A stand-in with the few names of the Modelica Standard Library that the tests need"
  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
      connector IntegerInput = input Integer;
      connector IntegerOutput = output Integer;
      connector BooleanInput = input Boolean;
      connector BooleanOutput = output Boolean;
    end Interfaces;
  end Blocks;

  package Media
    package Interfaces
      partial package PartialMedium
        constant String mediumName = "unnamed";
        constant Integer nXi = 0;
        constant Integer nC = 0;
        constant Real p_default = 101325;
        constant Real X_default[1] = {1};
        constant Real cp_const, cv_const, d_const, T_min, T_max;

        record ThermodynamicState
          Real p, T;
        end ThermodynamicState;

        function setState_pTX
          input Real p, T, X[:];
          output ThermodynamicState state = ThermodynamicState(p, T);
        end setState_pTX;

        function specificEnthalpy
          input ThermodynamicState state;
          output Real h = cp_const*(state.T - 273.15);
        end specificEnthalpy;

        function specificHeatCapacityCp
          input ThermodynamicState state;
          output Real cp = cp_const;
        end specificHeatCapacityCp;

        function density
          input ThermodynamicState state;
          output Real d = d_const;
        end density;
      end PartialMedium;
    end Interfaces;

    package Water
      package ConstantPropertyLiquidWater
        extends Interfaces.PartialMedium(cp_const=4200, cv_const=4200, d_const=990, T_min=273, T_max=400);
      end ConstantPropertyLiquidWater;
    end Water;
  end Media;

  package Fluid
    package Interfaces
      connector FluidPort_a
        replaceable package Medium = Media.Interfaces.PartialMedium;
        Real p;
        flow Real m_flow;
        stream Real h_outflow, Xi_outflow[Medium.nXi], C_outflow[Medium.nC];
      end FluidPort_a;

      connector FluidPort_b
        extends FluidPort_a;
      end FluidPort_b;
    end Interfaces;
  end Fluid;

  package Thermal
    package HeatTransfer
      package Interfaces
        connector HeatPort_a
          Real T;
          flow Real Q_flow;
        end HeatPort_a;
      end Interfaces;
    end HeatTransfer;
  end Thermal;

  package Utilities
    package Files
      function loadResource
        input String uri;
        output String path;
      algorithm
        path := OpenModelica.Scripting.uriToFilename(uri);
      end loadResource;
    end Files;
  end Utilities;

  annotation (version="4.1.0", conversion(noneFromVersion="4.0.0"));
end Modelica;
