"""The order in which components are stepped."""

from collections.abc import Mapping, Sequence

from ..core.ports import BACKWARD, port_of
from ..core.variable import Variable
from .system import Link

Interfaces = Mapping[str, Mapping[str, Variable]]


def controllers(interfaces: Interfaces, links: Sequence[Link]) -> set[str]:
    """The controllers, which are the components whose linked outputs are all discrete."""
    outputs = [link.source for link in links]
    continuous = (ref for ref in outputs if not interfaces[ref.component][ref.variable].discrete)
    return {ref.component for ref in outputs} - {ref.component for ref in continuous}


def step_order(interfaces: Interfaces, links: Sequence[Link]) -> list[str]:
    """Order the components along the flow from each pump or load, with the controllers last.

    Links that run against this order are the ones that the master iterates.
    """
    switching = controllers(interfaces, links)
    order: list[str] = []
    for names in ([n for n in interfaces if n not in switching], [n for n in interfaces if n in switching]):
        # For each component, its sources and whether fluid comes from them in the forward direction.
        sources: dict[str, dict[str, bool]] = {name: {} for name in names}
        for link in links:
            source, target = link.source.component, link.target.component
            if source in sources and target in sources and source != target:
                backward = link.target.variable.endswith(f".{BACKWARD}")
                port = None if backward else port_of(link.target.variable)
                closes_circuit = port is not None and _drives(interfaces[target], port)
                if not closes_circuit:
                    sources[target][source] = sources[target].get(source, False) or port is not None
        order += _sorted(sources)
    return order


def _drives(variables: Mapping[str, Variable], inlet: str) -> bool:
    outlet = variables.get(f"{inlet.removesuffix('inlet')}outlet.m_flow")
    return outlet is not None and outlet.role == "fluid:driver"


def _sorted(sources: dict[str, dict[str, bool]]) -> list[str]:
    """A topological order. Cycles are cut at signals before they are cut at flows."""
    order: list[str] = []
    while sources:
        name = min(sources, key=lambda n: (sum(sources[n].values()), len(sources[n])))
        order.append(name)
        del sources[name]
        for waiting in sources.values():
            waiting.pop(name, None)
    return order
