"""The description of a test: the component, the site, the data files and how to read them."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ...config.documents import Source, document_path, read_document
from ...config.field import FieldSection, read_field
from ...config.fluids import PROPERTY_KEYS
from ...config.keys import NamedTables, Outline, dotted, key_of
from ...config.location import SourceLocation
from ...config.sections import FileName, Section, in_unit, outline_of, read_section
from ...config.settings import Settings, flatten, names_in, under
from ...config.timed import TimedSection
from ...core.time_of_day import clock_seconds
from ...errors import InputError, spelled, suggest
from ...tabular.in_memory import INDEX, InMemory, taken
from ..documents import Model, read_model, reference_name, refuse_unknown
from .fluid import LoopFluid, read_fluid

EXAMPLES = Path(__file__).with_name("examples")
KINDS = {"Collector": "collector", "MultiportStore": "store", "HeatPumpWaterHeater": "heat-pump"}
ABOUT = ("title", "description", "contact", "synthetic")
LOOP_COLUMNS = ("flow", "T_in", "T_out")
COLUMNS = {
    "collector": (
        *("time", "exclude", *LOOP_COLUMNS, "T_air", "G", "G_beam", "G_diffuse"),
        *("incidence", "longitudinal", "transverse", "wind_speed", "E_longwave"),
        *("G_horizontal", "tracker_angle", "humidity", "T_dew"),
    ),
    "store": ("time", "exclude", "T_ambient"),
    "heat-pump": ("time", "exclude", "T_ambient", "P", "T_air"),
}
# The loops of the Keymark store format, and the passages that they take unless the description says.
KEYMARK_LOOPS = {"tap": "port[1]", "solar": "hx[1]", "auxiliary": "hx[2]"}


Duration = Annotated[float, in_unit("s"), Field(ge=0)]
Angle = Annotated[float, in_unit("rad")]
ColumnNumber = Annotated[int, Field(ge=1, strict=True)]
Days = Literal["all", "odd", "even"]


def _moment(value: Any) -> str:
    text = value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
    with suppress(ValueError):
        day, _, clock = text.replace("T", " ", 1).partition(" ")
        if (seconds := clock_seconds(clock)) is not None:
            return (datetime.datetime.fromisoformat(day) + datetime.timedelta(seconds=seconds)).isoformat()
        text = text.replace(" ", "T")
        is_iso = re.match(r"\d{4}-\d\d-\d\d", text)
        if not text or (is_iso and not datetime.datetime.fromisoformat(text).tzinfo):
            return text
    raise InputError(f"'{value}' is no date without a zone. Write 2017-05-01, or 2017-05-01 08:00:00.")


Moment = Annotated[str, BeforeValidator(_moment)]


class About(Section):
    """What the database of the Solar Keymark report asks about a data set, apart from the site."""

    title: str = ""
    description: str = ""
    contact: str = ""
    synthetic: bool = False


class Site(Section):
    """[site]. Longitude is positive to the east, and azimuth runs clockwise from north."""

    name: str = ""
    latitude: Annotated[Angle, Field(ge=-1.5708, le=1.5708)] | None = None
    longitude: Annotated[Angle, Field(ge=-3.1416, le=3.1416)] | None = None
    tilt: Annotated[Angle, Field(ge=0, le=3.1416)] | None = None
    azimuth: Annotated[Angle, Field(ge=0, le=6.2832)] | None = None


class DataSection(TimedSection):
    """[data]"""

    layout: Literal["keymark", "csv"] = "csv"
    stamp: Literal["start", "middle", "end"] = "middle"
    step: Annotated[Duration, Field(ge=0.1, le=3600)] | None = None


class FilterSection(Section):
    """[filter]. The defaults depend on the kind of component."""

    average: Duration
    settling: Duration
    min_flow: Annotated[float, in_unit("kg/s"), Field(ge=0)] | None = None
    min_irradiance: Annotated[float, in_unit("W/m2")] | None = None
    max_shade: Annotated[float, in_unit("1"), Field(ge=0, le=1)] | None = None
    max_incidence: Annotated[Angle, Field(gt=0, le=1.5708)] = 1.3963


class FitSection(Section):
    """[fit]"""

    hold: list[str] = Field([])
    free: list[str] = Field([])
    modifier: Literal["b0", "bins", "held"] = "b0"
    bin: Annotated[Angle, Field(ge=0.087, le=0.786)] = 0.17453292519943295
    refine: bool = False
    sensor_weight: Annotated[float, Field(ge=0, le=1e3)] = 1.0


class Column(Section):
    """One channel of a logger's file. `clock` and `pattern` are for dates, and `height` for a sensor.

    In a file without a header, `column` is a number. `empty` is what an empty cell stands for. The
    time may have a list of columns, such as year, day and HHMM.
    """

    column: str | ColumnNumber | Annotated[list[str] | list[ColumnNumber], Field(min_length=1)]
    empty: float | None = None
    unit: str = ""
    clock: str = ""
    pattern: str = ""
    height: float | None = Field(None, ge=0, le=1)

    @property
    def name(self) -> str:
        """The column's name in its table."""
        return self.names[0]

    @property
    def names(self) -> list[str]:
        """The names of all its columns."""
        columns = self.column if isinstance(self.column, list) else [self.column]
        return [*map(str, columns), *filter(None, [self.clock])]

    @property
    def is_numbered(self) -> bool:
        """Whether the column is given by its number."""
        return isinstance(self.column[0] if isinstance(self.column, list) else self.column, int)


class Selection(Section):
    """The rows of a file that are evaluated. `start` and `end` are a day or a time in ISO 8601."""

    start: Moment = ""
    end: Moment = ""
    days: Days = "all"
    conditioning: Duration = 0.0
    duration: Duration | None = None


class SequenceSection(Selection):
    """[sequences.NAME]"""

    file: FileName
    use: Literal["fit", "verify", "spare"]
    T_start: Annotated[float, in_unit("K"), Field(ge=200, le=700)] | None = None
    volume: Annotated[float, in_unit("m3"), Field(ge=1e-3, le=1e6)] | None = None


_COLUMN = outline_of(Column)
# The keys that a component file has too
SHARED_KEYS: dict[str, Outline] = outline_of(About) | {"component": {"type": {}}, "site": outline_of(Site)}
_OUTLINE: dict[str, Outline] = SHARED_KEYS | {
    "data": outline_of(DataSection),
    "filter": outline_of(FilterSection),
    "fit": outline_of(FitSection),
    "field": outline_of(FieldSection),
    "fluid": PROPERTY_KEYS,
    "columns": {name: _COLUMN for names in COLUMNS.values() for name in names},
    "loops": NamedTables({"passage": {}, "fluid": PROPERTY_KEYS} | dict.fromkeys(LOOP_COLUMNS, _COLUMN)),
    "sensors": NamedTables(_COLUMN),
    "sequences": NamedTables(outline_of(SequenceSection)),
}


@dataclass(frozen=True)
class LoopSpec:
    """A flow loop. `passage` is the prefix of its inlet and outlet in the FMU, such as "hx[1]."."""

    passage: str
    fluid: LoopFluid


@dataclass(frozen=True)
class TestDescription:
    """A checked description. `columns` has keys such as "T_air", "charge.flow" and "sensors.top".

    `frames` are the DataFrames that stand in for the files of some sequences.
    """

    path: Path
    folder: Path
    kind: str
    about: About
    model: Model
    site: Site
    data: DataSection
    filter: FilterSection
    fit: FitSection
    loops: Mapping[str, LoopSpec]
    columns: Mapping[str, tuple[Column, SourceLocation]]
    sequences: Mapping[str, SequenceSection]
    frames: Mapping[str, InMemory] = field(default_factory=dict)
    in_field: FieldSection = field(default_factory=FieldSection)

    def at(self, key: str, *names: str) -> SourceLocation:
        """The source location of one of the description's keys, or of what is named in that table."""
        return SourceLocation(self.path, key_of(key, *names))

    def used_for(self, use: str) -> list[str]:
        """The names of the sequences for "fit" or "verify"."""
        return [name for name, sequence in self.sequences.items() if sequence.use == use]


def load_description(
    source: Source,
    folder: Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    frames: Mapping[str, InMemory] | None = None,
) -> TestDescription:
    """Read and check a test description.

    Args:
        source: A file, a dict, or the name of a bundled example.
        folder: The folder of the data files. By default they lie beside the description.
        overrides: Values that replace the description's, by dotted key.
        frames: DataFrames that replace the files of the sequences that they are named after.

    Raises:
        InputError: A key is unknown, missing or invalid.
    """
    path = Path("<test>") if isinstance(source, Mapping) else _path_of(Path(source))
    settings = flatten(read_document(path, source if isinstance(source, Mapping) else None), path, _OUTLINE)
    for layer, (key, value) in enumerate((overrides or {}).items(), 1):
        later = flatten({key: taken(value)}, None, _OUTLINE, layer)
        settings |= {spelled(key, settings): setting for key, setting in later.items()}
    known = names_in(settings, "sequences")
    for written, frame in (frames or {}).items():
        if (name := spelled(str(written), known)) not in known:
            raise InputError(f"{path}: there is no sequence '{name}' for the data. {suggest(name, known)}")
        settings |= flatten({key_of("sequences", name, "file"): frame}, path)
    files = {name: settings.get(key_of("sequences", name, "file")) for name in known}
    frames = {name: file.value for name, file in files.items() if file and isinstance(file.value, InMemory)}
    if not under(settings, "sequences"):
        fix = 'Add one: [sequences.day1], with file = "day1.csv" and use = "fit".'
        raise SourceLocation(path, "").error(f"there are no sequences. {fix}")
    model = read_model(settings, path)
    if model.component.__name__ not in KINDS:
        raise settings["component.type"].error(f"this cannot be fitted. Use one of {', '.join(KINDS)}.")
    kind, folder = KINDS[model.component.__name__], folder or path.parent
    own = ("fluid", "field") if kind == "collector" else ("loops", "sensors")
    tables = ("component", "site", "data", "filter", "fit", "columns", "sequences", *own)
    refuse_unknown(settings, (*ABOUT, *tables))
    data = read_section(DataSection, settings, "data")
    if kind == "heat-pump" and data.layout == "keymark":
        raise settings["data.layout"].error("it has no column of electric power. Describe [columns].")
    if len(frames) == len(files) and data.layout == "csv" and not under(settings, "columns.time"):
        settings |= flatten({"columns.time.column": INDEX}, path)
    if kind == "collector":
        loops = {"collector": LoopSpec("", read_fluid(settings, "fluid", folder))}
        timing = {"average": 600.0, "settling": 900.0}
        if not model.values.get(area := reference_name(model)):
            location = SourceLocation(path, "component")
            raise location.error(f'the area is missing. Add it, as in {area} = "2.2 m2".')
    else:
        loops, timing = _store_loops(settings, model, data, path, folder), {"average": 0.0, "settling": 0.0}
    site = read_section(Site, settings, "site")
    in_field = read_field(settings, site.tilt or 0.0, logged=bool(under(settings, "columns.tracker_angle")))
    _refuse_misplaced(settings, kind, in_field)
    return TestDescription(
        path,
        folder,
        kind,
        read_about(settings),
        model,
        site,
        data,
        read_section(FilterSection, settings, "filter", timing),
        read_section(FitSection, settings, "fit"),
        loops,
        _columns(settings, kind, data, list(loops), path),
        {name: read_section(SequenceSection, settings, key_of("sequences", name)) for name in files},
        frames,
        in_field,
    )


def _refuse_misplaced(settings: Settings, kind: str, in_field: FieldSection) -> None:
    for key, setting in settings.items():
        if key == "filter.max_shade" and in_field.rows == 1 and not in_field.horizon:
            raise setting.error("nothing casts shade. Describe rows or a horizon under [field].")
        if key == "field.angle":
            raise setting.error("in a test this is a column. Describe it as columns.tracker_angle.")
        if kind == "collector" and re.fullmatch(r"sequences\..+\.volume|fit\.sensor_weight", key):
            raise setting.error("a collector has none. Remove this.")


def read_about(settings: Settings) -> About:
    """Read the title and the other keys at the top of a file."""
    for key, setting in settings.items():
        if key.partition(".")[0] in ABOUT and key not in ABOUT:
            raise setting.error("this is a table. Write it as text, in quotes.")
    return read_section(About, {f"about.{key}": settings[key] for key in ABOUT if key in settings}, "about")


def _path_of(name: Path) -> Path:
    bundled = {path.stem: path for path in sorted(EXAMPLES.glob("*.toml"))}
    return document_path(name, Path(), bundled, "test description")


def _store_loops(
    settings: Settings, model: Model, data: DataSection, path: Path, folder: Path
) -> dict[str, LoopSpec]:
    keymark = data.layout == "keymark"
    inlet = ".inlet.m_flow"
    passages = [name.removesuffix(inlet) for name in model.variables if name.endswith(inlet)]
    written = names_in(settings, "loops")
    if keymark:
        refuse_unknown(under(settings, "loops"), [spelled(name, written) for name in KEYMARK_LOOPS])
    loops: dict[str, LoopSpec] = {}
    for name in KEYMARK_LOOPS if keymark else written:
        key = key_of("loops", spelled(name, written))
        own, location = under(settings, key), SourceLocation(path, f"{key}.passage")
        refuse_unknown(own, ("passage", "fluid", *(() if keymark else LOOP_COLUMNS)))
        passage = str(own["passage"].value) if "passage" in own else KEYMARK_LOOPS[name] if keymark else ""
        passage = spelled(dotted(passage), passages)
        if passage not in passages:
            raise location.error(f"name the loop's port or exchanger. {suggest(passage, passages)}")
        if any(loop.passage == f"{passage}." for loop in loops.values()):
            raise location.error(f"another loop takes {passage}. Give each its own.")
        loops[name] = LoopSpec(f"{passage}.", read_fluid(settings, f"{key}.fluid", folder))
    if not loops:
        fix = 'Add one: [loops.charge], with passage = "port[1]".'
        raise SourceLocation(path, "").error(f"there are no loops. {fix}")
    return loops


def _columns(
    settings: Settings, kind: str, data: DataSection, loops: list[str], path: Path
) -> dict[str, tuple[Column, SourceLocation]]:
    if data.layout == "keymark":
        for setting in (under(settings, "columns") | under(settings, "sensors")).values():
            raise setting.error("the Keymark layout has fixed columns. Remove this.")
        return {}
    refuse_unknown(under(settings, "columns"), COLUMNS[kind])
    keys = {name: f"columns.{name}" for name in names_in(settings, "columns")}
    if kind == "collector":
        needed = {name: f"columns.{name}" for name in ("time", "T_air", *LOOP_COLUMNS)}
    else:
        needed = {name: f"columns.{name}" for name in ("time", "T_ambient", *["P"] * (kind != "store"))}
        needed |= {f"{loop}.{name}": key_of("loops", loop, name) for loop in loops for name in LOOP_COLUMNS}
        keys |= {f"sensors.{name}": key_of("sensors", name) for name in names_in(settings, "sensors")}
    columns: dict[str, tuple[Column, SourceLocation]] = {}
    for name, key in (needed | keys).items():
        if not under(settings, key):
            example = f'{key.rpartition(".")[2]} = {{ column = "...", unit = "..." }}'
            raise SourceLocation(path, key).error(f"say where this is in the files, as in {example}.")
        column, location = read_section(Column, settings, key), SourceLocation(path, key)
        if not column.unit and name not in ("time", "exclude"):
            raise location.error("the unit is missing. Add it.")
        if name.startswith("sensors.") and column.height is None:
            raise location.error("the height is missing. Add it, from 0 at the bottom to 1 at the top.")
        if column.pattern and data.time_format not in (None, column.pattern):
            raise location.error("its pattern contradicts data.time_format. Keep one.")
        if isinstance(column.column, list) and name != "time":
            raise location.error("only the time may have several columns. Give one.")
        if name == "time" and column.unit and data.time_unit not in ("", column.unit):
            raise location.error("its unit contradicts data.time_unit. Keep one.")
        if columns and column.is_numbered != columns["time"][0].is_numbered:
            raise location.error("some columns have names and some numbers. Keep to one kind.")
        columns[name] = (column, location)
    return columns
