"""The fluid of a test loop, whose properties follow its temperature."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from ...component import ZERO_CELSIUS
from ...config.fluids import BUILT_IN_FLUIDS, PROPERTIES, CurveSection, property_curve
from ...config.settings import Settings, under
from ...core.series import Floats
from ...errors import suggest
from ...packaging.catalog import MODELS

__all__ = ["WATER", "Curve", "CurveSection", "LoopFluid", "constant_fluid", "read_fluid"]

# The specific heat of liquid water in J/(kg K), by °C, from the steam tables.
_WATER_CP = {0: 4219, 10: 4195, 20: 4184, 30: 4180, 40: 4179, 50: 4181, 60: 4185, 70: 4190, 80: 4197}
_WATER_CP |= {90: 4205, 100: 4216, 120: 4244, 140: 4283, 160: 4335, 180: 4405}


@dataclass(frozen=True)
class Curve:
    """A property that is linear between temperatures in K, and constant beyond them."""

    temperatures: Floats
    values: Floats

    def __call__(self, T: Floats | float) -> Floats:
        return np.asarray(np.interp(T, self.temperatures, self.values))


@dataclass(frozen=True)
class LoopFluid:
    """Density and specific heat."""

    density: Curve
    cp: Curve


def _water() -> LoopFluid:
    density = import_module(f"{MODELS}.physics.water").water_density
    temperatures = np.linspace(0, 180, 181) + ZERO_CELSIUS
    celsius, cp = np.array(list(_WATER_CP.items()), float).T
    densities = np.array([density(T) for T in temperatures])
    return LoopFluid(Curve(temperatures, densities), Curve(celsius + ZERO_CELSIUS, cp))


WATER = _water()


def constant_fluid(density: float, cp: float) -> LoopFluid:
    """A fluid whose properties do not change."""
    return LoopFluid(*(Curve(np.zeros(1), np.array([value])) for value in (density, cp)))


def read_fluid(settings: Settings, key: str, folder: Path) -> LoopFluid:
    """The fluid at `key`: a built-in one by name, or a table of density and cp. Water is the default."""
    own = under(settings, key)
    if key in settings:
        name = str(settings[key].value).casefold()
        if name not in BUILT_IN_FLUIDS:
            raise settings[key].error(f"there is no such fluid. {suggest(name, BUILT_IN_FLUIDS)}")
        known = BUILT_IN_FLUIDS[name]
        return WATER if name == "water" else constant_fluid(known.density, known.cp)
    for name, setting in own.items():
        if name.partition(".")[0] not in PROPERTIES and name != "concentration":
            raise setting.error(f"there is no such key. {suggest(name, [*PROPERTIES, 'concentration'])}")
    if not own:
        return WATER
    for name in PROPERTIES:
        if name not in own and not under(own, name):
            raise next(iter(own.values())).error(f"the fluid's {name} is missing. Add it.")
    return LoopFluid(*(Curve(*property_curve(own, name, folder)) for name in PROPERTIES))
