"""Follows a package's connections from each FMU's variable back to where its value comes from."""

from collections.abc import Iterator
from typing import NamedTuple

from ...config.location import SourceLocation
from ...errors import InputError, check_name, suggest
from ...master.system import Link, Ref
from ...master.units import Scale
from .structure import Element, End, Node, Package, find_all, required
from .transformations import Leg, looked_up, scale_along, tables_along

_TAKING = ("input", "parameter", "structuralParameter")
_EITHER = ("inout", "unspecified")


class Route(NamedTuple):
    """The way to an FMU's variable. `ends` runs from an FMU or a loose connector to that variable."""

    ends: list[End]
    legs: list[Leg]
    location: SourceLocation


def routes(package: Package) -> Iterator[Route]:
    """Yield a route for each FMU variable that a connection leads to."""
    sources: dict[End, tuple[End, Element]] = {}
    for system in package.root.walk():
        for connection in find_all(system.forms[0][0], "ssd:Connections/ssd:Connection"):
            with package.location.in_errors():
                written = [
                    (connection.get(f"{side}Element", ""), required(connection, f"{side}Connector"))
                    for side in ("start", "end")
                ]
            names = [system.full_name(".".join(filter(None, end))) for end in written]
            try:
                source, target = _directed(system, written)
                if sources.setdefault(target, (source, connection))[0] != source:
                    raise InputError(f"{target} has two sources. Keep one.")
            except InputError as error:
                if system.parent or all(element for element, _ in written):
                    raise _location(package, *names).error(str(error)) from error
                # The FMUs can run without one that leads out of the package.
                package.warn(f"the connection of {names[0]} and {names[1]} is left out: {error}")
    for target in [end for end in sources if end.node.fmu]:
        ends, legs = [target], list[Leg]()
        while ends[0] in sources and not (legs and ends[0].node.fmu):
            source, connection = sources[ends[0]]
            with _location(package, source, target).in_errors():
                if source in ends[:-1]:
                    raise InputError("these connectors are connected in a circle. Give them a source.")
                ends, legs = [source, *ends], [Leg(connection, ends[0].unit), *legs]
        yield Route(ends, legs, _location(package, ends[0], target))


def link_of(route: Route) -> Link:
    """The link for a route that begins at an FMU."""
    source, target = route.ends[0], route.ends[-1]
    if source.variable is None or target.variable is None:
        raise InputError("a String cannot pass between FMUs. Bind its value to the target instead.")
    if target.variable.causality != "input":
        raise InputError(f"{target} is a parameter, which no FMU can set. Bind its value to it instead.")
    scale = scale_along(source.unit, route.legs, target.variable)
    if tables_along(route.legs):
        if source.variable.type != "Boolean":
            raise InputError("between FMUs only a Boolean can be mapped. Make the mapping an FMU.")
        low, high = (float(looked_up(text, route.legs)) for text in "01")
        scale = Scale(high - low, low).then(scale)
    if not scale.factor:
        raise InputError("the transformation needs a factor other than 0. Bind a value to the target.")
    between = source.scale.inverse().then(scale).then(target.scale)
    return Link(Ref(source.node.name, source.name), Ref(target.node.name, target.name), *between)


def _location(package: Package, one: object, other: object) -> SourceLocation:
    return SourceLocation(package.path, f"the connection of {one} and {other}")


def _directed(system: Node, written: list[tuple[str, str]]) -> tuple[End, End]:
    """A connection's source and target. Its start and end decide that only if both ends could be either."""
    (start, start_takes), (end, end_takes) = (_end(system, *names) for names in written)
    if start_takes is not None and start_takes == end_takes:
        both = "take a value" if start_takes else "give a value"
        raise InputError(f"both ends {both}. Connect an output to an input.")
    return (end, start) if start_takes or end_takes is False else (start, end)


def _end(system: Node, element: str, name: str) -> tuple[End, bool | None]:
    """One end of a connection, and whether it receives the value. None means that it may give or receive."""
    if element:
        check_name(element, system.children, "component")
    node = system.children[element] if element else system
    if node.fmu:
        variables, texts = node.fmu.description.variables, node.fmu.description.texts
        if name not in variables and name not in texts:
            if name in node.connectors() and find_all(node.connectors()[name][0], "ssc:String"):
                return End(node, name), False
            raise InputError(f"{node.name} has no variable '{name}'. {suggest(name, [*variables, *texts])}")
        return End(node, name), name in texts or variables[name].causality in _TAKING
    connector = node.connectors().get(name)
    if connector is None and node.parent:
        raise InputError(f"{node.name} has no connector '{name}'. {suggest(name, node.connectors())}")
    kind = connector[0].get("kind", "unspecified") if connector else "unspecified"
    # From within, a system's input gives the value.
    takes = None if kind in _EITHER else (kind in _TAKING) == bool(element)
    if dictionary := node.forms[0][0].get("dictionary"):
        return End(_owner(system, dictionary), f"{dictionary}/{name}"), takes
    return End(node, name), takes


def _owner(system: Node | None, dictionary: str) -> Node:
    """The nearest system that has a signal dictionary. All references to it share its entries."""
    if system is None:
        raise InputError(f"no system has the signal dictionary '{dictionary}'. Add it.")
    defined = find_all(system.forms[0][0], "ssd:SignalDictionaries/ssd:SignalDictionary")
    return system if any(d.get("name") == dictionary for d in defined) else _owner(system.parent, dictionary)
