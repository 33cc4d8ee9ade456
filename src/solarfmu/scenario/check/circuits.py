"""Checks that circuits, with their branches, are closed and have one component that sets their flow."""

from collections import defaultdict
from collections.abc import Sequence

from ...core.ports import FLOW, ends, port_of
from ...master.system import Ref
from ..model import Components, PortConnection, Wiring
from ..resolve.circuits import drives, passage, within


def check_drivers(legs: Sequence[PortConnection], components: Components) -> None:
    """Every way round a circuit must pass a component that sets the flow, and only one."""
    onward: dict[Ref, list[PortConnection]] = defaultdict(list)
    for leg in legs:
        onward[passage(leg.outlet)].append(leg)
    drivers = {passage(leg.outlet) for leg in legs if drives(leg.outlet, components)}
    for start in list(onward):
        waiting, seen = [start], {start}
        while waiting:
            for leg in onward[waiting.pop()]:
                reached = passage(leg.inlet)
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


def check_closed(legs: Sequence[PortConnection], components: Components, wiring: Wiring) -> None:
    """Fluid that leaves a passage must have entered it, and fluid that enters must have somewhere to go."""
    sources = {link.target: link.source for link in wiring.links if link.target.variable.endswith(f".{FLOW}")}
    drained, connected = set(sources.values()), set(wiring.targets)

    def flows(port: Ref, causality: str) -> list[Ref]:
        names = ends(components[port.component].port_variables, port.variable, causality)
        return [within(Ref(port.component, name), FLOW) for name in names]

    def is_given(flow: Ref) -> bool:
        return flow in connected or flow.variable in components[flow.component].values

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
        loose = [flow for flow in leaving if flow not in drained]
        if entering and not any(map(is_given, entering)):
            gap, branched = f"nothing flows into {port_of(str(entering[0]))}", len(entering) > 1
        elif loose and not is_supplied(leg.inlet):
            gap, branched = f"{port_of(str(loose[0]))} leads nowhere", len(leaving) > 1
        else:
            continue
        closing = "End the path with the name it begins with, or lead a branch from a Diverter to a Mixer."
        fix = "Add a circuit for that branch." if branched else closing
        raise leg.location.error(f"the circuit is open: {gap}. {fix}")
