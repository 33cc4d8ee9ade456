"""Turns the paths of [circuits] into connections between ports, and these into links."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from ...config.keys import key_of
from ...config.sections import read_section
from ...config.settings import Settings, names_in
from ...core.ports import BACKWARD, FLOW, TEMPERATURE, ends, passage_of
from ...errors import InputError, known_name
from ...master.system import Ref
from ..model import Circuit, Components, PortConnection, variable_at
from ..sections import CircuitSection
from .candidates import Candidate
from .connections import link_between
from .names import component_named, find_port


def read_circuits(settings: Settings, components: Components, fluids: Collection[str]) -> Iterator[Circuit]:
    """Each circuit, with the ports that its path connects."""
    drained: dict[Ref, str] = {}  # each outlet that leads somewhere, and the key that says so
    for name in names_in(settings, "circuits"):
        section = read_section(CircuitSection, settings, key := key_of("circuits", name))
        legs, location = [], settings[f"{key}.path"].location
        stated = settings.get(f"{key}.fluid")
        with (stated.location if stated else location).in_errors():
            fluid = known_name(section.fluid, fluids, "fluid")
        with location.in_errors():
            for upstream, downstream in pairwise(section.path):
                outlet = find_port(upstream, components, "output")
                legs.append(PortConnection(outlet, find_port(downstream, components, "input"), location))
                if earlier := drained.get(outlet):
                    raise InputError(f"{outlet} already leads elsewhere, in {earlier}. Use another port.")
                drained[outlet] = location.key
        passed = tuple(component_named(item, components)[0].name for item in section.path)
        yield Circuit(name, fluid, passed, tuple(legs))


def circuit_links(legs: Sequence[PortConnection], components: Components) -> Iterator[Candidate]:
    """For each leg the flow, its temperature, and its backward temperature if both ports have one."""
    for outlet, inlet, location in legs:
        forward = [(outlet, inlet, FLOW), (outlet, inlet, TEMPERATURE)]
        for upstream, downstream, name in (*forward, (inlet, outlet, BACKWARD)):
            source, target = within(upstream, name), within(downstream, name)
            if all(end.variable in components[end.component].variables for end in (source, target)):
                with location.in_errors():
                    link = link_between(source, target, components)
                yield Candidate(target, link, "circuit", location)


def idle_backward_links(
    legs: Sequence[PortConnection], components: Components, given: Collection[Ref]
) -> set[Ref]:
    """The backward temperatures that no flow can carry. Left unlinked, they cost the master no iterations.

    They lie downstream of a driver that cannot reverse, as far as a passage whose flow has another source
    too, such as a cross flow. `given` are the variables that have any source.
    """

    def has_other_source(inlet: Ref) -> bool:
        component = components[inlet.component]
        crossing = (v.name for v in component.family("fluid").values() if v.role == "fluid:cross")
        in_passage = (name for name in crossing if name.startswith(passage_of(inlet.variable)))
        if any(Ref(component.name, name) in given for name in in_passage):
            return True
        return len(ends(component.port_variables, inlet.variable, "input")) > 1 and can_reverse(inlet)

    def can_reverse(port: Ref) -> bool:
        return within(port, BACKWARD).variable in components[port.component].variables

    waiting = [leg for leg in legs if drives(leg.outlet, components) and not can_reverse(leg.outlet)]
    one_way = {leg.outlet for leg in waiting}
    while waiting:
        inlet = waiting.pop().inlet
        for leg in legs:
            follows = passage(leg.outlet) == passage(inlet) and not drives(leg.outlet, components)
            if follows and leg.outlet not in one_way and not has_other_source(inlet):
                one_way.add(leg.outlet)
                waiting.append(leg)
    return {within(outlet, BACKWARD) for outlet in one_way}


def within(port: Ref, name: str) -> Ref:
    """One of a port's variables."""
    return Ref(port.component, f"{port.variable}.{name}")


def passage(port: Ref) -> Ref:
    """The passage to which a port belongs."""
    return Ref(port.component, passage_of(port.variable))


def drives(outlet: Ref, components: Components) -> bool:
    """Whether an outlet sets the flow in its circuit, as a pump's does."""
    return variable_at(within(outlet, FLOW), components).role == "fluid:driver"
