"""A scenario as a Modelica plant of the package's models."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...config.fluids import BUILT_IN_FLUIDS
from ...core.ports import FLOW, port_of
from ...core.roles import ENERGY_IN, ENERGY_OUT
from ...master.system import Link, Ref, System
from ...packaging.modelica_names import identifier, unused
from ...scenario.model import Scenario
from .icon import Icon
from .interfaces import Conditional
from .syntax import PACKAGE, number, render, vector
from .wrapper import Wrapper

Point = tuple[float, float]
WEATHER = "weather"
_SCALE = 0.2  # of an icon in the diagram


class Spot(NamedTuple):
    """A component's centre in the diagram. A mirrored one has its inlets on the right."""

    x: float
    y: float
    mirrored: bool = False


@dataclass(frozen=True)
class _Placed:
    name: str
    interface: Conditional
    modifiers: list[str]
    spot: Spot

    @property
    def model(self) -> Wrapper:
        return self.interface.model

    @property
    def placement(self) -> str:
        icon = Icon(self.model)
        x, y = icon.width * _SCALE * (-1 if self.spot.mirrored else 1), icon.height * _SCALE
        origin, extent = vector(self.spot[:2]), vector([[-x, -y], [x, y]])
        return f"Placement(transformation(origin={origin}, extent={extent}))"

    def connector(self, path: str) -> str:
        """A port or a signal, as the plant names it."""
        array, _, index = path.rpartition("[")
        if path not in self.model.by_path and array in self.model.by_path:
            return f"{self.name}.{self.model.name_of(array)}[{index}"
        names = {end.path: self.interface.port(end) for end in self.model.ends}
        names |= {item.path: self.interface.connector(item) for item in self.model.inputs}
        return f"{self.name}.{names.get(path) or self.model.name_of(path)}"

    def point(self, path: str) -> Point | None:
        """Where its pin is in the diagram, if it has one."""
        pin = Icon(self.model).pins.get(self.model.name_of(path))
        if pin is None:
            return None
        x = self.spot.x + pin.x * _SCALE * (-1 if self.spot.mirrored else 1)
        return round(x, 1), round(self.spot.y + pin.y * _SCALE, 1)


class _Wire(NamedTuple):
    source: str
    target: str
    is_fluid: bool
    points: list[Point]


def plant(
    name: str,
    scenario: Scenario,
    system: System,
    models: Mapping[str, Conditional],
    weather_links: list[Link],
    spots: Mapping[str, Spot],
) -> str:
    """The plant's Modelica text. `models` and `spots` go by the components' names."""
    values = {component.name: component.values for component in system.components}
    links, components, taken = [*system.links, *weather_links], {}, {"samplePeriod", "imbalance"}
    for i, (component, model) in enumerate(models.items()):
        spot = spots.get(component, Spot(120 * (i % 5), -120 * (i // 5)))
        ends = (end for link in links for end in (link.source, link.target))
        used = {end.variable for end in ends if end.component == component}
        modifiers = [*_modifiers(model, values.get(component, {})), *_flags(model, used)]
        components[component] = _Placed(unused(identifier(component), taken), model, modifiers, spot)

    def declared(term: str) -> list[str]:
        outputs = ((component, item) for component in components.values() for item in component.model.outputs)
        return [one.connector(item.path) for one, item in outputs if item.variable.role == f"energy:{term}"]

    xs, ys = ([component.spot[axis] for component in components.values()] for axis in (0, 1))
    return render(
        "plant.mo.j2",
        name=name,
        scenario=scenario,
        components=components.values(),
        wires=list(_wires(links, components)),
        terms={term: declared(term) for term in (*ENERGY_IN, *ENERGY_OUT, "unmet")},
        stored=declared("stored"),
        energy_in=ENERGY_IN,
        energy_out=ENERGY_OUT,
        extent=[[min(xs) - 70, min(ys) - 70], [max(xs) + 70, max(ys) + 60]],
    )


def _modifiers(interface: Conditional, values: Mapping[str, float]) -> Iterator[str]:
    by_cp, derived = {fluid.cp: name for name, fluid in BUILT_IN_FLUIDS.items()}, set()
    for medium in interface.model.media.values():
        if medium.cp and (cp := values.get(medium.cp.name)):
            fluid = by_cp.get(cp, "water")
            other_cp = "" if cp in by_cp else f"(cp_const={number(cp)})"
            yield f"redeclare package {medium.name} = {PACKAGE}.Media.{fluid.title()}{other_cp}"
            derived.add(medium.cp.name)
            if medium.density and values.get(medium.density.name) == BUILT_IN_FLUIDS[fluid].density:
                derived.add(medium.density.name)
    yield from (f"{name}={value}" for name, value in interface.modifiers(values, derived).items())


def _flags(interface: Conditional, used: Collection[str]) -> Iterator[str]:
    """The modifiers that switch on the connectors of the variables in use, and switch off the others."""
    model = interface.model
    if model.plane:
        yield f"{model.own('use_weaBus')}=false"
    for i, passage in enumerate(passage for passage in model.passages if passage.is_optional):
        if (is_used := any(end.flow.name in used for end in passage.ends)) != (i == 0):
            yield f"{interface.flag(passage)}={str(is_used).lower()}"
    yield from (f"{interface.flag(item)}=true" for item in model.inputs if item.path in used)


def _wires(links: list[Link], components: Mapping[str, _Placed]) -> Iterator[_Wire]:
    """One connection for each stream and each signal."""
    for i, link in enumerate(links):
        source, target = link.source, link.target
        is_fluid = target.variable not in components[target.component].model.by_path
        if is_fluid and not target.variable.endswith(FLOW):
            continue
        if is_fluid:
            source, target = (Ref(end.component, str(port_of(end.variable))) for end in (source, target))
        first, last = components[source.component], components[target.component]
        start, end = first.point(source.variable), last.point(target.variable)
        points = []
        if start and end:
            route = (start, end, first.spot, last.spot)
            points = _pipe(*route) if is_fluid else _cable(*route, i)
        yield _Wire(first.connector(source.variable), last.connector(target.variable), is_fluid, points)


def _pipe(start: Point, end: Point, first: Spot, last: Spot) -> list[Point]:
    """The points of a fluid connection, from the side of one icon to the side of the other."""
    out, into = start[0] + (-8 if first.mirrored else 8), end[0] + (8 if last.mirrored else -8)
    if first.mirrored != last.mirrored:
        turn = min(out, into) if first.mirrored else max(out, into)
    elif (into > out) != first.mirrored:
        turn = (out + into) / 2
    else:
        back = min(first.y, last.y) - 56
        return [start, (out, start[1]), (out, back), (into, back), (into, end[1]), end]
    return [start, (turn, start[1]), (turn, end[1]), end]


def _cable(start: Point, end: Point, first: Spot, last: Spot, number: int) -> list[Point]:
    """The points of a signal, from below one icon to the top of the other. `number` spaces signals out."""
    gap = 3 + 1.5 * (number % 8)
    below, above = start[1] - gap, end[1] + gap
    if below >= above:
        return [start, (start[0], above), (end[0], above), end]
    side = first.x + (46 + gap) * (1 if last.x >= first.x else -1)
    return [start, (start[0], below), (side, below), (side, above), (end[0], above), end]
