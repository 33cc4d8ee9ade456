"""Warnings about a result that breaks the first or the second law of thermodynamics."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..core.constants import DAY, JOULES_PER_KWH
from ..core.ports import FLOW, TEMPERATURE
from ..master.recording import Recording
from ..packaging.sources import sources_of
from ..scenario.model import Scenario
from ..weather.signals import WeatherSignals
from . import balance

_MOST_IMBALANCE = 1e-3
_ROUND_OFF = 1e-6  # kWh


def imbalance_warnings(scenario: Scenario, energy: Mapping[str, float]) -> Iterator[str]:
    """A warning if the energy balance of a system with a closed circuit does not close."""
    residual, wiring = balance.balance_residual(energy), scenario.wiring
    closed = [one.components[0] == one.components[-1] for one in wiring.circuits]
    if not any(closed) or abs(residual) <= _MOST_IMBALANCE or abs(balance.imbalance(energy)) < _ROUND_OFF:
        return
    kinds = {name: one.definition for name, one in scenario.components.items()}
    start = f"The energy balance is off by {100 * residual:.3g} %."
    if own := [name for name, kind in kinds.items() if isinstance(kind, type) and sources_of(kind).own]:
        yield (
            f"{start} Check that {' and '.join(own)} gives each of its heat flows the right term, as in "
            'power("Heat lost", "losses").'
        )
    elif not all(closed) or _has_inflow(scenario):
        yield f"{start} The heat of a stream that enters from outside the system is in no term."
    elif foreign := [
        name for name in _in_circuits(scenario) if not scenario.components[name].family("energy")
    ]:
        yield f"{start} The heat that {' and '.join(foreign)} gives or takes is in no term."
    else:
        yield f"{start} Check that each heat flow that is an input has one source, which feeds nothing else."


def _in_circuits(scenario: Scenario) -> list[str]:
    """The imported FMUs that a circuit passes."""
    passed = dict.fromkeys(name for circuit in scenario.wiring.circuits for name in circuit.components)
    return [name for name in passed if not isinstance(scenario.components[name].definition, type)]


def _has_inflow(scenario: Scenario) -> bool:
    """Whether an inlet takes its flow from a constant, a series or a program."""
    wiring, components = scenario.wiring, scenario.components.values()
    given = [ref.variable for ref in {*wiring.targets} - {link.target for link in wiring.links}]
    given += [name for one in components for name in one.values if one.value(name)]
    return any(name.endswith(f".{FLOW}") for name in given)


def sunlight_warnings(recording: Recording, weather: WeatherSignals | None) -> Iterator[str]:
    """A warning for each collector whose fluid, while warmer than the air, gained more than the sunlight.

    Only a heat pump can take heat from colder air. In less than a day, stored heat may explain the gain.
    """
    times, columns = recording.times, recording.columns
    if weather is None or times[-1] - times[0] < DAY:
        return
    for name, energy in balance.energy_by_component(recording).items():
        if energy["auxiliary"] or not 0 < energy["incident"] < energy["collected"]:
            continue
        own = {ref: variable for ref, variable in recording.variables.items() if ref.component == name}
        T_air = weather.at_site.means(["T_air"], times)[:, 0]
        leaving = [columns[ref][1:] > T_air for ref in own if ref.variable.endswith(f"outlet.{TEMPERATURE}")]
        seconds = np.diff(times) * np.all(leaving, axis=0)
        joules = sum(columns[ref][1:] @ seconds for ref, v in own.items() if v.role == "energy:collected")
        if (gained := joules / JOULES_PER_KWH) > energy["incident"]:
            yield (
                f"{name}: it gave {gained:.4g} kWh to fluid warmer than the air, from only "
                f"{energy['incident']:.4g} kWh of sunlight. No collector can. Check its efficiency and area."
            )
