"""Checks an FMU that was built from a component file, perhaps by another lab."""

import hashlib
import json
import math
import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...config.documents import FORMAT
from ...errors import InputError, SolarfmuError
from ...master.archives import ImportedFmu, import_fmu
from ...master.instance import Instance
from ...master.system import FmuComponent
from ...tabular.table import read_table
from ...tabular.text import read_text
from .component_file import ComponentFile, read_component_file
from .component_fmu import COMPONENT, MANIFEST, REFERENCE, file_digests
from .reference_run import TOLERANCE, deviations

LARGEST_MANIFEST = 10_000_000  # bytes


@dataclass(frozen=True)
class Finding:
    """The outcome of one stage of the check.

    Attributes:
        name: "archive", "files", "parameters" or "reference run".
        passed: Whether the stage passed.
        detail: What was found, in words.
    """

    name: str
    passed: bool
    detail: str


@dataclass(frozen=True)
class Checked:
    """The outcome of checking an FMU.

    Attributes:
        sha256: The SHA-256 of the .fmu file.
        findings: The stages that were run. The check ends at the first that fails.
        file: The component file inside the FMU. It is None if the digests differ or an error ends the check.
    """

    sha256: str
    findings: list[Finding]
    file: ComponentFile | None = None

    @property
    def passed(self) -> bool:
        """Whether every stage passed, so that the FMU reproduces its reference run."""
        return all(finding.passed for finding in self.findings)


def check_fmu(path: str | Path, sha256: str = "") -> Checked:
    """Check that an FMU which was built from a component file is intact, and reproduces its reference run.

    The check compares the FMU's files with its manifest and its defaults with its component file, and then
    replays the run. This runs the FMU's code, but only after the digests have matched.

    Args:
        path: The .fmu file.
        sha256: The digest that its sender gave you, as `solarfmu build` printed it.

    Returns:
        The findings. An FMU that fails raises no error: see `passed`.

    Raises:
        InputError: If the file is no FMU or holds no reference run, or `sha256` is malformed.
    """
    if sha256 and not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
        raise InputError(f"'{sha256}' is not a SHA-256. Give the 64 digits that 'solarfmu build' printed.")
    path = Path(path)
    imported = import_fmu(path, "check")
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    findings = []
    if sha256:
        same = digest == sha256.lower()
        findings.append(Finding("archive", same, f"its SHA-256 is {'' if same else 'not '}the one given"))
    if all(finding.passed for finding in findings):
        findings.append(_files(imported))
    if not findings[-1].passed:
        return Checked(digest, findings)
    try:
        file = read_component_file(imported.folder / COMPONENT)
        findings.append(_parameters(imported, file))
        if findings[-1].passed:
            findings.append(_replay(imported))
    except SolarfmuError as error:
        message = str(error).replace(str(imported.folder), imported.label)
        return Checked(digest, [*findings, Finding("reference run", False, message)])
    return Checked(digest, findings, file)


def _files(imported: ImportedFmu) -> Finding:
    if not (imported.folder / MANIFEST).is_file():
        raise InputError(
            f"{imported.label} holds no reference run. "
            "Check an FMU that 'solarfmu build' made of a component file."
        )
    try:
        manifest = json.loads(read_text(imported.folder / MANIFEST, LARGEST_MANIFEST))
        number, listed = manifest["format"], dict(manifest["sha256"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return Finding("files", False, "the manifest is damaged")
    if number != FORMAT:
        problem = f"the manifest's format {number!r} is not known"
        raise InputError(f"{imported.label}: {problem}. Upgrade solarfmu.")
    found = file_digests(imported.folder)
    faults = [
        f"{name!r} is {'added' if name not in listed else 'missing' if name not in found else 'changed'}"
        for name in found | listed
        if found.get(name) != listed.get(name)
    ]
    return Finding("files", not faults, ", ".join(faults[:5]) or f"all {len(found)} match the manifest")


def _parameters(imported: ImportedFmu, file: ComponentFile) -> Finding:
    """Check that the component file, the model description and the binary hold the same values."""
    every = imported.description.variables
    variables = {n: v for n, v in every.items() if v.causality == "parameter" or n in file.model.values}
    faults = [f"{name} is not in the FMU" for name in file.model.values if name not in variables]
    with closing(Instance(FmuComponent(imported.label, imported.folder))) as instance:
        instance.initialize(0.0)
        getters = {"Real": instance.fmu.getReal, "Boolean": instance.fmu.getBoolean}
        for name, variable in variables.items():
            compiled = getters.get(variable.type, instance.fmu.getInteger)([variable.reference])[0]
            stated = file.model.values.get(name, variable.start)
            for where, value in (("the model description", variable.start), ("the binary", compiled)):
                if not math.isclose(value, stated, rel_tol=1e-10):
                    faults.append(f"{name!r} is {value:.10g} in {where}, not {stated:.10g}")
    agreed = f"all {len(variables)} agree in the component file, the model description and the binary"
    return Finding("parameters", not faults, ", ".join(faults[:3]) or agreed)


def _replay(imported: ImportedFmu) -> Finding:
    table, variables = read_table(imported.folder / REFERENCE, ["time"]), imported.description.variables
    kinds = {name: variables[name].causality for name in table.names if name in variables}
    inputs = {name: table.numbers(name) for name, kind in kinds.items() if kind == "input"}
    outputs = {name: table.numbers(name) for name, kind in kinds.items() if kind == "output"}
    times = table.numbers("time")
    regular = 0 < times[0] <= 3600 and np.array_equal(times, times[0] * np.arange(1, len(times) + 1))
    if not (regular and outputs and len(inputs) + len(outputs) + 1 == len(table.names)):
        return Finding("reference run", False, "its columns or times do not belong to this FMU")
    found = deviations(imported.folder, inputs, outputs, times[0])
    name, worst = max(found.items(), key=lambda item: item[1])
    if failed := worst > TOLERANCE:
        detail = f"{name!r} deviates by {worst:.2g}, and the limit is {TOLERANCE:g}"
    else:
        detail = f"{len(outputs)} outputs in {len(times)} steps deviate by at most {worst:.2g}"
    return Finding("reference run", not failed, detail)
