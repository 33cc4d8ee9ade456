"""What uses the heat: taps, buildings, chillers and processes."""
