"""Gives the parts of a circuit the properties of its fluid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..component import ZERO_CELSIUS
from ..errors import InputError
from ..master.series import Floats
from ..master.system import Ref
from ..ports import fluid_property
from ..quantities import conversion, to_si
from ..tabular.fluid_table import read_property
from .document import Settings, names_in, under
from .model import Part
from .place import Place, Setting
from .sections import BUILT_IN_FLUIDS, Fluid, Section, read_section
from .values import WATER_DENSITY

# name: its unit, and the range in which it is believed
PROPERTIES = {"density": ("kg/m3", 0.1, 2e4), "cp": ("J/(kg.K)", 100.0, 2e4)}


class CurveSection(Section):
    """A property as a file of °C and values in `unit`."""

    file: str
    unit: str


def property_curve(fluid: Settings, name: str, folder: Path | None = None) -> tuple[Floats, Floats]:
    """Temperatures in K and SI values of one of a fluid's PROPERTIES, which is a constant or a file."""
    unit, low, high = PROPERTIES[name]
    place = (fluid.get(name) or next(iter(under(fluid, name).values()))).place
    share, percent = fluid.get("concentration"), None
    if share:
        with share.place.blamed():
            if not 0 <= (percent := 100 * to_si(share.value, "1")) <= 100:
                raise InputError('this is not from 0 to 1. Write it as in "30 %".')
            if all(one in fluid or not under(fluid, one) for one in PROPERTIES):
                raise InputError("no property comes from a file, so this has no effect. Remove it.")
    section = None if name in fluid else read_section(CurveSection, fluid, name)
    with place.blamed():
        if section is None:
            celsius, values = np.zeros(1), np.array([to_si(fluid[name].value, unit)])
        else:
            celsius, values = read_property((folder or place.folder) / section.file, percent)
            values = values * conversion(section.unit, unit)[0]
        if values.min() < low or values.max() > high:
            raise InputError(f"this is not between {low:g} and {high:g} {unit}. Check the unit.")
    return celsius + ZERO_CELSIUS, values


def _with_files_read(settings: Settings, key: str) -> Settings:
    """A fluid's settings, with each property that is a file as its value at the fluid's `temperature`."""
    own = under(settings, key)
    filed = [name for name in PROPERTIES if under(own, name)]
    if not filed:
        return settings
    if not (at := own.get("temperature")):
        raise own[f"{filed[0]}.{next(iter(under(own, filed[0])))}"].place.error(
            'in a scenario a property is constant. Say where to read it, as in temperature = "50 degC".'
        )
    curves = {name: property_curve(own, name) for name in filed}
    with at.place.blamed():
        T = to_si(at.value, "K")
        if not all(kelvin[0] <= T <= kelvin[-1] for kelvin, _ in curves.values()):
            raise InputError("the fluid's tables do not reach this temperature. Give one within them.")
    rest = {
        k: s for k, s in own.items() if k.partition(".")[0] not in (*filed, "temperature", "concentration")
    }
    rest |= {name: Setting(float(np.interp(T, *curve)), at.place) for name, curve in curves.items()}
    return {f"{key}.{name}": setting for name, setting in rest.items()}


def read_fluids(settings: Settings) -> dict[str, Fluid]:
    """The built-in fluids and a scenario's own. A table with a built-in one's name changes what it gives."""
    fluids, written = dict(BUILT_IN_FLUIDS), names_in(settings, "fluids")
    for name in written:
        known = name.lower() if name.lower() in fluids and name.lower() not in written else name
        built_in = {k: f"{x!r} K" if k.endswith("_point") else x for k, x in fluids.get(known, ())}
        fluids[known] = read_section(
            Fluid, _with_files_read(settings, f"fluids.{name}"), f"fluids.{name}", built_in
        )
    return fluids


class Filler:
    """It remembers which fluid each part has been given."""

    def __init__(self) -> None:
        self._filled: dict[Ref, tuple[str, str]] = {}  # cp: the fluid and the circuit that set it

    def fill(self, part: Part, port: str, circuit: str, name: str, fluid: Fluid, place: Place) -> None:
        """Set what is declared beside the cp of a port, and weigh the flows that were written as volumes."""
        properties = part.family("fluid")
        cp = fluid_property(properties, port, "cp")
        if cp is None:
            return
        other, where = self._filled.setdefault(Ref(part.name, cp.name), (name, circuit))
        if other != name:
            raise InputError(
                f"two fluids meet in {part.name}: {name} here and {other} from the circuit '{where}'. "
                "Use one fluid in both, or put a heat exchanger between them."
            )
        if (own := part.values.get(cp.name)) and abs(own.value - fluid.cp) > 1e-9 * fluid.cp:
            raise InputError(
                f"two fluids meet in {part.name}: {name} has a cp of {fluid.cp:g} J/(kg K), and "
                f"{own.place.key} is {own.value:g}. Remove that, and set cp in [fluids.{name}]."
            )
        part.values[cp.name] = Setting(fluid.cp, place)
        rho = fluid.density
        if density := fluid_property(properties, port, "density"):
            rho = part.values.setdefault(density.name, Setting(rho, place)).value
        for key, variable in part.family("limit").items():
            role = variable.role_in("limit")
            if role in Fluid.model_fields and fluid_property(properties, key, "cp") == cp:
                part.values.setdefault(key, Setting(getattr(fluid, role), place))
        for key, flow in part.values.items():
            if flow.by_volume and fluid_property(properties, key, "cp") == cp:
                part.values[key] = Setting(flow.value * rho / WATER_DENSITY, flow.place)


def drain(parts: Sequence[Part], place: Place) -> None:
    """If one of a circuit's parts drains it, tell the others that they are empty while it stands."""
    if any(part.with_role("limit:drainer") for part in parts):
        for part in parts:
            if drains := part.with_role("limit:drains"):
                part.values.setdefault(drains.name, Setting(1.0, place))
