"""Each model is what a strict Modelica tool asks for: balanced by itself, and free of reserved words."""

import re

import pytest
from openmodelica import needs_omc, omc
from rig import COMPONENTS

from solarfmu.interop.modelica.interfaces import Conditional, Counting
from solarfmu.interop.modelica.models import wrapper_of
from solarfmu.packaging.modelica_names import RESERVED

MODELS = {name: wrapper_of(component, "") for name, component in COMPONENTS.items()}


def all_connectors(model):
    """The modifiers that ask for every connector that can be there together with the others."""
    things = [p for p in model.passages if p.is_optional] + list(model.heat_ports.values())
    things += [item for item in model.inputs if item.path not in model.heat_ports]
    flags = [*map(Conditional(model).flag, things), *["use_layerPorts"] * bool(model.layer_ports)]
    return ", ".join(f"{flag}=true" for flag in flags)


@needs_omc
@pytest.mark.slow
def test_each_model_is_balanced_alone_extended_and_with_all_its_connectors(package, tmp_path):
    classes, checked = [], []
    for name, model in MODELS.items():
        full_name = Conditional(model).full_name
        classes += [f"model Extended{name} extends {full_name}; end Extended{name};"]
        classes += [f"model Full{name} extends {full_name}({all_connectors(model)}); end Full{name};"]
        checked += [full_name, f"Extended{name}", f"Full{name}"]
    (tmp_path / "extended.mo").write_text("\n".join(classes), encoding="utf-8")
    checks = "".join(f"print(checkModel({name}));" for name in checked)
    log = omc(f'loadFile("{package}/package.mo"); loadFile("extended.mo"); {checks}', tmp_path)
    counts = re.findall(r"Class ([\w.]+) has (\d+) equation\(s\) and (\d+) variable", log)
    assert [name for name, equations, variables in counts if equations == variables] == checked
    assert "Warning" not in log


def test_no_model_counts_its_connections(package):
    files = [*package.glob("Components/*/*.mo"), *package.glob("BaseClasses/*.mo"), package / "Internal.mo"]
    assert len(files) > 2 * len(MODELS)
    assert [path.name for path in files if "cardinality" in path.read_text(encoding="utf-8")] == []


def test_no_variable_or_choice_is_a_keyword():
    """An FMU's names must suit every tool that imports it. Only those of the releases are excused."""
    released = """HeatExchanger.model HotWaterEvents.flow HotWaterEvents.input HotWaterLoad.input
        Logic.and Logic.input Logic.or TimeSwitch.end"""
    keywords = {
        f"{name}.{word}"
        for name, model in MODELS.items()
        for v in model.variables.values()
        for word in (*re.findall(r"\w+", v.name), *(choice for choice, _ in v.choices))
        if word in RESERVED
    }
    assert keywords == set(released.split())


@needs_omc
@pytest.mark.slow
def test_every_older_class_checks_and_simulates_with_nothing_connected(plant):
    models = {name: Counting(model).full_name for name, model in MODELS.items()}
    checks = "".join(f"print(checkModel({model}));" for model in models.values())
    alone = plant(
        "All", f"model All {' '.join(f'{m} a{name};' for name, m in models.items())} end All;", checks
    )
    counts = re.findall(r"Class SolarFMU\.\w+\.(\w+) has (\d+) equation\(s\) and (\d+) variable", alone.log)
    assert [name for name, equations, variables in counts if equations == variables] == list(COMPONENTS)
    assert "Warning" not in alone.log
    result = alone.run(43200, 3600)
    (without_draws,) = alone.warnings
    assert "HotWaterEvents.mo" in without_draws and "load has no draws" in alone.log
    assert result["aPump.P"][-1] == 40 and result["aMultiportStore.T[1]"][-1] == pytest.approx(293.15)


@needs_omc
@pytest.mark.slow
def test_an_older_class_simulates_by_itself_with_its_inputs_at_their_defaults(plant):
    assert plant("SolarFMU.Hydraulics.Pump").run(600, 60)["P"][-1] == 40
