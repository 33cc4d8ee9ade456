"""Tables that have fixed keys, checked by pydantic."""

from functools import partial
from typing import Annotated, Any, TypeVar, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from ..errors import suggest
from ..tabular.in_memory import InMemory
from .location import SourceLocation
from .quantities import to_si
from .settings import Settings, under


def in_unit(unit: str) -> BeforeValidator:
    """A validator that accepts a number in `unit`, or text with any unit of the same kind."""
    return BeforeValidator(partial(to_si, unit=unit))


# Lets a user write a choice, whose options are in lower case, in any letter case.
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
# A file's name, or the name that messages give to a DataFrame that replaces the file.
FileName = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, InMemory) else value)]
# One name, or a list of them.
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Section(BaseModel):
    """A table that takes no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Section)


def read_section(kind: type[S], settings: Settings, key: str, defaults: dict[str, Any] | None = None) -> S:
    """Read and check one table of the settings.

    Args:
        kind: The section's class.
        settings: All the settings.
        key: The table's dotted name.
        defaults: Values for keys that the table does not give.

    Raises:
        InputError: A key is unknown or missing, or its value is invalid.
    """
    own = under(settings, key)
    if key in settings:
        raise settings[key].error(f"this is a table. Write [{key}], and its keys below.")
    values: dict[str, Any] = dict(defaults or {})
    locations: dict[str, SourceLocation] = {}
    for name, setting in own.items():
        head, _, item = name.partition(".")
        if head not in kind.model_fields:
            raise setting.error(f"there is no such key. {suggest(head, kind.model_fields)}")
        if bool(item) != (get_origin(kind.model_fields[head].annotation) is dict):
            raise setting.error("this takes one value." if item else "this takes a table, { name = ... }.")
        values[head] = {**values.get(head, {}), item: setting.value} if item else setting.value
        locations.setdefault(head, setting.location)
    try:
        return kind.model_validate(values)
    except ValidationError as errors:
        error = errors.errors()[0]
        name = str(error["loc"][0])
        if name not in locations:
            table = SourceLocation(next(iter(locations.values())).file, key)
            raise table.error(f"'{name}' is missing. Add it.") from None
        cause = error.get("ctx", {}).get("error")
        text = error["msg"].replace("Input should", "It must").replace("List should", "It must")
        raise locations[name].error(str(cause or f"{values[name]!r} will not do. {text}.")) from None
