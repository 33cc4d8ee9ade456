"""Constants for the code round the FMUs. The physics, which travels inside them, has its own."""

HOUR = 3600.0  # s
DAY = 86400.0  # s
JOULES_PER_KWH = 3.6e6
STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)
