"""The formats of other tools: SSP packages, a whole system as one FMU, and Modelica models."""
