"""The candidates that a circuit's fluid gives to the components in the circuit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...config.fluids import Fluid
from ...config.keys import key_of
from ...config.location import SourceLocation
from ...config.settings import Setting
from ...config.values import WATER_DENSITY
from ...core.ports import fluid_property
from ...master.system import Ref
from ..model import Circuit, Components, ScenarioComponent
from .candidates import Candidate, constants_of


def fluid_defaults(
    circuits: Sequence[Circuit], components: Components, fluids: Mapping[str, Fluid]
) -> Iterator[Candidate]:
    """The properties of the fluid in each port, and whether another component drains its circuit."""
    filled: dict[Ref, Circuit] = {}  # for each specific heat, the first circuit that sets it
    for circuit in circuits:
        name, fluid, location = circuit.fluid, fluids[circuit.fluid], circuit.legs[0].location
        for port in _ports(circuit):
            component = components[port.component]
            if not (cp := _property(component, port.variable, "cp")):
                continue
            if (first := filled.setdefault(cp, circuit)).fluid != name:
                raise location.error(
                    f"two fluids meet in {component.name}: {name} here and {first.fluid} from the "
                    f"circuit '{first.name}'. Use one fluid in both, or put a heat exchanger between them."
                )
            if (own := component.values.get(cp.variable)) and abs(own.value - fluid.cp) > 1e-9 * fluid.cp:
                raise location.error(
                    f"two fluids meet in {component.name}: {name} has a cp of {fluid.cp:g} J/(kg K), and "
                    f"{own.location.key} is {own.value:g}. Remove that, and set cp in "
                    f"[{key_of('fluids', name)}]."
                )
            yield _default(cp, fluid.cp, location)
            if density := _property(component, port.variable, "density"):
                yield _default(density, fluid.density, location)
            for key, variable in component.family("limit").items():
                point = variable.role_in("limit")
                if point in Fluid.model_fields and _property(component, key, "cp") == cp:
                    yield _default(Ref(component.name, key), getattr(fluid, point), location)
        passed = [components[one] for one in circuit.components]
        if any(component.with_role("limit:drainer") for component in passed):
            for component in passed:
                if drains := component.with_role("limit:drains"):
                    yield _default(Ref(component.name, drains.name), 1.0, location)


def weighed_constants(
    circuits: Sequence[Circuit], components: Components, fluids: Mapping[str, Fluid]
) -> Iterator[Candidate]:
    """The components' constants. A flow that was written as a volume gets the density of its fluid."""
    ports = ((port, fluids[circuit.fluid].density) for circuit in circuits for port in _ports(circuit))
    densities = {_property(components[port.component], port.variable, "cp"): rho for port, rho in ports}
    for constant in constants_of(components):
        component, name = components[constant.target.component], constant.target.variable
        if component.values[name].by_volume and (cp := _property(component, name, "cp")) and cp in densities:
            declared = _property(component, name, "density")
            own = component.values.get(declared.variable) if declared else None
            mass = component.value(name) * (own.value if own else densities[cp]) / WATER_DENSITY
            constant = replace(constant, source=Setting(mass, constant.location))
        yield constant


def _ports(circuit: Circuit) -> list[Ref]:
    return [port for leg in circuit.legs for port in (leg.outlet, leg.inlet)]


def _property(component: ScenarioComponent, name: str, key: str) -> Ref | None:
    """The "cp" or "density" of the fluid to which a port or a variable belongs."""
    variable = fluid_property(component.family("fluid"), name, key)
    return Ref(component.name, variable.name) if variable else None


def _default(target: Ref, value: float, location: SourceLocation) -> Candidate:
    return Candidate(target, Setting(value, location), "default", location)
