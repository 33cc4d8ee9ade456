"""The third stage: the mistakes in a resolved scenario. Its warnings are in warnings.py."""

from ...errors import InputError
from ...weather.signals import SIGNALS
from ..model import Components, Wiring, variable_at
from ..resolve.connections import link_conversion
from .circuits import check_closed, check_drivers


def check(components: Components, wiring: Wiring) -> None:
    """Refuse circuits that are open or wrongly driven, and weather signals that do not suit their inputs."""
    legs = [leg for circuit in wiring.circuits for leg in circuit.legs]
    check_drivers(legs, components)
    check_closed(legs, components, wiring)
    for signal, target, plane_of, location in wiring.weather:
        unit, wanted = SIGNALS[signal], variable_at(target, components).unit
        with location.in_errors():
            if plane_of and not components[plane_of].with_role("plane:tilt"):
                raise InputError(
                    f"{signal} depends on a plane, and {plane_of} has no tilt. Declare one with the role "
                    f"plane:tilt, or name another component's plane, as in 'collector.weather.{signal}'."
                )
            if link_conversion(f"weather.{signal}", unit, target, wanted) != (1.0, 0.0):
                raise InputError(f"weather.{signal} is in {unit}. Connect it to an input in that unit.")
