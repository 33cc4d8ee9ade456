"""The interface of a release after the first. At a release, run this file with the release's folder.

It lists what interface.py lists, and the kinds of thing that came after the first release.
"""

import json
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from released import interface

import solarfmu
from solarfmu.catalog import bundled_procedures
from solarfmu.rating import procedure
from solarfmu.scenario.field import FieldSection

_DECLARED = re.compile(r"(?m)^  (replaceable package|(?:final )?parameter \S+|Modelica\.\S+) (\w+)")


def later_file_keys():
    tables = {
        "components.NAME.field": FieldSection,
        "procedure": procedure.Top,
        "conditions": procedure.Conditions,
        "report": procedure.Report,
    }
    found = {f"[{name}]": list(table.model_fields) for name, table in tables.items()}
    return found | {"procedures": list(bundled_procedures())}


def modelica():
    """The public names of each model of the package, with those that it inherits, and the choices."""
    with TemporaryDirectory() as scratch:
        root = solarfmu.modelica_package(scratch)
        texts = {
            ".".join(path.relative_to(scratch).with_suffix("").parts): path.read_text(encoding="utf-8")
            for path in sorted(root.rglob("*.mo"))
        }

    def names(model):
        public = re.split(r"(?m)^(?:protected|equation)$", texts[model])[0]
        bases = re.findall(r"(?m)^  extends (SolarFMU[\w.]+)", public)
        own = [f"{kind} {name}" for kind, name in _DECLARED.findall(public)]
        return own + [name for base in bases for name in names(base)]

    found = {model: names(model) for model, text in texts.items() if re.search(r"(?m)^model ", text)}
    for model, body in re.findall(r"(?s)\n  package (\w+) \"(.*?)\n  end ", texts["SolarFMU.Types"]):
        types = re.findall(r"type (\w+) = enumeration\((.*?)\)", body)
        found[f"SolarFMU.Types.{model}"] = [f"{t}.{x}" for t, listed in types for x in listed.split(", ")]
    # An example's parts are its own affair.
    return {model: [] if ".Examples." in model else facts for model, facts in found.items()}


KINDS = interface.KINDS | {kind.__name__: kind for kind in (later_file_keys, modelica)}


def write_listing(folder):
    blocks = []
    for kind, describe in KINDS.items():
        subjects = {subject: list(interface._last_elements(facts)) for subject, facts in describe().items()}
        lines = (f"  {json.dumps(subject)}: {json.dumps(facts)}" for subject, facts in subjects.items())
        blocks.append(f' "{kind}": {{\n' + ",\n".join(lines) + "\n }")
    with (folder / "interface.json").open("x", encoding="utf-8", newline="\n") as file:
        file.write("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    write_listing(Path(sys.argv[1]))
