"""Gives the parts of a circuit the properties of its fluid."""

from collections.abc import Sequence

from ...config.fluids import Fluid
from ...config.location import Place
from ...config.settings import Setting
from ...config.values import WATER_DENSITY
from ...core.ports import fluid_property
from ...errors import InputError
from ...master.system import Ref
from ..model import Part


class Filler:
    """It remembers which fluid each part has been given."""

    def __init__(self) -> None:
        self._filled: dict[Ref, tuple[str, str]] = {}  # cp: the fluid and the circuit that set it

    def fill(self, part: Part, port: str, circuit: str, name: str, fluid: Fluid, place: Place) -> None:
        """Set what is declared beside the cp of a port, and weigh the flows that were written as volumes."""
        properties = part.family("fluid")
        cp = fluid_property(properties, port, "cp")
        if cp is None:
            return
        other, where = self._filled.setdefault(Ref(part.name, cp.name), (name, circuit))
        if other != name:
            raise InputError(
                f"two fluids meet in {part.name}: {name} here and {other} from the circuit '{where}'. "
                "Use one fluid in both, or put a heat exchanger between them."
            )
        if (own := part.values.get(cp.name)) and abs(own.value - fluid.cp) > 1e-9 * fluid.cp:
            raise InputError(
                f"two fluids meet in {part.name}: {name} has a cp of {fluid.cp:g} J/(kg K), and "
                f"{own.place.key} is {own.value:g}. Remove that, and set cp in [fluids.{name}]."
            )
        part.values[cp.name] = Setting(fluid.cp, place)
        rho = fluid.density
        if density := fluid_property(properties, port, "density"):
            rho = part.values.setdefault(density.name, Setting(rho, place)).value
        for key, variable in part.family("limit").items():
            role = variable.role_in("limit")
            if role in Fluid.model_fields and fluid_property(properties, key, "cp") == cp:
                part.values.setdefault(key, Setting(getattr(fluid, role), place))
        for key, flow in part.values.items():
            if flow.by_volume and fluid_property(properties, key, "cp") == cp:
                part.values[key] = Setting(flow.value * rho / WATER_DENSITY, flow.place)


def drain(parts: Sequence[Part], place: Place) -> None:
    """If one of a circuit's parts drains it, tell the others that they are empty while it stands."""
    if any(part.with_role("limit:drainer") for part in parts):
        for part in parts:
            if drains := part.with_role("limit:drains"):
                part.values.setdefault(drains.name, Setting(1.0, place))
