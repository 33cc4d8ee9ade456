"""What programs may rely on. At a release, run this file to add today's interface to interface.json.

The listing has, for each kind of thing, a line of facts about each subject. Facts are only ever added.
"needs" before a fact marks what a caller must give, and that mark may only go.
"""

import argparse
import dataclasses
import inspect
import io
import json
import pkgutil
import re
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, get_args, get_origin

import fmpy

import solarfmu
from solarfmu.catalog import bundled_components
from solarfmu.cli import commands, main
from solarfmu.export import export
from solarfmu.lab import description, emulator, evidence, fluid
from solarfmu.methods.daysim import daysim
from solarfmu.packaging.interface import variables_of
from solarfmu.scenario import data_files, document, sections, series
from solarfmu.sweeps import sweep
from solarfmu.weather import described, signals, sun

LISTING = Path(__file__).with_suffix(".json")
NEEDS = "needs "
PACKAGES = ("", ".export", ".sweeps", ".methods.daysim", ".methods.ics")  # with an __all__
ICS = {
    "monthly": "--tau-alpha 0.5 --ul 2 --daily-volume 200L --t-set 50degC --weather miami --tilt 30deg",
    "cooldown": "--t-start 60degC --t-end 50degC --t-air 20degC --duration 16h",
    "ashrae95": "--ul 2 --q-net 9MJ --irradiation 17MJ/m2 --daily-volume 200L --t-set 50degC "
    "--t-mains 20degC --t-air 20degC",
}


def python_names():
    """What packages export, and all that a user's component may import."""
    for module in (import_module(f"solarfmu{name}") for name in PACKAGES):
        yield from (f"{module.__name__}:{name}" for name in module.__all__)
    models = pkgutil.walk_packages(import_module("solarfmu.models").__path__, "solarfmu.models.")
    for module in map(import_module, ["solarfmu.component", *(found.name for found in models)]):
        own = re.findall(r"(?m)^(?:def|class) ([a-zA-Z]\w*)", inspect.getsource(module))
        if module.__name__ == "solarfmu.component":
            own += [name for name in vars(module) if name.isupper() and len(name) > 1]
        elif ".physics." not in module.__name__:
            own = [name for name in own if name in bundled_components()]
        yield from (f"{module.__name__}:{name}" for name in own)


def python_facts(name):
    """A function's arguments, or the members of a class that is no group of variables."""
    thing = pkgutil.resolve_name(name)
    if inspect.isfunction(thing):
        return list(_arguments(thing))
    if not inspect.isclass(thing) or name.startswith("solarfmu.models."):
        return []
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = {key: value for key, value in vars(thing).items() if not key.startswith("_")}
    methods = {key: value for key, value in members.items() if inspect.isfunction(value)}
    return [
        *(f"is {base.__name__}" for base in thing.__mro__[1:-1]),
        *(key for key in dict.fromkeys([*fields, *members]) if not key.startswith("_")),
        *(f"{fact} in {key}" for key, method in methods.items() for fact in _arguments(method)),
    ]


def _arguments(function):
    for place, argument in enumerate(inspect.signature(function).parameters.values(), 1):
        name = argument.name if argument.kind is argument.KEYWORD_ONLY else f"{place}. {argument.name}"
        yield NEEDS * (argument.default is argument.empty) + name


def python():
    return {name: python_facts(name) for name in python_names()}


def command_line():
    found = {}

    def describe(words, parser):
        facts, places = found.setdefault(words, []), 0
        for action in parser._actions[1:]:  # after --help
            if isinstance(action, argparse._SubParsersAction):
                for word, inner in action.choices.items():
                    describe(f"{words} {word}", inner)
                continue
            places += not action.option_strings
            for name in action.option_strings or [f"argument {places}"]:
                facts += [NEEDS * action.required + name, *(f"{name} {c}" for c in action.choices or ())]

    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f".{module.name}", commands.__name__).add_arguments(parser := argparse.ArgumentParser())
        describe(module.name, parser)
    return found


def fmus():
    found = {
        name: [
            " ".join(filter(None, (v.name, v.type, v.causality, v.unit, choice)))
            for v in variables_of(component).values()
            for choice in [f"{text}={number}" for text, number in v.choices] or [""]
        ]
        for name, component in bundled_components().items()
    }
    with TemporaryDirectory() as folder:
        (path,) = export("pumped-dhw", Path(folder, "system.fmu"), {"simulation.days": 1})
        found["pumped-dhw as one FMU"] = [
            " ".join(filter(None, (v.name, v.type, v.causality, v.unit)))
            for v in fmpy.read_model_description(path).modelVariables
        ]
    return found


def file_keys():
    found = {
        "scenario": [*document.SECTIONS, *document.TEXTS],
        "fluids": list(sections.BUILT_IN_FLUIDS),
        "data files": list(data_files.LAYOUTS),
        "sky models": list(sun.SKY_MODELS),
        "weather columns": list(described.COLUMN_UNITS),
        "weather signals": [f"{n} {u}" for n, u in (signals.SITE_SIGNALS | signals.PLANE_SIGNALS).items()],
        "emulator": [*(f"{name} {unit}" for name, unit in emulator.UNITS.items()), *emulator.ANSWER],
    }
    found |= {f"columns of a {kind} test": list(names) for kind, names in description.COLUMNS.items()}
    tables = {
        "simulation": sections.SimulationSection,
        "weather": sections.WeatherSection,
        "fluids.NAME": sections.Fluid,
        "circuits.NAME": sections.CircuitSection,
        "series.NAME": series.SeriesSection,
        "site": description.Site,
        "data": description.DataSection,
        "filter": description.FilterSection,
        "fit, in a test": description.FitSection,
        "columns.NAME": description.Column,
        "sequences.NAME": description.SequenceSection,
        "fluid.NAME": fluid.CurveSection,
        "fit": evidence.Fit,
        "fit.estimates": evidence.Estimate,
        "verification": evidence.Verification,
        "verification.sequences": evidence.Comparison,
    }
    for name, table in tables.items():
        facts = found[f"[{name}]"] = []
        for key, field in table.model_fields.items():
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            facts += [NEEDS * field.is_required() + key, *(f"{key} = {choice}" for choice in choices)]
    return found


def scenarios():
    """The components of the bundled scenarios, which overrides and other scenarios name."""
    return {
        name: document.names_in(document.read_settings(path, {}), "components")
        for name, path in document.bundled_scenarios().items()
    }


def results():
    run, estimate = solarfmu.simulate("pumped-dhw", days=1), daysim("colorado-heating", days=1)
    tables = {
        "run monthly": run.monthly,
        "run timeseries": run.timeseries,
        "daysim monthly": estimate.monthly,
        "daysim daily": estimate.daily,
        "sweep table": sweep("pumped-dhw", {"store.nodes": [1]}, days=1, jobs=1).table,
    }
    found = {name: [*filter(None, table.index.names), *table.columns] for name, table in tables.items()}
    found |= {"run summary": _keys(run.summary), "daysim summary": _keys(estimate.summary)}
    lines = {f"ics {task}": f"{rest} --area 2m2 --volume 150L" for task, rest in ICS.items()}
    for command, options in (lines | {"keymark": ""}).items():
        with redirect_stdout(io.StringIO()) as printed:
            main(f"{command} {options} --json".split())
        found[f"{command} --json"] = _keys(json.loads(printed.getvalue()))
    return found


def _keys(value):
    if isinstance(value, list):
        return _keys(value[0]) if value else []
    items = value.items() if isinstance(value, dict) else ()
    return [path for key, item in items for path in [f"{key}.{inner}" for inner in _keys(item)] or [key]]


KINDS = {kind.__name__: kind for kind in (python, command_line, fmus, file_keys, scenarios, results)}


def released():
    return json.loads(LISTING.read_text(encoding="utf-8"))


def _last_elements(facts):
    """An array's last element stands for all of it."""
    return {re.sub(r"\[[\d,]+\]", "[]", fact): fact for fact in facts}.values()


def add_to_listing():
    listing, blocks = released(), []
    for kind, describe in KINDS.items():
        subjects = listing.get(kind, {})
        for subject, facts in describe().items():
            both = [*subjects.get(subject, []), *_last_elements(facts)]
            subjects[subject] = list({fact.removeprefix(NEEDS): fact for fact in both}.values())
        lines = (f"  {json.dumps(subject)}: {json.dumps(facts)}" for subject, facts in subjects.items())
        blocks.append(f' "{kind}": {{\n' + ",\n".join(lines) + "\n }")
    LISTING.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    add_to_listing()
