"""Tables that have fixed keys, checked by pydantic."""

from functools import partial
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from ..errors import spelled, suggest
from ..tabular.in_memory import InMemory
from .keys import NamedValues, Outline, split_key
from .location import SourceLocation
from .quantities import to_si
from .settings import Settings, under


def in_unit(unit: str) -> BeforeValidator:
    """A validator that accepts a number in `unit`, or text with any unit of the same kind."""
    return BeforeValidator(partial(to_si, unit=unit))


# A file's name, or the name that messages give to a DataFrame that replaces the file.
FileName = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, InMemory) else value)]
# One name, or a list of them.
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Section(BaseModel):
    """A table that takes no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Section)


def outline_of(kind: type[Section]) -> dict[str, Outline]:
    """The keys of a section, for `flatten`."""
    return {name: NamedValues() if _takes_names(kind, name) else {} for name in kind.model_fields}


def _takes_names(kind: type[Section], key: str) -> bool:
    return get_origin(kind.model_fields[key].annotation) is dict


def _has_unit(kind: type[Section], key: str) -> bool:
    validators = (getattr(one, "func", None) for one in kind.model_fields[key].metadata)
    return any(isinstance(one, partial) and one.keywords["unit"] not in ("1", "d") for one in validators)


def _choice(value: Any, annotation: Any) -> Any:
    """A value in the letter case of the option that it spells, if the annotation has options."""
    if get_origin(annotation) is Literal:
        return spelled(value, get_args(annotation)) if isinstance(value, str) else value
    for inner in get_args(annotation):
        value = _choice(value, inner)
    return value


def read_section(kind: type[S], settings: Settings, key: str, defaults: dict[str, Any] | None = None) -> S:
    """Read and check one table of the settings.

    Args:
        kind: The section's class.
        settings: All the settings.
        key: The table's key.
        defaults: Values for keys that the table does not give.

    Raises:
        InputError: A key is unknown or missing, or its value is invalid.
    """
    own = under(settings, key)
    for other, setting in settings.items():
        if other == key or other.startswith(f"{key}["):
            raise setting.error(f"this is a table. Write [{key}], and its keys below.")
    values: dict[str, Any] = dict(defaults or {})
    locations: dict[str, SourceLocation] = {}
    for name, setting in own.items():
        head, rest = split_key(name)
        if (head := spelled(head, kind.model_fields)) not in kind.model_fields:
            raise setting.error(f"there is no such key. {suggest(head, kind.model_fields)}")
        if not _takes_names(kind, head):
            if rest:
                raise setting.error("this takes one value.")
            values[head] = _choice(setting.value, kind.model_fields[head].annotation)
        elif not rest.startswith("."):
            raise setting.error("this takes a table, { name = ... }.")
        else:
            item, deeper = split_key(rest[1:])
            values[head] = {**values.get(head, {}), item + deeper: setting.value}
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
        hint = " Limits and bare numbers are in SI units." * (
            "than" in error["type"] and _has_unit(kind, name)
        )
        raise locations[name].error(str(cause or f"{values[name]!r} will not do. {text}.{hint}")) from None
