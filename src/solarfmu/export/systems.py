"""`export`: writes a scenario as an .ssp or .fmu file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..config.documents import Source
from ..core.progress import Progress, silent
from ..errors import InputError, warn
from ..interop.ssp.write import ssp_package
from ..interop.system_fmu.signals import input_table, origin_of_series, signals_of, weather_names, xml_text
from ..interop.system_fmu.system import system_fmu
from ..packaging.build import zipped
from ..packaging.hosts import check_host, for_host
from ..packaging.modelica_names import identifier
from ..packaging.platforms import targets_named
from ..scenario.assemble import recorded_outputs
from ..simulation import prepare
from ..simulation.loading import load_scenario
from ..storage.files import write_together


def export(
    scenario: Source,
    out: str | Path,
    overrides: Mapping[str, Any] | None = None,
    platforms: Sequence[str] = (),
    *,
    weather_inside: bool = False,
    inputs: str | Path | None = None,
    host: str = "",
    progress: Progress = silent,
) -> list[Path]:
    """Write a scenario for other simulation tools, as an SSP package or as one FMU.

    Args:
        scenario: A TOML file, a bundled scenario's name, or a dict with a TOML file's structure.
        out: An .ssp file for an SSP 1.0 package, or an .fmu file for the whole system as one native FMU.
        overrides: Settings by dotted name, as in {"store.volume": "400 L", "weather.sky": "isotropic"}.
        platforms: Any of "linux64", "win64", "darwin64", "aarch64-linux" and "aarch64-darwin". The default is
            this machine's platform.
        weather_inside: Whether to put the weather and other time series into the FMU. An SSP package always
            holds them.
        inputs: A CSV file to write as well, with the scenario's values for the FMU's inputs.
        host: "openmodelica" to describe the FMU in the way that OpenModelica's importFMU needs. An SSP
            package always suits it.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        The paths of the files written.

    Raises:
        InputError: If a file or an argument has a mistake.
        BuildError: If an FMU cannot be built.
    """
    out = Path(out)
    kind = out.suffix.lower()
    if kind not in (".ssp", ".fmu"):
        raise InputError(f"{out}: the name must end in .ssp for a package of FMUs, or .fmu for one FMU.")
    if inputs and (kind == ".ssp" or weather_inside):
        fix = "Ask for no file of inputs."
        raise InputError(f"{inputs}: {out.name} would hold its time series itself. {fix}")
    if inputs and Path(inputs).resolve() == out.resolve():
        raise InputError(f"{inputs}: this is the FMU's own name. Give the file of inputs another.")
    check_host(host)
    targets = targets_named(platforms)
    loaded = load_scenario(scenario, overrides)
    system, clock, _ = prepare(loaded, "native", progress, platforms)
    name, names = identifier(out.stem), weather_names(loaded)
    for component in loaded.components.values() if kind == ".fmu" and not (weather_inside or inputs) else ():
        if component.in_field.matters:
            warn(
                f"{component.location}: shade and tracking are in the weather, which {out.name} takes from "
                "its host. Put the weather inside, or ask for the file of inputs."
            )
    progress("Linking", 0, 1, out.name)
    contents: dict[Path, str | bytes] = {}
    if kind == ".ssp":
        contents[out] = ssp_package(name, loaded, system, clock, names, targets)
    else:
        title, recorded = xml_text(loaded.title), recorded_outputs(loaded)
        whole = system_fmu(name, title, system, clock, recorded, names, targets, series_inside=weather_inside)
        details = origin_of_series(loaded, clock) if weather_inside else ""
        contents[out] = zipped(for_host(replace(whole, details=details).files(targets), host))
    if inputs:
        contents[Path(inputs)] = input_table(signals_of(system, names), clock)
    progress("Linking", 1, 1, "")
    write_together(contents)
    return list(contents)
