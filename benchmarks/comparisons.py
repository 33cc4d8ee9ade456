"""Each comparison with measurements or with another program, as rows of the table on docs/validation.md."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import solarfmu

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Figure:
    """A difference from the reference, and its target: the largest that is acceptable."""

    name: str
    value: float
    target: float | None = None
    form: str = "+.1f"
    unit: str = "%"

    @property
    def missed(self) -> bool:
        return self.target is not None and not abs(self.value) <= self.target

    def __str__(self) -> str:
        text = f"{self.value:{self.form}} {self.unit}".replace("-", "−").strip()
        target = f" ({self.target:g})" if self.target else ""
        return f"{self.name} {f'**{text}**' if self.missed else text}{target}"


@dataclass(frozen=True)
class Row:
    subject: str
    fitted_on: str
    against: str
    figures: list[Figure]

    @property
    def verdict(self) -> str:
        if not any(figure.target for figure in self.figures):
            return ""
        return "**missed**" if any(figure.missed for figure in self.figures) else "met"


class UnavailableError(Exception):
    """What a comparison needs is not on this machine."""


def data(folder: str) -> Path:
    path = Path(os.environ.get("SOLARFMU_DATA", "")) / folder
    if "SOLARFMU_DATA" not in os.environ or not path.is_dir():
        raise UnavailableError(f"SOLARFMU_DATA holds no folder '{folder}'")
    return path


def described(name: str, folder: str) -> dict[str, Any]:
    return {"test": ROOT / "docs" / "lab" / f"{name}.toml", "data": data(folder)}


def errors(compared: Any, energy: float | None = None, power: float | None = None) -> list[Figure]:
    """Those of one sequence. A heat pump's `power` is the target for its electricity."""
    named = len(compared.loops) > 1 or compared.electricity
    found = [
        Figure(one.name if named else "energy", one.energy_error_percent, energy) for one in compared.loops
    ]
    if compared.electricity:
        found.append(Figure("electricity", compared.electricity.energy_error_percent, power))
    else:
        found.append(Figure("power", compared.power_error_percent, power, ".1f"))
    if compared.sensors:
        target = 3 if compared.electricity and power else None
        found.append(Figure("sensors", compared.sensor_error_K, target, ".1f", "K"))
    return found


def verified(assessment: Any) -> Any:
    return assessment.file.verification.sequences[0]


def graz() -> Iterator[Row]:
    subject, test = "[Graz, fixed rows](lab/graz.toml)", described("graz", "collector")
    yield Row(subject, "May, odd days", "even days, unshaded", errors(verified(solarfmu.fit(**test)), 3, 5))
    yield Row(subject, "nothing: its datasheet", "the same", errors(verified(solarfmu.verify(**test))))
    subject, test = "[Graz, with its shade](lab/graz-shaded.toml)", described("graz-shaded", "collector")
    yield Row(subject, "May", "October, shade included", errors(verified(solarfmu.fit(**test)), 3, 5))
    in_the_open = solarfmu.fit(**test, overrides={"field.rows": 1})
    yield Row(subject, "May, as one row", "the same", errors(verified(in_the_open)))


def condat() -> Iterator[Row]:
    subject, test = "[Condat, trackers](lab/condat.toml)", described("condat", "tracker")
    yield Row(subject, "odd days", "even days, unshaded", errors(verified(solarfmu.fit(**test)), 2, 5))
    for fitted_on, against, overrides in (
        ("odd days, by regression alone", "the same", {"fit.refine": False}),
        ("odd days, shade included", "even days, shade included", {"filter.max_shade": 1}),
    ):
        yield Row(subject, fitted_on, against, errors(verified(solarfmu.fit(**test, overrides=overrides))))


def uncovered() -> Iterator[Row]:
    subject, test = "[Uncovered collector](lab/uncovered.toml)", described("uncovered", "uncovered-collector")
    for day in range(1, 5):
        uses = {f"sequences.day{n}.use": "verify" if n == day else "fit" for n in range(1, 5)}
        fitted, datasheet = (
            verified(task(**test, overrides=uses)) for task in (solarfmu.fit, solarfmu.verify)
        )
        yield Row(subject, "the other three days", f"day {day}", errors(fitted, 5, 6))
        yield Row(subject, "nothing: its datasheet", f"day {day}", errors(datasheet))


def store() -> Iterator[Row]:
    test = described("juelich", "store")
    fitted = solarfmu.fit(**test, overrides={"sequences.CD.use": "verify"})
    for one, targets in zip(fitted.file.verification.sequences, [(2, 3), (3, 6)], strict=True):
        yield Row("[Store of 225 L](lab/juelich.toml)", "C, NA, NB", one.name, errors(one, *targets))


def heat_pumps() -> Iterator[Row]:
    fitted = solarfmu.fit(**described("re2h", "heat-pump"))
    against = "RE2H65, with its own volume"
    yield Row("[Heat pump RE2H](lab/re2h.toml)", "RE2H50", against, errors(verified(fitted), 3, 5))
    for one in solarfmu.fit(**described("lg", "heat-pump")).file.fit.sequences:
        yield Row("[Heat pump LG](lab/lg.toml)", "both days", f"its own {one.name} day", errors(one))


def pipe_error(path: Path, nodes: int) -> float:
    """The root mean square of the outlet's error, in a step test at the University of Liège."""
    seconds, m_flow, _, outlet, _, inlet = np.loadtxt(path, delimiter=",", skiprows=2).T
    pipe = {
        "type": "Pipe",
        "length": 39,
        "diameter": 0.05248,
        "wall_capacity": 2763,
        "U": 0.462,
        "nodes": nodes,
    }
    pipe |= {"T_ambient": "18 degC", "T_start": f"{outlet[0]} degC"}
    clock = {"step": 1, "record": 1, "duration": int(seconds[-1])}
    inputs = {
        f"pipe.inlet.{name}": {
            "values": pd.Series(values, seconds),
            "unit": unit,
            "stamp": "instant",
            "gaps": "hold",
        }
        for name, values, unit in (("m_flow", m_flow, "kg/s"), ("forward.T", inlet, "degC"))
    }
    scenario = {"simulation": clock, "components": {"pipe": pipe}}
    series = solarfmu.simulate(scenario, inputs=inputs).timeseries
    predicted = np.interp(seconds, series["time_s"], series["pipe.T_sensor (degC)"])
    return float(np.sqrt(np.mean((predicted - outlet) ** 2)))


def pipe() -> Iterator[Row]:
    files = sorted(data("pipe").glob("*.mos"))
    for nodes, target in ((20, 1), (2, None), (10, None), (50, None)):
        found = [pipe_error(path, nodes) for path in files]
        figures = [
            Figure("best", min(found), None, ".1f", "K"),
            Figure("worst", max(found), target, ".1f", "K"),
        ]
        yield Row(f"Pipe of 39 m, {nodes} nodes", "nothing", f"{len(files)} step tests, rms", figures)


def trnsys() -> Iterator[Row]:
    folder, cp = data("trnsys-collector"), 4190.0
    seconds, inlet, outlet, on_plane, m_flow = np.loadtxt(folder / "TRNSYSAnnualData.txt.gz", skiprows=2)[
        1:
    ].T
    collector = {"type": "Collector", "efficiency": "linear", "gross_area": 5, "tilt": "45 deg", "cp": cp}
    collector |= {"FR_tau_alpha": 0.8, "FR_UL": 3.611, "test_flow": 0.0111, "test_cp": cp, "a5": 0}
    collector |= {"b0": 0.2, "diffuse": "integrated"}
    inputs = {
        f"collector.inlet.{name}": {"values": pd.Series(values, seconds), "unit": unit, "stamp": "end"}
        for name, values, unit in (("m_flow", m_flow, "kg/s"), ("forward.T", inlet, "degC"))
    }
    (weather,), kWh = folder.glob("*.epw.gz"), 900 / 3.6e6
    for sky in ("isotropic", "hay-davies", "perez"):
        scenario = {"weather": {"file": weather, "sky": sky}, "components": {"collector": collector}}
        year = solarfmu.simulate(scenario, step=900, inputs=inputs).summary
        heat = year["energy_kWh"]["collected"] / (kWh * np.sum(m_flow * cp * (outlet - inlet)))
        light = year["irradiation_kWh_m2"] / (kWh * on_plane.sum())
        figures = [Figure("heat", 100 * (heat - 1), 2), Figure("irradiation", 100 * (light - 1))]
        yield Row(f"Flat plate, `{sky}` sky", "nothing", "TRNSYS, a year", figures)


def colorado() -> Iterator[Row]:
    data("weather")
    from task_vi import colorado as study

    found = study()
    for season in ("heating", "cooling"):
        figure = Figure("efficiency", found[f"{season}_miss"], 0.03, ".3f", "")
        subject = f"[`colorado-{season}`](task-vi.md#colorado)"
        yield Row(subject, "nothing", "TRNSYS as Gemmell et al. (1986) print it, the worst site", [figure])


def sam() -> Iterator[Row]:
    try:
        from against_sam import ours, sam_model
    except ImportError:
        raise UnavailableError('the extra "benchmark" is not installed') from None
    for site in ("greensboro", "sand-point"):
        model, year = sam_model(site, 1), ours(site, 1)
        model.execute()
        out, energy = model.Outputs, year["energy_kWh"]
        figures = [
            Figure(name, 100 * (mine / theirs - 1), target)
            for name, mine, theirs, target in (
                ("irradiation", year["irradiation_kWh_m2"], sum(out.I_incident) / 60_000, 1),
                ("collected", energy["collected"], sum(out.Q_useful) / 60, None),
                ("auxiliary", energy["auxiliary"], out.annual_Q_aux, None),
            )
        ]
        difference = year["solar_fraction"] - (1 - out.annual_Q_aux / out.annual_Q_auxonly)
        figures.append(Figure("solar fraction", difference, 0.02, "+.3f", ""))
        yield Row(f"`sam-reference`, {site}", "nothing", "SAM, a year of minutes", figures)


def ibpsa() -> Iterator[Row]:
    """The plant is that of a test, which prints what both collectors deliver."""
    command = [sys.executable, "-m", "pytest", "tests/interop/modelica", "-n0", "-s", "-m", "slow"]
    command += ["-k", "ibpsas_collector"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    if not (found := re.search(r"delivered (\S+) kWh, and IBPSA's (\S+) kWh", said)):
        raise UnavailableError("omc or IBPSA is not found, or the test fails")
    figure = Figure("heat", 100 * (float(found[1]) / float(found[2]) - 1), 1, "+.2f")
    yield Row(
        "[Collector in a Modelica plant](#the-modelica-package)",
        "nothing",
        "IBPSA's, a year",
        [figure],
    )


# By words that all of its rows hold, and no others
COMPARISONS: dict[str, Callable[[], Iterator[Row]]] = {
    "[Graz": graz,
    "[Condat": condat,
    "[Uncovered": uncovered,
    "[Store": store,
    "[Heat pump": heat_pumps,
    "Pipe of": pipe,
    "TRNSYS, a year": trnsys,
    "Gemmell": colorado,
    "SAM, a year": sam,
    "IBPSA's, a year": ibpsa,
}
