"""`rate_collector`: a collector's yearly output and its power table, as on a Solar Keymark datasheet."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..component import ZERO_CELSIUS
from ..config.documents import read_document
from ..config.settings import Setting
from ..core.constants import HOUR, JOULES_PER_KWH
from ..core.progress import Progress, silent
from ..errors import InputError
from ..lab.documents import Model, reference_area
from ..lab.sharing.datasheet import EXCESSES, POWER_CONDITIONS, steady_outputs
from ..master.system import Ref
from ..scenario.model import Scenario
from ..simulation import simulate
from ..simulation.loading import load_scenario
from ..tabular.collector_library import library_collector, library_entry
from .request import RatingRequest, weather_names
from .result import Rating, Row, interval_keys, weathers_of
from .sites import RatingSite, site_of
from .uncertainty import SAMPLES, Sampler, component_files, evidence_warnings

TEMPERATURES = (25, 50, 75)  # °C
COMPONENT = "collector"


def rate_collector(
    collector: str | os.PathLike[str],
    weather: Any = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    progress: Progress = silent,
) -> Rating:
    """Simulate a collector's yearly output at mean fluid temperatures of 25, 50 and 75 °C.

    The output is the sum of the steady-state gain over all hours in which the collector gains, as on a Solar
    Keymark datasheet. It is not a certified rating.

    Args:
        collector: A component file, or "FILE.csv:NAME" for one from SAM's library of SRCC collectors.
        weather: Whole years of weather, as for `simulate`, or a list with one for each site. The default is
            "greensboro".
        overrides: Settings by dotted name, as in {"collector.tilt": "30 deg", "weather.sky": "hay-davies"}.
        samples: How many random draws of the fitted parameters give the 95 % interval. With 0 there is none.
        seed: The seed of those draws.
        progress: A function that is called now and then with the task, the amount done, the total and a
            detail.

    Returns:
        A rating with a row for each site and temperature.

    Raises:
        InputError: If a file or an argument has a mistake, or the component is no collector.
        SimulationError: If an FMU fails during a run.
    """
    weathers, rows, warnings, scenarios = weathers_of(weather) or ["greensboro"], list[Row](), list[str](), []
    for done, (one, file) in enumerate(zip(weathers, weather_names(weathers), strict=True)):
        scenario, site = _on_a_rig(os.fspath(collector), dict(overrides or {}) | {"weather.file": one})
        sampler, model = Sampler(scenario, samples, seed, idle=("a5",)), _model(scenario)
        progress("Rating", done, len(weathers), "")
        tilt, area = round(float(np.degrees(model["tilt"])), 6), reference_area(model)
        sky = scenario.weather.sky
        for celsius in TEMPERATURES:
            output, summary = _year(scenario, site, celsius, progress)
            draws = (sampler.shifted(scenario, i) for i in range(len(sampler)))
            sampled = [_year(draw, site, celsius)[0] / area for draw in draws]
            row: Row = {"site": site.name, "weather": file or site.file, "tilt_deg": tilt, "sky": sky}
            row |= {"irradiation_kWh_m2": summary["irradiation_kWh_m2"] / site.years, "T_mean_degC": celsius}
            row |= {"area_m2": area, "output_kWh": output, "output_kWh_m2": output / area}
            row |= {"power_W_m2": dict(zip((f"{K:g} K" for K in EXCESSES), _powers(model), strict=True))}
            rows.append(row | interval_keys(sampler, output / area, sampled) | {"certified": False})
            warnings += summary["warnings"]
        warnings += sampler.warnings
        scenarios.append(scenario)
    warnings = [*evidence_warnings(scenarios[0]), *warnings]
    titles = [file.about.title for file in component_files(scenarios[0]).values()]
    name = next(filter(None, titles), (library_entry(str(collector)) or ("", Path(collector).stem))[1])
    request = RatingRequest(collector, weathers, overrides or {}, samples, seed)
    warnings = list(dict.fromkeys(warnings))
    return Rating(f"{name}: yearly output", rows, warnings, scenarios, request, [POWER_CONDITIONS])


def _on_a_rig(collector: str, overrides: dict[str, Any]) -> tuple[Scenario, RatingSite]:
    """The collector alone as a scenario, and its site.

    The default tilt is the Solar Keymark's: the latitude less 15°, to the nearest 5°.
    """
    is_file = collector.casefold().endswith(".toml") and "component" in read_document(Path(collector))
    if entry := library_entry(collector):
        library_collector(Path(entry[0]), entry[1])  # so that its errors name no scenario
    elif not is_file:
        raise InputError(
            f"'{collector}' is no collector's component file, nor LIBRARY.csv:NAME. For a water heater, give "
            "a procedure, as in --procedure eu-814-m."
        )
    steady = {"type": collector, "a5": 0, "nodes": 1}
    rig: dict[str, Any] = {"simulation": {"step": HOUR, "record": HOUR}, "components": {COMPONENT: steady}}
    scenario = load_scenario({**rig, "components": {COMPONENT: {"type": collector}}}, overrides)
    if (kind := scenario.components[COMPONENT].kind) != "Collector":
        raise InputError(f"{collector} is a {kind}, and no Collector. For a water heater, give a procedure.")
    site = site_of(scenario)
    if "tilt" not in scenario.components[COMPONENT].values:
        steady["tilt"] = f"{max(5 * round((abs(site.latitude) - 15) / 5), 0)} deg"
    return load_scenario(rig, overrides), site


def _model(scenario: Scenario) -> Model:
    component = scenario.components[COMPONENT]
    assert isinstance(component.definition, type)
    parameters = (name for name in component.values if component.variables[name].causality == "parameter")
    return Model(component.definition, {name: float(component.values[name].value) for name in parameters})


def _powers(model: Model) -> list[float]:
    return [round(float(watts), 1) for watts in steady_outputs(model)]


def _year(
    scenario: Scenario, site: RatingSite, celsius: float, progress: Progress = silent
) -> tuple[float, dict[str, Any]]:
    """The yearly output in kWh and the run's summary, at a flow so high that the fluid hardly warms."""
    component = scenario.components[COMPONENT]
    flow = min(100 * reference_area(_model(scenario)), 1e4)
    inlet = {"inlet.forward.T": celsius + ZERO_CELSIUS, "inlet.m_flow": flow}
    settings = {name: Setting(value, component.location) for name, value in inlet.items()}
    component = replace(component, values={**component.values, **settings})
    with warnings.catch_warnings(action="ignore"):  # the summary holds them
        result = simulate(replace(scenario, components={COMPONENT: component}), progress=progress)
    gains = np.maximum(result.recording.columns[Ref(COMPONENT, "Q_flow")][1:], 0.0)
    joules = gains.sum() * result.clock.step * result.clock.steps_per_row
    return float(joules / JOULES_PER_KWH / site.years), result.summary
