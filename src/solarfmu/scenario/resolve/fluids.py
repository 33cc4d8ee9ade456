"""Gives the parts of a circuit the properties of its fluid."""

from collections.abc import Sequence

from ...config.fluids import Fluid
from ...config.location import SourceLocation
from ...config.settings import Setting
from ...config.values import WATER_DENSITY
from ...core.ports import fluid_property
from ...errors import InputError
from ...master.system import Ref
from ..model import ScenarioComponent


class Filler:
    """It remembers which fluid each part has been given."""

    def __init__(self) -> None:
        self._filled: dict[Ref, tuple[str, str]] = {}  # cp: the fluid and the circuit that set it

    def fill(
        self,
        component: ScenarioComponent,
        port: str,
        circuit: str,
        name: str,
        fluid: Fluid,
        location: SourceLocation,
    ) -> None:
        """Set what is declared beside the cp of a port, and weigh the flows that were written as volumes."""
        properties = component.family("fluid")
        cp = fluid_property(properties, port, "cp")
        if cp is None:
            return
        other, where = self._filled.setdefault(Ref(component.name, cp.name), (name, circuit))
        if other != name:
            raise InputError(
                f"two fluids meet in {component.name}: {name} here and {other} from the circuit '{where}'. "
                "Use one fluid in both, or put a heat exchanger between them."
            )
        if (own := component.values.get(cp.name)) and abs(own.value - fluid.cp) > 1e-9 * fluid.cp:
            raise InputError(
                f"two fluids meet in {component.name}: {name} has a cp of {fluid.cp:g} J/(kg K), and "
                f"{own.location.key} is {own.value:g}. Remove that, and set cp in [fluids.{name}]."
            )
        component.values[cp.name] = Setting(fluid.cp, location)
        rho = fluid.density
        if density := fluid_property(properties, port, "density"):
            rho = component.values.setdefault(density.name, Setting(rho, location)).value
        for key, variable in component.family("limit").items():
            role = variable.role_in("limit")
            if role in Fluid.model_fields and fluid_property(properties, key, "cp") == cp:
                component.values.setdefault(key, Setting(getattr(fluid, role), location))
        for key, flow in component.values.items():
            if flow.by_volume and fluid_property(properties, key, "cp") == cp:
                component.values[key] = Setting(flow.value * rho / WATER_DENSITY, flow.location)


def drain(components: Sequence[ScenarioComponent], location: SourceLocation) -> None:
    """If one of a circuit's parts drains it, tell the others that they are empty while it stands."""
    if any(component.with_role("limit:drainer") for component in components):
        for component in components:
            if drains := component.with_role("limit:drains"):
                component.values.setdefault(drains.name, Setting(1.0, location))
