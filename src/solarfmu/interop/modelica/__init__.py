"""The Modelica package SolarFMU, whose models step the components' FMUs inside a plant."""
