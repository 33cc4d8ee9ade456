"""The properties of a fluid: built in, given as constants, or read from a file."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from ..component import T_MAX, ZERO_CELSIUS
from ..core.conversion import conversion
from ..core.series import Floats
from ..errors import InputError
from ..tabular.fluid_table import read_property
from .keys import Outline
from .quantities import to_si
from .sections import Section, in_unit, outline_of, read_section
from .settings import Settings, under

# The unit of each property, and its lowest and highest plausible value.
PROPERTIES = {"density": ("kg/m3", 0.1, 2e4), "cp": ("J/(kg.K)", 100.0, 2e4)}
_PLAUSIBLE = {name: Field(ge=low, le=high) for name, (_, low, high) in PROPERTIES.items()}


class Fluid(Section):
    """The table [fluids.NAME]. By default, a fluid freezes and boils as water does at 1 atm."""

    cp: Annotated[float, in_unit("J/(kg.K)"), _PLAUSIBLE["cp"]]
    density: Annotated[float, in_unit("kg/m3"), _PLAUSIBLE["density"]] = 1000.0
    freezing_point: Annotated[float, in_unit("K"), Field(ge=0, le=T_MAX)] = ZERO_CELSIUS
    boiling_point: Annotated[float, in_unit("K"), Field(ge=0, le=T_MAX)] = ZERO_CELSIUS + 100


# "glycol" stands for about 40 % propylene glycol in water, near 50 °C, in a circuit at 3 bar absolute.
BUILT_IN_FLUIDS = {
    "water": Fluid(cp=4180, density=1000),
    "glycol": Fluid.model_construct(
        cp=3800.0, density=1020.0, freezing_point=ZERO_CELSIUS - 21, boiling_point=ZERO_CELSIUS + 137
    ),
}


class CurveSection(Section):
    """A property as a file of °C and values in `unit`."""

    file: str
    unit: str


# The keys that describe a fluid's properties
PROPERTY_KEYS: dict[str, Outline] = {"concentration": {}} | dict.fromkeys(
    PROPERTIES, outline_of(CurveSection)
)


def property_curve(fluid: Settings, name: str, folder: Path | None = None) -> tuple[Floats, Floats]:
    """Temperatures in K and SI values of one of a fluid's PROPERTIES, which is a constant or a file."""
    unit, low, high = PROPERTIES[name]
    location = (fluid.get(name) or next(iter(under(fluid, name).values()))).location
    share, percent = fluid.get("concentration"), None
    if share:
        with share.location.in_errors():
            if not 0 <= (percent := 100 * to_si(share.value, "1")) <= 100:
                raise InputError('this is not from 0 to 1. Write it as in "30 %".')
            if all(one in fluid or not under(fluid, one) for one in PROPERTIES):
                raise InputError("no property comes from a file, so this has no effect. Remove it.")
    section = None if name in fluid else read_section(CurveSection, fluid, name)
    with location.in_errors():
        if section is None:
            celsius, values = np.zeros(1), np.array([to_si(fluid[name].value, unit)])
        else:
            celsius, values = read_property((folder or location.folder) / section.file, percent)
            values = values * conversion(section.unit, unit)[0]
        if values.min() < low or values.max() > high:
            raise InputError(f"this is not between {low:g} and {high:g} {unit}. Check the unit.")
    return celsius + ZERO_CELSIUS, values
