"""The fluid of a test loop, whose properties follow its temperature."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from ...catalog import MODELS
from ...component import ZERO_CELSIUS
from ...errors import InputError, suggest
from ...master.series import Floats
from ...quantities import conversion, to_si
from ...scenario.document import Settings, under
from ...scenario.sections import BUILT_IN_FLUIDS, Section, read_section
from ...tabular.numbers import read_number_rows

# The specific heat of liquid water in J/(kg K), by °C, from the steam tables.
_WATER_CP = {0: 4219, 10: 4195, 20: 4184, 30: 4180, 40: 4179, 50: 4181, 60: 4185, 70: 4190, 80: 4197}
_WATER_CP |= {90: 4205, 100: 4216, 120: 4244, 140: 4283, 160: 4335, 180: 4405}
_PROPERTIES = {"density": ("kg/m3", 0.1, 2e4), "cp": ("J/(kg.K)", 100.0, 2e4)}


@dataclass(frozen=True)
class Curve:
    """A property that is linear between temperatures in K, and constant beyond them."""

    temperatures: Floats
    values: Floats

    def __call__(self, T: Floats | float) -> Floats:
        return np.asarray(np.interp(T, self.temperatures, self.values))


@dataclass(frozen=True)
class Fluid:
    """Density and specific heat."""

    density: Curve
    cp: Curve


def _water() -> Fluid:
    density = import_module(f"{MODELS}.physics.water").water_density
    temperatures = np.linspace(0, 180, 181) + ZERO_CELSIUS
    celsius, cp = np.array(list(_WATER_CP.items()), float).T
    return Fluid(
        Curve(temperatures, np.array([density(T) for T in temperatures])), Curve(celsius + ZERO_CELSIUS, cp)
    )


WATER = _water()


class CurveSection(Section):
    """A property as a file with two columns: °C, and the value in `unit`."""

    file: str
    unit: str


def constant_fluid(density: float, cp: float) -> Fluid:
    """A fluid whose properties do not change."""
    return Fluid(*(Curve(np.zeros(1), np.array([value])) for value in (density, cp)))


def read_fluid(settings: Settings, key: str, folder: Path) -> Fluid:
    """The fluid at `key`: a built-in one by name, or a table of density and cp. Water is the default."""
    own = under(settings, key)
    if key in settings:
        name = str(settings[key].value).casefold()
        if name not in BUILT_IN_FLUIDS:
            raise settings[key].place.error(f"there is no such fluid. {suggest(name, BUILT_IN_FLUIDS)}")
        known = BUILT_IN_FLUIDS[name]
        return WATER if name == "water" else constant_fluid(known.density, known.cp)
    for name, setting in own.items():
        if name.partition(".")[0] not in _PROPERTIES:
            raise setting.place.error(f"there is no such key. {suggest(name, _PROPERTIES)}")
    if not own:
        return WATER
    for name in _PROPERTIES:
        if name not in own and not under(own, name):
            raise next(iter(own.values())).place.error(f"the fluid's {name} is missing. Add it.")
    return Fluid(
        *(_read_curve(settings, f"{key}.{name}", folder, *spec) for name, spec in _PROPERTIES.items())
    )


def _read_curve(settings: Settings, key: str, folder: Path, unit: str, low: float, high: float) -> Curve:
    place = (settings.get(key) or next(iter(under(settings, key).values()))).place
    section = None if key in settings else read_section(CurveSection, settings, key)
    with place.blamed():
        if section is None:
            curve = Curve(np.zeros(1), np.array([to_si(settings[key].value, unit)]))
        else:
            rows = read_number_rows(folder / section.file)
            for line, row in rows:
                if len(row) != 2:
                    raise InputError(f"{section.file}, line {line}: give a temperature in °C and one value.")
            celsius, values = np.array(sorted(row for _, row in rows)).T
            curve = Curve(celsius + ZERO_CELSIUS, values * conversion(section.unit, unit)[0])
        if curve.values.min() < low or curve.values.max() > high:
            raise InputError(f"this is not between {low:g} and {high:g} {unit}. Check the unit.")
    return curve
