"""The second stage: from circuits and connections to the one source of each input."""

from dataclasses import replace

from ...config.settings import Settings, names_in
from ..model import Components, Wiring
from ..sections import read_fluids
from ..series import read_series
from .candidates import pick_sources
from .circuits import circuit_links, idle_backward_links, read_circuits
from .connections import connections_of, default_weather, tracker_angles
from .fluids import fluid_defaults, weighed_constants
from .program import ProgramInputs, program_candidates


def resolve(
    settings: Settings, components: Components, given: ProgramInputs, has_weather: bool
) -> tuple[Components, Wiring]:
    """Collect the candidates for each variable, and pick its source.

    Args:
        settings: Those of the scenario.
        components: As they were read, with the constants that their tables give.
        given: The inputs that a program supplies.
        has_weather: Whether inputs with a weather role take the weather by default.

    Returns:
        The components with their final constants, and the wiring of their other inputs.
    """
    files = {name: read_series(settings, name) for name in names_in(settings, "series")}
    for name in files.keys() & {*components, "weather"}:
        raise files[name].location.error(f"'{name}' is taken. Give the series another name.")
    fluids = read_fluids(settings)
    circuits = list(read_circuits(settings, components, fluids))
    legs = [leg for circuit in circuits for leg in circuit.legs]
    candidates = [
        *weighed_constants(circuits, components, fluids),
        *fluid_defaults(circuits, components, fluids),
        *circuit_links(legs, components),
        *connections_of(settings, components, files),
        *program_candidates(given, components),
        *(default_weather(components) if has_weather else ()),
    ]
    resolved, wiring = pick_sources(components, candidates)
    idle = idle_backward_links(legs, components, {candidate.target for candidate in candidates})
    links = [link for link in wiring.links if link.target not in idle or link in wiring.signals]
    angles = tracker_angles(settings, components, files)
    return resolved, replace(
        wiring, links=links, circuits=circuits, files=files, angles=angles, fluids=fluids
    )
