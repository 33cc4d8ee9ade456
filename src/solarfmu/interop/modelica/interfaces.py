"""The two interfaces that a plant may see of a component. Both extend its class in BaseClasses.

They differ in how they know which connectors are in use: by parameters, or by counting connections.
"""

import math
from collections.abc import Collection, Mapping

from .syntax import PACKAGE, literal, modifiers, number
from .wrapper import FluidPort, HeatPort, Named, Passage, Wrapper

# The weather that Internal.PlaneWeather makes of a bus.
BUS_SIGNALS = """
    G_beam G_sky G_ground G_plane incidence longitudinal transverse E_longwave
    T_air T_dew T_sky wind_speed G_horizontal
""".split()  # noqa: SIM905


class Conditional:
    """The interface in SolarFMU.Components. A parameter switches each connector on, as in other libraries."""

    template = "conditional.mo.j2"
    leaks = True  # so that a subsystem may leave open a passage that it has asked for

    def __init__(self, model: Wrapper, within: str = "") -> None:
        self.model = model
        self.within = within or f"{PACKAGE}.Components.{model.family}"
        self.full_name = f"{self.within}.{model.name}"

    def port(self, end: FluidPort) -> str:
        """A fluid port's name. A plain inlet and outlet are port_a and port_b, as in other libraries."""
        is_plain = {"inlet", "outlet"} <= {other.path for other in self.model.ends}
        name = {"inlet": "port_a", "outlet": "port_b"}.get(end.path)
        return self.model.own(name) if name and is_plain else end.name

    def connector(self, item: Named) -> str:
        """The name of an input's connector."""
        return self.model.own(f"{item.name}_in")

    def constant(self, item: Named) -> str:
        """The parameter that stands in for an input's connector."""
        return item.name

    def flag(self, thing: Named | Passage | HeatPort) -> str:
        """The parameter that asks for a connector, or for those of a passage."""
        if isinstance(thing, Passage):
            return self.model.own(f"use_{thing.path[:-1]}")
        return self.model.own(f"use_{self.connector(thing) if isinstance(thing, Named) else thing.name}")

    def from_bus(self, item: Named) -> str:
        """The signal of the weather bus that an input takes, or "" if it takes none."""
        signal = item.variable.role_in("weather")
        return signal if self.model.plane and signal in BUS_SIGNALS else ""

    def is_fed(self, item: Named) -> str:
        """The condition under which an input comes from a connector, and not from its constant."""
        flags = [self.flag(item), *[self.model.own("use_weaBus")] * bool(self.from_bus(item))]
        port = self.model.heat_ports.get(item.path)
        return " or ".join([*flags, self.flag(port)] if port else flags)

    def is_connected(self, port: HeatPort) -> str:
        """The condition on which a heat port is in use."""
        return self.flag(port)

    def is_open(self, passage: Passage) -> str:
        """The condition on which a passage is out of use, or nothing if it never is."""
        return f"not {self.flag(passage)}" if passage.is_optional else ""

    def is_joined(self) -> str:
        """The condition on which water may cross from one passage to another."""
        return f"not {self.model.own('separatePorts')}"

    def modifiers(self, values: Mapping[str, float], left_out: Collection[str]) -> dict[str, str]:
        """The modifiers that give the FMU some values, by name."""
        model, plane = self.model, self.model.plane
        found = modifiers(model, values, [*left_out, *(item.path for item in plane.values())])
        if plane and plane["tilt"].path in values:
            found[model.own("til")] = number(values[plane["tilt"].path])
        if plane and plane["azimuth"].path in values:
            found[model.own("azi")] = number(values[plane["azimuth"].path] - math.pi)
        return found | _constants(self, values)


class Counting:
    """The interface in the top-level families. Every connector exists, and may be left open."""

    template = "counting.mo.j2"
    leaks = False

    def __init__(self, model: Wrapper) -> None:
        self.model = model
        self.within = f"{PACKAGE}.{model.family}"
        self.full_name = f"{self.within}.{model.name}"

    def constant(self, item: Named) -> str:
        """The parameter that stands in for an input that is open."""
        return self.model.name_of(f"{item.path}.default")

    def is_fed(self, item: Named) -> str:
        """The condition under which an input comes from a connector, as all do in a top-level model."""
        port = self.model.heat_ports.get(item.path)
        by_port = f" or {self.is_connected(port)}" if port else ""
        return f"not isInPlant or cardinality({item.name}) > 0{by_port}"

    def is_connected(self, port: HeatPort | FluidPort) -> str:
        """The condition on which a port has a connection besides that inside the model."""
        return f"cardinality({port.name}) > 1"

    def is_open(self, passage: Passage) -> str:
        """The condition on which a passage is out of use."""
        return f"not ({' or '.join(map(self.is_connected, passage.ends))})"

    def is_joined(self) -> str:
        """The condition under which water may cross between passages: one has only one end connected."""
        pairs = [map(self.is_connected, passage.ends) for passage in self.model.passages if passage.cross]
        return " or ".join(f"({inlet}) <> ({outlet})" for inlet, outlet in pairs)

    def modifiers(self, values: Mapping[str, float], left_out: Collection[str]) -> dict[str, str]:
        """The modifiers that give the FMU some values, by name."""
        return modifiers(self.model, values, left_out) | _constants(self, values)


Interface = Conditional | Counting


def _constants(interface: Interface, values: Mapping[str, float]) -> dict[str, str]:
    found = {}
    for item in interface.model.inputs:
        if (value := values.get(item.path)) is not None:
            text = number(value) if item.variable.choices else literal(item.variable, value, interface.model)
            found[interface.constant(item)] = text
    return found
