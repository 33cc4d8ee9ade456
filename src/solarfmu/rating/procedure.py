"""A procedure: the loads, the conditions and the reference heater of a rating, from a TOML file."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..config.documents import Source, document_path, read_document
from ..config.location import SourceLocation
from ..config.quantities import to_si
from ..config.sections import Names, Section, in_unit, read_section
from ..config.settings import Settings, flatten, names_in, under
from ..config.values import as_list
from ..errors import InputError, spelled, suggest
from ..lab.documents import refuse_unknown
from ..packaging.catalog import bundled_procedures

_LOADS = ("HotWaterEvents", "HotWaterLoad")
_TOP = ("title", "description", "step", "select", "weather")
_TABLES = ("conditions", "reference", "report", "loads", "sources")


def _temperatures(value: Any) -> list[float]:
    found = [to_si(item, "K") for item in as_list(value) or [value]]
    if len(found) not in (1, 12):
        raise InputError("give one temperature, or one for each month.")
    return found


def _tilt(value: Any) -> Any:
    if value != "latitude" and not 0 <= (value := to_si(value, "rad")) <= math.pi / 2 + 1e-9:
        raise InputError('give an angle from 0 to 90 deg, or "latitude".')
    return value


Temperature = Annotated[float, in_unit("K"), Field(ge=200, le=400)]


class Top(Section):
    """The keys at the top of the file."""

    title: str = ""
    description: str = ""
    step: Any = None
    select: Names = Field(default=[])
    weather: Names = Field(default=[])


class Conditions(Section):
    """[conditions]. A key that is not given keeps the scenario's value, or for the mains the weather's."""

    T_mains: Annotated[list[float], BeforeValidator(_temperatures)] = Field(default=[])
    T_indoor: Temperature | None = None
    tilt: Annotated[float | Literal["latitude"], BeforeValidator(_tilt)] | None = None
    azimuth: Annotated[float, in_unit("rad"), Field(ge=0, le=2 * math.pi)] | None = None
    sky: str = ""
    albedo: Any = None


class Report(Section):
    """[report]"""

    unmet_limit: Annotated[float, in_unit("1"), Field(ge=0, le=1)] = 0.001
    parasitic: bool = True
    classes: dict[str, Temperature] = Field(default={}, max_length=4)


@dataclass(frozen=True)
class Procedure:
    """A rating procedure. `files` are its file and those it extends, and `loads` names the loads to rate."""

    files: list[Path]
    settings: Settings
    top: Top
    conditions: Conditions
    report: Report
    loads: list[str]

    @property
    def title(self) -> str:
        """The procedure's title, or else its file's name."""
        return self.top.title or self.files[0].stem.strip("<>")

    def load(self, name: str) -> Settings:
        """The settings of a load's component."""
        own = under(self.settings, f"loads.{name}")
        return {key: setting for key, setting in own.items() if not key.startswith("reference.")}

    def reference(self, load: str) -> Settings:
        """The reference heater's `scenario`, and what is changed in it for a load."""
        return under(self.settings, "reference") | under(self.settings, f"loads.{load}.reference")


def read_procedure(source: Source, loads: Sequence[str] = ()) -> Procedure:
    """Read a procedure from a file, a bundled name or a dict. `loads` replaces its own selection."""
    path = Path("<procedure>") if isinstance(source, Mapping) else _path_of(str(source), Path())
    files = [path]
    settings = _settings(path, files, source if isinstance(source, Mapping) else None)
    refuse_unknown(settings, (*_TOP, *_TABLES))
    at_top = {f"top.{key}": s for key, s in settings.items() if re.split(r"[.\[]", key)[0] in _TOP}
    top = read_section(Top, at_top, "top")
    known = names_in(settings, "loads")
    if not known:
        raise InputError(f'{path}: there are no loads. Add one: [loads.small], with type = "HotWaterEvents".')
    asked = [loads] if isinstance(loads, str) else loads
    chosen = [spelled(name, known) for name in asked or top.select or known]
    for name in chosen:
        if name not in known:
            location = SourceLocation(path, "loads") if loads else settings["select"].location
            raise location.error(f"there is no load '{name}'. {suggest(name, known)}")
    typed = [name for name in known if f"loads.{name}.type" in settings]
    for name in known:
        if name not in typed:
            location = next(s.location for key, s in settings.items() if key.startswith(f"loads.{name}"))
            other = f" Or change an inherited one. {suggest(name, typed)}" if typed else ""
            raise location.error(f"the load '{name}' has no type. Give it {' or '.join(_LOADS)}.{other}")
        if spelled(str((kind := settings[f"loads.{name}.type"]).value), _LOADS) not in _LOADS:
            raise kind.error(f"this is no hot water load. Give it the type {' or '.join(_LOADS)}.")
        if not {"reference.scenario", f"loads.{name}.reference.scenario"} & settings.keys():
            location = SourceLocation(path, "reference")
            raise location.error('there is none. Add scenario = "reference/electric" to it.')
    conditions = read_section(Conditions, settings, "conditions")
    report = read_section(Report, settings, "report")
    return Procedure(files, settings, top, conditions, report, list(dict.fromkeys(chosen)))


def _path_of(name: str, folder: Path) -> Path:
    return document_path(name, folder, bundled_procedures(), "procedure")


def _settings(path: Path, files: list[Path], given: Mapping[str, Any] | None = None) -> Settings:
    """The settings of a file, on top of those of the files that it extends."""
    document, settings = read_document(path, given), Settings()
    if "components" in document:
        raise SourceLocation(path, "").error("this is a scenario. Name a procedure, such as eu-814-m.")
    if "extends" in document:
        with SourceLocation(path, "extends").in_errors():
            base = _path_of(str(document.pop("extends")), path.parent)
            if base.resolve() in (file.resolve() for file in files):
                raise InputError(f"{base} leads back to this file. Extend another.")
        files.append(base)
        settings = _settings(base, files)
    own = flatten(document, path)
    return {key: setting for key, setting in settings.items() if not _is_replaced(key, own)} | own


def _is_replaced(inherited: str, own: Settings) -> bool:
    """Whether a file's own settings discard an inherited key.

    A new type discards the whole load, a new draw all of its draws, and a new reference scenario all changes
    to the old one. A change under [reference] discards the same key in every inherited load.
    """
    rest = re.sub(r"^loads\.[^.]+\.", "", inherited)
    load = inherited.removesuffix(rest)
    if load and f"{load}type" in own:
        return True
    if rest.startswith("draw["):
        return any(key.startswith(f"{load}draw[") for key in own)
    replacing = {rest.casefold(), "reference.scenario", f"{load}reference.scenario".casefold()}
    return rest.startswith("reference.") and any(key.casefold() in replacing for key in own)
