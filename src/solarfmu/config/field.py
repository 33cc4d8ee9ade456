"""The table `field` of a collector, in a scenario or in a test description."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator
from pydantic import Field as Key

from ..weather.field import CollectorField
from ..weather.sun import Plane
from .horizon import angles_of, by_azimuth, series_in
from .quantities import to_si
from .sections import Section, in_unit, read_section
from .settings import Setting, Settings, under
from .values import as_list

_RIGHT = math.pi / 2 + 1e-12
_LOWEST_HORIZON = math.radians(-5.001)
# A key, and the key without which it has no effect
_NEEDS = {"horizon_azimuths": "horizon", "max_angle": "tracking", "backtracking": "tracking"}


def _angles(value: Any) -> list[float]:
    return [to_si(item, "rad") for item in as_list(value) or [value]]


Length = Annotated[float, in_unit("m"), Key(gt=0, le=1e4)]


class FieldSection(Section):
    """The keys of `field`. `angle` names the series and column that hold a tracker's logged rotation."""

    rows: Annotated[int, Key(ge=1, le=100_000)] = 1
    pitch: Length = 0.0
    width: Length = 0.0
    ground_slope: Annotated[float, in_unit("rad")] = 0.0
    horizon: Annotated[list[float], BeforeValidator(_angles)] = Key(default=[])
    horizon_azimuths: Annotated[list[float], BeforeValidator(_angles)] = Key(default=[])
    tracking: bool = False
    max_angle: Annotated[float, in_unit("rad")] = math.pi / 2
    backtracking: bool = False
    angle: str = ""

    @property
    def matters(self) -> bool:
        """Whether the field has shade or tracking, and so differs from a fixed, unshaded plane."""
        return self.rows > 1 or bool(self.horizon) or self.tracking

    def on(self, plane: Plane) -> CollectorField:
        """Build the field for collectors that lie in `plane`. For a tracker, that is the position at rest."""
        count = len(self.horizon)
        azimuths = self.horizon_azimuths or [2 * math.pi * i / count for i in range(count)]
        same = self.model_dump(exclude={"horizon", "horizon_azimuths", "angle"})
        elevations = (max(elevation, 0.0) for elevation in self.horizon)  # a lower one hides no sky
        return CollectorField(plane, horizon=tuple(zip(azimuths, elevations, strict=True)), **same)


def read_field(settings: Settings, tilt: float, *, logged: bool = False) -> FieldSection:
    """Read and check the table "field". `logged` says that test data give the tracker's rotation."""
    settings = _with_series_listed(settings)
    field, own = read_section(FieldSection, settings, "field"), under(settings, "field")
    logged = logged or bool(field.angle)
    field = field.model_copy(update={"tracking": field.tracking or (logged and "tracking" not in own)})
    for key, words in _mistakes(field, own, tilt, logged).items():
        raise own[key].error(words)
    return field


def _with_series_listed(settings: Settings) -> Settings:
    """The settings, with a horizon that is a pandas Series as lists of elevations and azimuths."""
    settings, own = dict(settings), under(settings, "field")
    if (given := own.get("horizon_azimuths")) and (data := series_in(given.value)):
        with given.location.in_errors():
            settings["field.horizon_azimuths"] = Setting(angles_of(data), given.location)
    if (horizon := own.get("horizon")) and (data := series_in(horizon.value)):
        with horizon.location.in_errors():
            elevations, azimuths = by_azimuth(data)
        settings["field.horizon"] = Setting(elevations, horizon.location)
        if azimuths and given and given.location.layer >= horizon.location.layer:
            raise given.error("the index of the horizon's Series gives the azimuths. Remove this.")
        if azimuths:
            settings["field.horizon_azimuths"] = Setting(azimuths, horizon.location)
    return settings


def _mistakes(field: FieldSection, own: Mapping[str, Any], tilt: float, logged: bool) -> dict[str, str]:
    """A message for each key that is wrong. A value that a later layer switches off is not a mistake."""
    found = {
        key: f"this has no effect without {needed}. Add that, or remove this."
        for key, needed in _NEEDS.items()
        if key in own and needed not in own and not getattr(field, needed)
    }
    if logged:
        overruled = ("max_angle", "backtracking", *["tracking"] * (not field.tracking))
        words = "the tracker's angle is logged, so this has no effect. Remove one of them."
        found |= {key: words for key in overruled if key in own}
    if "rows" not in own:
        words = "give the number of rows too, as in rows = 4."
        found |= {key: words for key in ("pitch", "width", "ground_slope", "backtracking") if key in own}
    elif (field.rows > 1 or field.backtracking) and not (field.pitch and field.width):
        found["rows"] = 'rows need their pitch, and their width up the slope, as in pitch = "3.1 m".'
    elif field.rows > 1 and field.pitch < field.width * (1.0 if field.tracking else abs(math.cos(tilt))):
        found["pitch"] = f"rows of {field.width:g} m would overlap. Give the distance from axis to axis."
    if abs(field.ground_slope) > math.radians(60.001):
        found["ground_slope"] = "this must be from -60 to 60 deg."
    if not 0 < field.max_angle <= _RIGHT:
        found["max_angle"] = "this must be above 0, and at most 90 deg."
    if not all(_LOWEST_HORIZON <= elevation <= _RIGHT for elevation in field.horizon):
        found["horizon"] = "each elevation must be from 0 to 90 deg, or down to -5 deg from a hill."
    azimuths = field.horizon_azimuths
    if azimuths and field.horizon and len(azimuths) != len(field.horizon):
        found["horizon_azimuths"] = f"give one for each of the {len(field.horizon)} elevations."
    elif not all(0 <= azimuth <= 4 * _RIGHT for azimuth in azimuths) or azimuths != sorted(set(azimuths)):
        found["horizon_azimuths"] = "they must rise, from 0 to 360 deg."
    return found
