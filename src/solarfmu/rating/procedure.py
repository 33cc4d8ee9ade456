"""A procedure: the loads, the conditions and the reference heater of a rating, from a TOML file."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..config.documents import Source, document_path, read_document
from ..config.keys import NamedTables, NamedValues, Outline, key_of, split_key
from ..config.location import SourceLocation
from ..config.quantities import to_si
from ..config.sections import Names, Section, in_unit, outline_of, read_section
from ..config.settings import Settings, flatten, names_in, under
from ..config.values import as_list
from ..core.units import as_text
from ..errors import InputError, spelled, suggest
from ..lab.documents import refuse_unknown
from ..packaging.catalog import bundled_components, bundled_procedures
from ..packaging.interface import variables_of

_LOADS = ("HotWaterEvents", "HotWaterLoad")
_LAXEST_LIMIT, _WARMEST = 0.25, 318.15  # of the demand, and K


def _temperatures(value: Any) -> list[float]:
    found = [to_si(item, "K") for item in as_list(value) or [value]]
    if len(found) not in (1, 12):
        raise InputError("give one temperature, or one for each month.")
    return found


def _tilt(value: Any) -> Any:
    if str(value).casefold() == "latitude":
        return "latitude"
    if not 0 <= (value := to_si(value, "rad")) <= math.pi / 2 + 1e-9:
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

    def warnings(self) -> Iterator[str]:
        """A warning for each condition that is more likely a slip than meant."""
        if (limit := self.report.unmet_limit) >= _LAXEST_LIMIT:
            location = self.settings["report.unmet_limit"].location
            yield f'{location}: this lets {100 * limit:g} % of the demand go unmet. Write 1 % as "1 %".'
        room = [] if self.conditions.T_indoor is None else [self.conditions.T_indoor]
        for key, temperatures in (("T_indoor", room), ("T_mains", self.conditions.T_mains)):
            if (hottest := max(temperatures, default=0.0)) > _WARMEST:
                location = self.settings[f"conditions.{key}"].location
                yield f"{location}: {as_text(hottest, 'K')} is warmer than any room or mains. Check its unit."

    def load(self, name: str) -> Settings:
        """The settings of a load's component."""
        own = under(self.settings, key_of("loads", name))
        return {key: setting for key, setting in own.items() if not key.startswith("reference.")}

    def reference(self, load: str) -> Settings:
        """The reference heater's `scenario`, and what is changed in it for a load."""
        return under(self.settings, "reference") | under(self.settings, key_of("loads", load, "reference"))


def read_procedure(source: Source, loads: Sequence[str] = ()) -> Procedure:
    """Read a procedure from a file, a bundled name or a dict. `loads` replaces its own selection."""
    path = Path("<procedure>") if isinstance(source, Mapping) else _path_of(str(source), Path())
    files = [path]
    settings = _settings(path, files, source if isinstance(source, Mapping) else None)
    refuse_unknown(settings, list(_outline()))
    at_top = {f"top.{key}": s for key, s in settings.items() if split_key(key)[0] in Top.model_fields}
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
    typed = [name for name in known if key_of("loads", name, "type") in settings]
    for name in known:
        load = key_of("loads", name)
        if name not in typed:
            location = next(s.location for key, s in settings.items() if key.startswith(load))
            other = f" Or change an inherited one. {suggest(name, typed)}" if typed else ""
            raise location.error(f"the load '{name}' has no type. Give it {' or '.join(_LOADS)}.{other}")
        if spelled(str((kind := settings[f"{load}.type"]).value), _LOADS) not in _LOADS:
            raise kind.error(f"this is no hot water load. Give it the type {' or '.join(_LOADS)}.")
        if not {"reference.scenario", f"{load}.reference.scenario"} & settings.keys():
            location = SourceLocation(path, "reference")
            raise location.error('there is none. Add scenario = "reference/electric" to it.')
    conditions = read_section(Conditions, settings, "conditions")
    report = read_section(Report, settings, "report")
    return Procedure(files, settings, top, conditions, report, list(dict.fromkeys(chosen)))


@cache
def _outline() -> dict[str, Outline]:
    reference: dict[str, Outline] = {"reference": {"scenario": {}}}
    variables = (name for kind in _LOADS for name in variables_of(bundled_components()[kind]))
    load: dict[str, Outline] = {split_key(name)[0]: {} for name in ("type", *variables)}
    return outline_of(Top) | {
        "conditions": outline_of(Conditions),
        **reference,
        "report": outline_of(Report),
        "loads": NamedTables(load | reference),
        "sources": NamedValues(),
    }


def _path_of(name: str, folder: Path) -> Path:
    return document_path(name, folder, bundled_procedures(), "procedure")


def _settings(path: Path, files: list[Path], given: Mapping[str, Any] | None = None) -> Settings:
    """The settings of a file, on top of those of the files that it extends."""
    document, settings = read_document(path, given), Settings()
    if spelled("components", document) in document:
        raise SourceLocation(path, "").error("this is a scenario. Name a procedure, such as eu-814-m.")
    if (extends := spelled("extends", document)) in document:
        with SourceLocation(path, "extends").in_errors():
            base = _path_of(str(document.pop(extends)), path.parent)
            if base.resolve() in (file.resolve() for file in files):
                raise InputError(f"{base} leads back to this file. Extend another.")
        files.append(base)
        settings = _settings(base, files)
    written, inherited = flatten(document, path, _outline()), names_in(settings, "loads")
    own = {_as_inherited(key, written, inherited): setting for key, setting in written.items()}
    folded = {_folded(key) for key in own}
    return {key: s for key, s in settings.items() if not _is_replaced(key, folded)} | own


def _load_of(key: str) -> tuple[str, str]:
    """The start of a key as far as its load's name and a point, or "" if it has no load, and the rest."""
    if not key.startswith("loads."):
        return "", key
    rest = split_key(key.removeprefix("loads."))[1][1:]
    return key.removesuffix(rest), rest


def _folded(key: str) -> str:
    load, rest = _load_of(key)
    return load + rest.casefold()


def _as_inherited(key: str, own: Settings, inherited: list[str]) -> str:
    """A key with its load's name spelled as the inherited one is. A load with a type keeps its name."""
    load, rest = _load_of(key)
    if not load or not rest or f"{load}type" in own:
        return key
    return spelled(load, [f"{key_of('loads', name)}." for name in inherited]) + rest


def _is_replaced(inherited: str, own: set[str]) -> bool:
    """Whether a file's own keys, which are folded, discard an inherited key.

    A new type discards the whole load, a new draw all of its draws, and a new reference scenario all changes
    to the old one. A change under [reference] discards the same key in every inherited load.
    """
    load, rest = _load_of(_folded(inherited))
    if load + rest in own or (load and f"{load}type" in own):
        return True
    if rest.startswith("draw["):
        return any(key.startswith(f"{load}draw[") for key in own)
    replacing = {rest, "reference.scenario", f"{load}reference.scenario"}
    return rest.startswith("reference.") and not own.isdisjoint(replacing)
