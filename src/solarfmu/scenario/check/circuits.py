"""Checks that circuits, with their branches, are closed and have one component that sets their flow."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...config.location import SourceLocation
from ...core.ports import BACKWARD, FLOW, ends, passage_of, port_of
from ...master.system import Link, Ref
from ..model import ScenarioComponent


class PortConnection(NamedTuple):
    """One port that feeds another, and the path that says so."""

    outlet: Ref
    inlet: Ref
    location: SourceLocation


def _passage(port: Ref) -> Ref:
    return Ref(port.component, passage_of(port.variable))


def _flow(port: Ref) -> Ref:
    return Ref(port.component, f"{port.variable}.{FLOW}")


def _backward(port: Ref) -> Ref:
    return Ref(port.component, f"{port.variable}.{BACKWARD}")


def _drives(components: Mapping[str, ScenarioComponent], outlet: Ref) -> bool:
    return components[outlet.component].variables[_flow(outlet).variable].role == "fluid:driver"


def _is_given(components: Mapping[str, ScenarioComponent], fed: Collection[Ref], target: Ref) -> bool:
    return target in fed or target.variable in components[target.component].values


def check_drivers(components: Mapping[str, ScenarioComponent], legs: Sequence[PortConnection]) -> None:
    """Every way round must pass a driver, and no driver may feed another."""
    onward: dict[Ref, list[PortConnection]] = defaultdict(list)
    drivers = set()
    for leg in legs:
        onward[_passage(leg.outlet)].append(leg)
        if _drives(components, leg.outlet):
            drivers.add(_passage(leg.outlet))

    for start in list(onward):
        waiting, seen = [start], {start}
        while waiting:
            for leg in onward[waiting.pop()]:
                reached = _passage(leg.inlet)
                if reached == start and start not in drivers:
                    raise leg.location.error(
                        f"nothing sets the flow in this circuit, from {start.component} round to itself. "
                        "Add a pump or a load where all the flow passes."
                    )
                if reached != start and {start, reached} <= drivers:
                    raise leg.location.error(
                        f"{start.component} and {reached.component} both set the flow. "
                        "Keep one in a circuit and its branches."
                    )
                if reached not in seen and reached not in drivers:
                    seen.add(reached)
                    waiting.append(reached)


def check_closed(
    components: Mapping[str, ScenarioComponent],
    legs: Sequence[PortConnection],
    links: Sequence[Link],
    fed: Collection[Ref],
) -> None:
    """What leaves a passage must have entered it, and what enters must have somewhere to go.

    `fed` are the inputs that have any source.
    """
    sources = {link.target: link.source for link in links if link.target.variable.endswith(f".{FLOW}")}
    drained = set(sources.values())

    def flows(port: Ref, causality: str) -> list[Ref]:
        names = ends(components[port.component].port_variables, port.variable, causality)
        return [_flow(Ref(port.component, name)) for name in names]

    def is_given(flow: Ref) -> bool:
        return _is_given(components, fed, flow)

    def is_supplied(inlet: Ref) -> bool:
        """Whether flow comes from outside the system, as on a test rig, so that it may leave again."""
        waiting, seen = flows(inlet, "input"), set()
        while waiting:
            flow = waiting.pop()
            if flow not in sources and is_given(flow):
                return True
            if flow in sources and flow not in seen and (port := port_of(sources[flow].variable)):
                seen.add(flow)
                waiting += flows(Ref(sources[flow].component, port), "input")
        return False

    for leg in legs:
        entering, leaving = flows(leg.outlet, "input"), flows(leg.inlet, "output")
        loose = [_port(flow) for flow in leaving if flow not in drained]
        if entering and not any(map(is_given, entering)):
            gap, branched = f"nothing flows into {_port(entering[0])}", len(entering) > 1
        elif loose and not is_supplied(leg.inlet):
            gap, branched = f"{loose[0]} leads nowhere", len(leaving) > 1
        else:
            continue
        fix = (
            "Add a circuit for that branch."
            if branched
            else "End the path with the name it begins with, or lead a branch from a Diverter to a Mixer."
        )
        raise leg.location.error(f"the circuit is open: {gap}. {fix}")


def idle_backward_links(
    components: Mapping[str, ScenarioComponent], legs: Sequence[PortConnection], fed: Collection[Ref]
) -> set[Ref]:
    """The backward temperatures that no flow can carry, as the inputs that would take them.

    They lie downstream of a driver that cannot reverse, since its outlet has no backward temperature. That
    holds as far as a passage whose flow has another source too, such as a cross flow.
    """

    def has_other_source(inlet: Ref) -> bool:
        component, passage = components[inlet.component], passage_of(inlet.variable)
        crossing = [v.name for v in component.family("fluid").values() if v.role == "fluid:cross"]
        if any(
            n.startswith(passage) and _is_given(components, fed, Ref(component.name, n)) for n in crossing
        ):
            return True
        return len(ends(component.port_variables, inlet.variable, "input")) > 1 and can_reverse(inlet)

    def can_reverse(port: Ref) -> bool:
        return _backward(port).variable in components[port.component].variables

    waiting = [leg for leg in legs if _drives(components, leg.outlet) and not can_reverse(leg.outlet)]
    one_way = {leg.outlet for leg in waiting}
    while waiting:
        inlet = waiting.pop().inlet
        for leg in legs:
            follows = _passage(leg.outlet) == _passage(inlet) and not _drives(components, leg.outlet)
            if follows and leg.outlet not in one_way and not has_other_source(inlet):
                one_way.add(leg.outlet)
                waiting.append(leg)
    return set(map(_backward, one_way))


def _port(flow: Ref) -> str:
    return str(flow).removesuffix(f".{FLOW}")
