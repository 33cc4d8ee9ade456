"""What all layers share: variables and their roles, records, ports, units and time series."""
