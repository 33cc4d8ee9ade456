"""The component file: a component's parameters, with the evidence for them."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ...config.documents import FORMAT, read_document
from ...config.location import SourceLocation
from ...config.sections import read_section
from ...config.settings import flatten
from ...errors import spelled
from ..documents import Model, read_model, refuse_unknown, toml_text, written
from ..fitting.evidence import Fit, Record, Source, Verification
from ..fitting.verification import parameter_digest
from ..sequences.description import ABOUT, SHARED_KEYS, About, Site, read_about

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class ComponentFile:
    """The content of a component file. Only the model is needed, so a datasheet typed by hand is one too.

    Attributes:
        model: The component and its parameters, in SI units.
        about: The title, the description and the contact, and whether the data are synthetic.
        site: Where the test took place.
        fit: The record of the fit, if there was one.
        verification: The record of the verification, if there was one.
    """

    model: Model
    about: About = field(default_factory=About)
    site: Site = field(default_factory=Site)
    fit: Fit | None = None
    verification: Verification | None = None

    @property
    def edited(self) -> bool:
        """Whether a parameter was changed after the verification."""
        return self.verification is not None and self.verification.parameters != parameter_digest(self.model)

    @property
    def sequences(self) -> list[Source]:
        """The records of the fit's sequences, then those of the verification's."""
        return [one for record in (self.fit, self.verification) if record for one in record.sequences]

    def text(self) -> str:
        """Render the file.

        Returns:
            Its content as TOML.
        """
        given = self.site.model_dump(exclude_defaults=True).items()
        site = {name: value if name == "name" else f"{math.degrees(value):.9g} deg" for name, value in given}
        document = {
            "format": FORMAT,
            **self.about.model_dump(exclude_defaults=True),
            "component": {"type": self.model.component.__name__, **parameter_table(self.model)},
            "site": site or None,
            "fit": self.fit and _rounded(self.fit.model_dump()),
            "verification": self.verification and _rounded(self.verification.model_dump()),
        }
        return toml_text(document)


def parameter_table(model: Model) -> dict[str, Any]:
    """The values that are set, as a scenario would write them, with whole arrays as lists."""
    table: dict[str, Any] = {}
    for name, variable in model.variables.items():
        if name not in model.values:
            continue
        array = re.sub(r"\[\d+\]$", "", name)
        size = int(model[variable.count]) if variable.count else 0
        is_complete = all(f"{array}[{i + 1}]" in model.values for i in range(size))
        if array != name and variable.index <= size and is_complete:
            table.setdefault(array, []).append(written(model[name], variable))
        else:
            table[name] = written(model[name], variable)
    return table


def read_component_file(path: Path) -> ComponentFile:
    """Read and check a component file."""
    document = read_document(path)
    if spelled("sequences", document) in document:
        location = SourceLocation(path, "")
        raise location.error("this describes a test. Make a component file of it with 'solarfmu fit'.")
    fit = _record(Fit, document, "fit", path)
    verification = _record(Verification, document, "verification", path)
    settings = flatten(document, path, SHARED_KEYS)
    refuse_unknown(settings, (*ABOUT, "component", "site", "fit", "verification"))
    site = read_section(Site, settings, "site")
    return ComponentFile(read_model(settings, path), read_about(settings), site, fit, verification)


def _record(kind: type[R], document: dict[str, Any], key: str, path: Path) -> R | None:
    if (key := spelled(key, document)) not in document:
        return None
    try:
        return kind.model_validate(document.pop(key))
    except ValidationError as errors:
        error = errors.errors()[0]
        where = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"])
        location = SourceLocation(path, key + where)
        raise location.error(f"{error['msg']}. Restore it, or remove all of [{key}].") from None


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value
