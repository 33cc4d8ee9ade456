"""Finds the component, variable or port that a dotted name in a scenario stands for."""

from collections.abc import Collection, Iterable

from ...config.keys import dotted
from ...config.values import find_variable
from ...core.ports import FLOW, ends, ports
from ...errors import InputError, known_name, reworded, spelled, suggest
from ...master.system import Ref
from ..model import Components, ScenarioComponent


def leading_name(written: str, names: Collection[str]) -> tuple[str, str]:
    """The longest of the names with which a dotted name begins, or else its first part, and the rest."""
    heads = (written[:end] for end in reversed(range(len(written))) if written[end] == ".")
    head = next((head for head in heads if spelled(head, names) in names), written.partition(".")[0])
    return spelled(head, names), written[len(head) + 1 :]


def component_named(
    written: str, components: Components, others: Iterable[str] = ()
) -> tuple[ScenarioComponent, str]:
    """The component with which a dotted name begins, and the rest of the name.

    In an SSP, a component's name may hold dots. The `others` are further names to suggest for a misspelling.
    """
    written = dotted(written)
    head, rest = leading_name(written, components)
    return components[known_name(head, components, "component", others)], rest


def find_ref(written: str, components: Components, *causalities: str, others: Iterable[str] = ()) -> Ref:
    """The variable that a dotted name stands for. It must have one of the causalities."""
    component, name = component_named(written, components, others)
    with reworded(f"in {component.name}, "):
        variable = find_variable(spelled(name, component.variables), component.variables, *causalities)
    return Ref(component.name, variable.name)


def find_port(written: str, components: Components, causality: str) -> Ref:
    """The port that an item of a path names, itself or as the only inlet or outlet of its passage."""
    component, name = component_named(written, components)
    variables, end = component.port_variables, "inlet" if causality == "input" else "outlet"
    available = ports(variables, causality)
    for candidate in (f"{name}.{end}".lstrip("."), name):
        if (port := spelled(candidate, available)) in available:
            return Ref(component.name, port)
    name = spelled(f"{name}.{FLOW}", variables).removesuffix(f".{FLOW}")
    if f"{name}.{FLOW}" in variables and len(others := ends(variables, name, causality)) == 1:
        return Ref(component.name, others[0])
    if len(several := ends(variables, f"{name}.{end}".lstrip("."), causality)) > 1:
        raise InputError(f"'{written}' has several {end}s. Name one, as in '{component.name}.{several[0]}'.")
    valid = [f"{component.name}.{port}".removesuffix(f".{end}") for port in available]
    raise InputError(f"'{written}' has no {end}. {suggest(written, valid)}")
