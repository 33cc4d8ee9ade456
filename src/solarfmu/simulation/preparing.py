"""From a loaded scenario to a system that the master can run."""

from collections.abc import Sequence

from ..core.progress import Progress, silent
from ..errors import InputError, warn
from ..master.archives import ImportedFmu
from ..master.batches import loop_library
from ..master.system import Clock, System
from ..packaging.build import build_all, fmu
from ..packaging.platforms import targets_named
from ..scenario.assemble import assemble, clock_of, scenario_warnings, weather_signals
from ..scenario.model import Scenario
from ..weather.signals import WeatherSignals


def prepare(
    scenario: Scenario, runtime: str = "native", progress: Progress = silent, platforms: Sequence[str] = ()
) -> tuple[System, Clock, WeatherSignals | None]:
    """Read a scenario's weather and build its FMUs, for this machine unless `platforms` names others."""
    products, folders = {}, {}
    for component in scenario.components.values():
        if isinstance(component.definition, ImportedFmu):
            with component.location.in_errors():
                for target in targets_named(platforms):
                    component.definition.require(target)
            folders[component.name] = component.definition.folder
        else:
            products[component.name] = fmu(component.definition, runtime, platforms)
    if runtime != "native" and not products:
        raise InputError(f"{scenario.path}: all its FMUs are built already. Ask for no other runtime.")
    signals = weather_signals(scenario)
    weather = signals.weather if signals else None
    clock = clock_of(scenario, weather)
    for warning in scenario_warnings(scenario, weather, clock):
        warn(warning)
    build_all([loop_library(), *products.values()], progress)
    folders |= {name: product.folder() for name, product in products.items()}
    return assemble(scenario, folders, signals, clock), clock, signals
