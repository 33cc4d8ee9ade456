"""The keys that [weather], [series.NAME] and a test description's [data] share."""

from dataclasses import fields
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from ..errors import InputError, reworded
from ..tabular.timed import TimeKeys
from ..tabular.zones import fixed_offset, zone_named
from .quantities import to_si
from .sections import Names, Section


def _timezone(value: Any) -> str:
    """A zone's name, or an offset such as "UTC+1" or 1."""
    name = str(value).strip()
    with reworded(after=' An offset such as "UTC+1" is accepted too.'):
        return name if not name or fixed_offset(name) is not None else zone_named(name)


def _hours(value: Any) -> float:
    """An offset from UTC, which may be written as 1, "1 h", "+01:00" or "UTC+1"."""
    if isinstance(value, str) and (hours := fixed_offset(value)) is not None:
        return hours
    if isinstance(value, str) and value[:1].isalpha():
        raise InputError(f"'{value}' is not an offset such as \"1 h\". Give a zone's name as timezone.")
    return to_si(value, "h")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _meters(value: Any) -> Any:
    if not isinstance(value, bool) and not all(isinstance(name, str | int) for name in _listed(value)):
        raise InputError('give true, false, or the headings of the meters\' columns, as in ["water"].')
    return value if isinstance(value, bool) else [str(name) for name in _listed(value)]


Keys = TypeVar("Keys", bound=TimeKeys)
ZoneName = Annotated[str, AfterValidator(zone_named)]


class TimedSection(Section):
    """A section that describes a timed table. docs/timed-tables.md gives the meaning of each key."""

    time_format: str | None = None
    time_unit: str = ""
    timezone: Annotated[str, BeforeValidator(_timezone)] = ""
    utc_offset: Annotated[float, BeforeValidator(_hours), Field(ge=-14, le=14)] | None = None
    summer_time: ZoneName = ""
    gaps: Literal["zero", "hold"] | None = None
    missing: Annotated[list[float], BeforeValidator(_listed)] = Field([])
    cumulative: Annotated[StrictBool | Names | None, BeforeValidator(_meters)] = None

    def time_keys(self, kind: type[Keys], **others: Any) -> Keys:
        """This section's values for the reader, as a `TimeKeys` or a subclass. `others` take precedence."""
        return kind(**self.model_dump(include={field.name for field in fields(kind)}) | others)
