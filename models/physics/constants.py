"""Physical constants."""

STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)
