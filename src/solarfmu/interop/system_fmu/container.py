"""Packs tables, a planned batch and other FMUs into one native FMU."""

import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...master.batches import METHODS
from ...master.compiled.batch import Batch
from ...master.description import ModelDescription
from ...master.system import Clock
from ...packaging.build import build_key, fmi_binary, kernel
from ...packaging.description import Experiment, model_description
from ...packaging.documentation.folder import INDEX, documentation
from ...packaging.platforms import Target, placed
from ...packaging.toolchain import emit_object
from ...storage.cache import cached_file
from .tables import Tables

_C_FOLDER = Path(__file__).with_name("c")


@dataclass(frozen=True)
class Container:
    """Everything that goes into the FMU.

    `resources` are the files of the FMUs inside it. It has only those capabilities that all its `components`
    have. `details` follow the summary on its page.
    """

    name: str
    summary: str
    clock: Clock
    tables: Tables
    batch: Batch
    value_count: int
    resources: Mapping[str, bytes]
    components: Sequence[ModelDescription] = ()
    details: str = ""

    def files(self, targets: Sequence[Target]) -> dict[str, bytes]:
        """The unpacked FMU, by path."""
        clock = self.clock
        variables = self.tables.interface(clock.step)
        for name, count in Counter(variable.name for variable in variables).items():
            if count > 1:
                raise InputError(f"two variables would both be called {name}. Rename one's component.")
        generated = self.tables.assembly_files(self.batch, self.value_count)
        contents = [*generated.values(), self.tables.model_file("", clock.step)]
        key = build_key(Batch, self.name, *contents, builder=__name__)
        guid = f"{{{uuid.UUID(key)}}}"
        generated["model.c"] = self.tables.model_file(guid, clock.step)
        generated["system.h"] = (_C_FOLDER / "system.h").read_bytes()

        experiment = Experiment(clock.start, clock.stop, clock.step)
        xml = model_description(
            self.name,
            self.summary,
            guid,
            variables,
            experiment,
            can_restore=all(component.can_serialize for component in self.components),
            can_vary_step=all(component.can_vary_step for component in self.components),
            once_per_process=any(component.once_per_process for component in self.components),
        )
        files = {"modelDescription.xml": xml} | {f"resources/{p}": data for p, data in self.resources.items()}
        folders = sorted({path.split("/")[0] for path in self.resources})
        pages = {inner: f"resources/{inner}/{INDEX}" for inner in folders}
        links = {inner: page if page in files else "" for inner, page in pages.items()}
        runtime = sorted(_C_FOLDER.glob("*.c"))
        binaries = {
            target: fmi_binary(self.name, target, runtime, generated | {"loop.o": _loop_object(target)})
            for target in targets
        }
        files |= documentation(self.name, f"{self.summary}\n\n{self.details}", variables, components=links)
        return files | placed(self.name, binaries)


def _loop_object(target: Target) -> bytes:
    """The master's own compiled stepping loop, as an object file to link."""
    name = f"Batch-object-{target.name}-{build_key(Batch, *METHODS)}"
    file = cached_file(name, "loop.o", lambda: emit_object(kernel(Batch, METHODS), target, Batch))
    return file.read_bytes()
