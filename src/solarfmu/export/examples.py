"""SolarFMU.Examples: bundled scenarios as plants, each with its weather in an FMU."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..core.progress import Progress
from ..interop.modelica.interfaces import Conditional
from ..interop.modelica.models import base_file, binaries, interface_text
from ..interop.modelica.plant import WEATHER, Spot, plant
from ..interop.modelica.syntax import PACKAGE, render
from ..interop.modelica.wrapper import Wrapper
from ..interop.system_fmu.series import series_fmu
from ..interop.system_fmu.signals import signals_of, weather_names
from ..master.system import Link, Ref
from ..packaging.description import parse_xml
from ..packaging.hosts import DESCRIPTION
from ..packaging.platforms import Target
from ..simulation import prepare
from ..simulation.loading import load_scenario


class Example(NamedTuple):
    """A scenario, and where its components stand in the diagram."""

    scenario: str
    spots: Mapping[str, Spot]


EXAMPLES = {
    "PumpedHeater": Example(
        "pumped-dhw",
        {
            "weather": Spot(-100, 130),
            "riser": Spot(-180, 40),
            "collector": Spot(-100, 40),
            "downcomer": Spot(-20, 40),
            "store": Spot(90, 0),
            "pump": Spot(-100, -110, mirrored=True),
            "controller": Spot(-100, -50),
            "heater": Spot(190, 36),
            "load": Spot(190, 110, mirrored=True),
        },
    ),
    "Thermosyphon": Example(
        "thermosyphon",
        {
            "weather": Spot(-80, 130),
            "loop": Spot(-80, 28),
            "store": Spot(90, 0),
            "heater": Spot(190, 36),
            "load": Spot(190, 110, mirrored=True),
        },
    ),
    "HeatPump": Example(
        "solar-heat-pump",
        {
            "weather": Spot(-100, 130),
            "heat_pump": Spot(-100, 0),
            "thermostat": Spot(-10, 70),
            "store": Spot(80, -40),
            "load": Spot(80, 70, mirrored=True),
        },
    ),
}


def example_files(
    examples: Mapping[str, Example],
    models: Mapping[str, Wrapper],
    targets: Sequence[Target],
    progress: Progress,
) -> dict[str, str | bytes]:
    """The files of those examples whose components are among `models`, by their paths in the package."""
    files: dict[str, str | bytes] = {}
    names, weather = [], []
    for name, example in examples.items():
        scenario = load_scenario(example.scenario)
        if not all(component.kind in models for component in scenario.components.values()):
            continue
        system, clock, _ = prepare(scenario, "native", progress, [target.name for target in targets])
        signals = signals_of(system, weather_names(scenario))
        series = series_fmu(signals, clock, f"Weather_{name}")
        unpacked = series.files(targets)
        guid = str(parse_xml(unpacked[DESCRIPTION]).get("guid"))
        variables = {variable.name: variable for variable, _ in series.tables.variables}
        source = Wrapper("", name, series.name, guid, series.summary, variables, kinds=("TimeSeries",))
        links = [Link(Ref(WEATHER, one.variable.name), to) for one in signals for to in one.targets]
        components = {WEATHER: Conditional(source, f"{PACKAGE}.Examples.Weather")}
        components |= {one.name: Conditional(models[one.kind]) for one in scenario.components.values()}
        files |= base_file(source)
        files |= binaries(unpacked, series.name, targets)
        files[f"Examples/{name}.mo"] = plant(name, scenario, system, components, links, example.spots)
        weather.append(interface_text(components[WEATHER]))
        names.append(name)
    if names:
        files["Examples/package.mo"] = render("Examples.mo.j2", weather=weather)
        files["Examples/package.order"] = "\n".join([*names, "Weather", ""])
    return files
