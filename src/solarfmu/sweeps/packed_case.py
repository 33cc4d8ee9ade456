"""A case packed so that it runs on a machine that has none of the caller's files.

A loaded scenario already holds what it extends, its series and its data files. What it still refers to by
path travels beside it: the weather, users' component files and ready FMUs. So do DataFrames, which are then
sent once.
"""

import hashlib
import io
import pickle
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from ..component import Component
from ..config.documents import IN_MEMORY
from ..config.keys import parts_of
from ..errors import InputError
from ..master.archives import ImportedFmu, import_fmu
from ..packaging import toolchain
from ..packaging.build import archive
from ..packaging.catalog import bundled_components, find_component
from ..packaging.interface import variables_of
from ..packaging.sources import source_file, sources_of
from ..scenario.model import Scenario, ScenarioComponent
from ..storage.digests import digest, library_versions, source_digest
from ..storage.files import is_file
from ..tabular.in_memory import InMemory


@dataclass(frozen=True)
class Parcel:
    """`files` gives, for the name of each file that travels, what the caller calls it."""

    scenario: bytes
    files: dict[str, str]
    runtime: str
    code: str

    def unpack(self, folder: Path) -> Scenario:
        """The scenario, given the folder that holds its files."""
        scenario: Scenario = _Unpickler(self.scenario, folder).load()
        return scenario


class Packer:
    """Packs the cases of one sweep. `contents` holds each file that travels, compressed, by its name."""

    def __init__(self, runtime: str) -> None:
        self.runtime, self.code = runtime, code_digest()
        self.contents: dict[str, bytes] = {}
        self._libraries = toolchain.versions(), library_versions("solarfmu.simulation")
        self._digests: dict[Path, str] = {}

    def fingerprint(self, scenario: Scenario) -> str:
        """A digest of all that decides the result: the settings, the files that they name and the code."""
        settings = [(key, one.value, one.location.layer) for key, one in scenario.settings.items()]
        values = []
        for component in scenario.components.values():
            numbers = [(name, setting.value) for name, setting in component.values.items()]
            values.append((component.name, component.texts, numbers))
        digests = [self._digest(path) for path in dict.fromkeys(files_read(scenario))]
        everything = (self.code, self._libraries, self.runtime, settings, values, digests)
        return digest(repr(everything))

    def pack(self, scenario: Scenario) -> Parcel:
        """The case, ready to send."""
        used: dict[str, str] = {}

        def include(name: str, label: str, content: Callable[[], bytes]) -> str:
            if name not in self.contents:
                self.contents[name] = zlib.compress(content(), 1)
            used[name] = label
            return name

        def send(path: Path, suffix: str) -> str:
            return include(self._digest(path) + suffix, str(path), path.read_bytes)

        class Pickler(pickle.Pickler):
            def reducer_override(_, thing: Any) -> Any:
                if isinstance(thing, InMemory):
                    name = include(f"{thing.sha256[:32]}.data", str(thing), partial(pickle.dumps, thing))
                    return _arrived, ("data", name)
                if scenario.weather_file and thing is scenario.weather_file and not scenario.weather_data:
                    return _arrived, ("weather", send(scenario.weather_file, ".weather"))
                if isinstance(thing, PurePath):
                    return Path, (thing.as_posix(),)  # a WindowsPath cannot be unpickled elsewhere
                if isinstance(thing, ImportedFmu):
                    name = f"{thing.folder.name}.fmu"  # the folder is named after its content
                    include(name, thing.label, partial(archive, thing.folder))
                    return _arrived, ("fmu", name, thing.label)
                if isinstance(thing, ScenarioComponent):
                    names = (field.name for field in fields(thing) if field.name != "variables")
                    return _component, ({name: getattr(thing, name) for name in names},)
                if isinstance(thing, type) and issubclass(thing, Component) and sources_of(thing).own:
                    return _arrived, ("component", send(source_file(thing), ".py"), thing.__name__)
                return NotImplemented

        buffer = io.BytesIO()
        Pickler(buffer).dump(scenario)
        return Parcel(zlib.compress(buffer.getvalue(), 1), used, self.runtime, self.code)

    def _digest(self, path: Path) -> str:
        try:
            with path.open("rb") as file:
                found = hashlib.file_digest(file, "sha256").hexdigest()[:32]
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
        if self._digests.setdefault(path, found) != found:
            raise InputError(f"{path} changed while the sweep ran. Start the sweep again.")
        return found


def code_digest() -> str:
    """A digest of the installed solarfmu's source, the same on every platform."""
    return source_digest("solarfmu", *(component.__module__ for component in bundled_components().values()))


def files_read(scenario: Scenario) -> Iterator[Path]:
    """All on which its result depends, some more than once."""
    if scenario.path != IN_MEMORY:
        yield scenario.path
    if scenario.weather_file and not scenario.weather_data:
        yield scenario.weather_file
    for key, setting in scenario.settings.items():
        if setting.location.file and is_file(setting.location.file):
            yield setting.location.file
        # Series, data files and ready FMUs.
        names_file = "file" in list(parts_of(key))[2:3] or str(setting.value).lower().endswith(".fmu")
        if names_file and is_file(path := setting.location.folder / str(setting.value)):
            yield path
    for component in scenario.components.values():
        if isinstance(component.definition, type):
            yield from sources_of(component.definition).own.values()


def _component(own: dict[str, Any]) -> ScenarioComponent:
    """A component's thousands of variables are not sent, since its definition gives them again."""
    kind = own["definition"]
    ready = isinstance(kind, ImportedFmu)
    return ScenarioComponent(**own, variables=kind.description.variables if ready else variables_of(kind))


def _arrived(kind: str, name: str, label: str = "", *, folder: Path) -> Any:
    """What stands for a file that travelled."""
    if kind == "data":
        return pickle.loads((folder / name).read_bytes())
    if kind == "component":
        return find_component(f"{name}:{label}", folder)
    return import_fmu(folder / name, name, label) if kind == "fmu" else folder / name


class _Unpickler(pickle.Unpickler):
    def __init__(self, packed: bytes, folder: Path) -> None:
        super().__init__(io.BytesIO(zlib.decompress(packed)))
        self._folder = folder

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return partial(_arrived, folder=self._folder) if found is _arrived else found
