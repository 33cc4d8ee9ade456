"""Checks that circuits, with their branches, are closed and have one component that sets their flow."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...config.location import Place
from ...core.ports import BACKWARD, FLOW, ends, passage_of, port_of
from ...master.system import Link, Ref
from ..model import Part


class Leg(NamedTuple):
    """One port that feeds another, and the path that says so."""

    outlet: Ref
    inlet: Ref
    place: Place


def _passage(port: Ref) -> Ref:
    return Ref(port.member, passage_of(port.variable))


def _flow(port: Ref) -> Ref:
    return Ref(port.member, f"{port.variable}.{FLOW}")


def _backward(port: Ref) -> Ref:
    return Ref(port.member, f"{port.variable}.{BACKWARD}")


def _drives(parts: Mapping[str, Part], outlet: Ref) -> bool:
    return parts[outlet.member].variables[_flow(outlet).variable].role == "fluid:driver"


def _is_given(parts: Mapping[str, Part], fed: Collection[Ref], target: Ref) -> bool:
    return target in fed or target.variable in parts[target.member].values


def check_drivers(parts: Mapping[str, Part], legs: Sequence[Leg]) -> None:
    """Every way round must pass a driver, and no driver may feed another."""
    onward: dict[Ref, list[Leg]] = defaultdict(list)
    drivers = set()
    for leg in legs:
        onward[_passage(leg.outlet)].append(leg)
        if _drives(parts, leg.outlet):
            drivers.add(_passage(leg.outlet))

    for start in list(onward):
        waiting, seen = [start], {start}
        while waiting:
            for leg in onward[waiting.pop()]:
                reached = _passage(leg.inlet)
                if reached == start and start not in drivers:
                    raise leg.place.error(
                        f"nothing sets the flow in this circuit, from {start.member} round to itself. "
                        "Add a pump or a load where all the flow passes."
                    )
                if reached != start and {start, reached} <= drivers:
                    raise leg.place.error(
                        f"{start.member} and {reached.member} both set the flow. "
                        "Keep one in a circuit and its branches."
                    )
                if reached not in seen and reached not in drivers:
                    seen.add(reached)
                    waiting.append(reached)


def check_closed(
    parts: Mapping[str, Part], legs: Sequence[Leg], links: Sequence[Link], fed: Collection[Ref]
) -> None:
    """What leaves a passage must have entered it, and what enters must have somewhere to go.

    `fed` are the inputs that have any source.
    """
    sources = {link.target: link.source for link in links if link.target.variable.endswith(f".{FLOW}")}
    drained = set(sources.values())

    def flows(port: Ref, causality: str) -> list[Ref]:
        names = ends(parts[port.member].port_variables, port.variable, causality)
        return [_flow(Ref(port.member, name)) for name in names]

    def is_given(flow: Ref) -> bool:
        return _is_given(parts, fed, flow)

    def is_supplied(inlet: Ref) -> bool:
        """Whether flow comes from outside the system, as on a test rig, so that it may leave again."""
        waiting, seen = flows(inlet, "input"), set()
        while waiting:
            flow = waiting.pop()
            if flow not in sources and is_given(flow):
                return True
            if flow in sources and flow not in seen and (port := port_of(sources[flow].variable)):
                seen.add(flow)
                waiting += flows(Ref(sources[flow].member, port), "input")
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
        mend = (
            "Add a circuit for that branch."
            if branched
            else "End the path with the name it begins with, or lead a branch from a Diverter to a Mixer."
        )
        raise leg.place.error(f"the circuit is open: {gap}. {mend}")


def idle_backward_links(parts: Mapping[str, Part], legs: Sequence[Leg], fed: Collection[Ref]) -> set[Ref]:
    """The backward temperatures that no flow can carry, as the inputs that would take them.

    They lie downstream of a driver that cannot reverse, since its outlet has no backward temperature. That
    holds as far as a passage whose flow has another source too, such as a cross flow.
    """

    def has_other_source(inlet: Ref) -> bool:
        part, passage = parts[inlet.member], passage_of(inlet.variable)
        crossing = [v.name for v in part.family("fluid").values() if v.role == "fluid:cross"]
        if any(n.startswith(passage) and _is_given(parts, fed, Ref(part.name, n)) for n in crossing):
            return True
        return len(ends(part.port_variables, inlet.variable, "input")) > 1 and can_reverse(inlet)

    def can_reverse(port: Ref) -> bool:
        return _backward(port).variable in parts[port.member].variables

    waiting = [leg for leg in legs if _drives(parts, leg.outlet) and not can_reverse(leg.outlet)]
    one_way = {leg.outlet for leg in waiting}
    while waiting:
        inlet = waiting.pop().inlet
        for leg in legs:
            follows = _passage(leg.outlet) == _passage(inlet) and not _drives(parts, leg.outlet)
            if follows and leg.outlet not in one_way and not has_other_source(inlet):
                one_way.add(leg.outlet)
                waiting.append(leg)
    return set(map(_backward, one_way))


def _port(flow: Ref) -> str:
    return str(flow).removesuffix(f".{FLOW}")
