"""The one table of roles. A role tells scenarios, reports and exports what a variable is for.

A role is written "family:name". The manual's page of roles is generated from this table.
"""

from typing import NamedTuple

from ..errors import InputError, suggest
from .units import base_exponents


class Role(NamedTuple):
    """Which kind of variable takes a role, in which unit, and what the role means."""

    kind: str
    unit: str
    meaning: str


# In a role that ends in NAME, that word stands for another variable, in the same group or one round it.
ROLES = {
    "energy:incident": Role("output", "W", "Sunlight on a collector. It is outside the balance."),
    "energy:collected": Role("output", "W", "Heat gained from the sun or the air."),
    "energy:auxiliary": Role("output", "W", "Heat or compressor work that is paid for."),
    "energy:gains": Role("output", "W", "Any other heat that enters, such as a pump's."),
    "energy:load": Role("output", "W", "Heat that meets a demand."),
    "energy:losses": Role("output", "W", "Heat lost to the surroundings."),
    "energy:dumped": Role("output", "W", "Heat that is thrown away, or delivered beyond the demand."),
    "energy:stored": Role("output", "J", "Heat content. Its change enters the balance."),
    "energy:parasitic": Role("output", "W", "Electricity for pumps and fans. It is outside the balance."),
    "energy:unmet": Role("output", "W", "Demand that was not served. It is outside the balance."),
    "weather:T_air": Role("input", "K", "Temperature of the outdoor air."),
    "weather:T_dew": Role("input", "K", "Dew point of the outdoor air."),
    "weather:T_sky": Role("input", "K", "Radiative temperature of the sky."),
    "weather:T_mains": Role("input", "K", "Temperature of the mains water."),
    "weather:wind_speed": Role("input", "m/s", "Wind speed at the collector."),
    "weather:G_horizontal": Role("input", "W/m2", "Global irradiance on the horizontal."),
    "weather:G_beam": Role("input", "W/m2", "Beam irradiance on the plane."),
    "weather:G_sky": Role("input", "W/m2", "Diffuse irradiance from the sky on the plane."),
    "weather:G_ground": Role("input", "W/m2", "Irradiance reflected by the ground onto the plane."),
    "weather:G_plane": Role("input", "W/m2", "Total irradiance on the plane."),
    "weather:incidence": Role("input", "rad", "Angle of incidence of the beam on the plane."),
    "weather:longitudinal": Role("input", "rad", "That angle, projected along the slope of the plane."),
    "weather:transverse": Role("input", "rad", "That angle, projected across the slope of the plane."),
    "weather:E_longwave": Role("input", "W/m2", "Long-wave irradiance on the plane."),
    "plane:tilt": Role("parameter", "rad", "Tilt of the plane for which the weather is computed."),
    "plane:azimuth": Role(
        "parameter", "rad", "Azimuth of that plane. If it is not set, it faces the equator."
    ),
    "plane:irradiance": Role("output", "W/m2", "Irradiance that the summary reports as irradiation."),
    "fluid:cp": Role("parameter", "J/(kg.K)", "Specific heat. The circuit's fluid sets it."),
    "fluid:density": Role("parameter", "kg/m3", "Density. The circuit's fluid gives its default."),
    "fluid:driver": Role("output", "kg/s", "The outlet flow of the component that sets its circuit's flow."),
    "fluid:cross": Role("input", "kg/s", "Extra flow into a store's port that leaves by its other ports."),
    "stream:NAME": Role("output", "", "A mean that is weighted by the output NAME, such as a flow."),
    "heat:NAME": Role("input", "W", "An array. Element i heats the node whose temperature is NAME[i]."),
    "limit:freezing_point": Role("parameter", "K", "Freezing point. The circuit's fluid gives its default."),
    "limit:boiling_point": Role("parameter", "K", "Boiling point. The circuit's fluid gives its default."),
    "limit:frost": Role("output", "s", "Time so far for which the fluid was below its freezing point."),
    "limit:boiling": Role("output", "s", "Time so far for which the fluid was above its boiling point."),
    "limit:stagnation": Role("output", "s", "Time so far for which a collector has stagnated."),
    "limit:lowest": Role("output", "K", "Lowest temperature of the fluid so far."),
    "limit:highest": Role("output", "K", "Highest temperature of the fluid so far."),
    "limit:drainer": Role("parameter", "", "Marks a component that drains its circuit when the flow stops."),
    "limit:drains": Role("parameter", "", "solarfmu sets it to true in a drain-back circuit."),
    "pump:time": Role("output", "s", "Time so far for which a pump has run."),
    "pump:starts": Role("output", "", "Number of a pump's starts so far."),
    "calendar:year": Role("parameter", "", "solarfmu sets it to the year of real weather."),
    "calendar:summer_start": Role("parameter", "s", "solarfmu sets it to the start of summer time."),
    "calendar:summer_end": Role("parameter", "s", "solarfmu sets it to the end of summer time."),
    "calendar:summer_shift": Role("parameter", "s", "solarfmu sets it to the shift of summer time."),
    "clock:time_of_day": Role("parameter", "s", 'Seconds since midnight, which a scenario gives as "18:30".'),
    "profile:top_down": Role("output", "K", "An array of layer temperatures, which the report draws."),
    "summary:figure": Role("output", "", "Its last value is listed in the summary."),
    "summary:warning": Role("output", "", "Its last value is listed, and gives a warning unless it is 0."),
    "summary:warning_only": Role("output", "", "Its last value only gives a warning, unless it is 0."),
}
RENAMED = {"summary:doubt": "summary:warning_only"}  # released spellings, which FMUs also hold

ENERGY_IN = ("collected", "auxiliary", "gains")
ENERGY_OUT = ("load", "losses", "dumped")
TERMS = ("incident", *ENERGY_IN, *ENERGY_OUT, "stored_change", "parasitic", "unmet")


def units_in(family: str) -> dict[str, str]:
    """The unit of each role of a family, by the name after the colon."""
    return {key.partition(":")[2]: role.unit for key, role in ROLES.items() if key.startswith(f"{family}:")}


def named_variable(role: str) -> str:
    """The variable that a role such as "stream:m_flow" names. For other roles it is empty."""
    family, _, name = role.partition(":")
    return name if f"{family}:NAME" in ROLES else ""


def checked_role(role: str, kind: str, unit: str) -> str:
    """A declared role in today's spelling. It is refused if it is unknown, or does not suit its variable."""
    role = RENAMED.get(str(role), str(role))
    family, _, name = role.partition(":")
    known = ROLES.get(f"{family}:NAME" if named_variable(role) else role)
    if known is None and (noun := {"energy": "energy term", "weather": "weather signal"}.get(family)):
        raise InputError(f"there is no {noun} '{name}'. {suggest(name, units_in(family))}")
    if known is None:
        raise InputError(f"there is no role '{role}'. {suggest(role, ROLES)}")
    if (kind == "output") != (known.kind == "output"):
        raise InputError(f"the role '{role}' is for {known.kind}s. Declare it as one, or remove the role.")
    if known.unit and unit not in ("", "1") and base_exponents(unit) != base_exponents(known.unit):
        raise InputError(f"the role '{role}' is for a variable in {known.unit}, but this one is in {unit}.")
    return role
