"""The start, length and step of a package's run. SSP defines no step, so each tool annotates its own."""

import math
from contextlib import suppress

from ...config.location import SourceLocation
from ...config.quantities import to_si
from ...config.settings import Setting, Settings
from ...core.constants import DAY
from ...errors import InputError
from ...master.system import Clock
from ...scenario.sections import SimulationSection, read_simulation
from .structure import Package, find_all, number

_STEP, _DURATION, _DAYS = "simulation.step", "simulation.duration", "simulation.days"
# Those of OMSimulator 2 and 3 and of libcosim, by element and attribute.
_STEP_ANNOTATIONS = (
    ("FixedStepMaster", "stepSize"),
    ("VariableStepMaster", "maximumStepSize"),
    ("SimulationInformation", "fixedStepSize"),
    ("FixedStepAlgorithm", "baseStepSize"),
)
_USUAL_STEP = float(SimulationSection.model_fields["step"].default)
_SHORT_RUN = 1000  # steps, where the package gives only the step or only the length, and that is short
_MOST_STEPS, _MOST_ROWS = 40_000_000, 18_000


def experiment(package: Package, given: Settings) -> tuple[SimulationSection, Settings, float, Clock | None]:
    """Read how a package is to run, with the overrides `given` on top.

    Returns:
        The [simulation] section, its settings, the start time in seconds, and a clock if the step is one that
            a scenario would not allow.
    """
    with package.location.in_errors():
        start, values = _stated(package)
        theirs = _annotated_step(package)
    settings = {f"simulation.{k}": Setting(v, SourceLocation(package.path, k)) for k, v in values.items()}
    if given.keys() & {_DAYS, _DURATION}:
        settings.pop(_DURATION, None)
    settings |= given
    section = read_simulation({k: s for k, s in settings.items() if k != _STEP})
    duration = section.duration or (section.days or 0) * DAY

    stated = settings.get(_STEP)
    location = stated.location if stated else SourceLocation(package.path, "step")
    with location.in_errors():
        step = to_si(stated.value, "s") if stated else _step_for(package, theirs, duration)
    if not duration:
        duration = DAY if step >= 1 else _SHORT_RUN * step
        package.warn(f"it gives no stop time, so the run lasts {duration:g} s. Set {_DURATION} for another.")
    steps = max(math.ceil(duration / step - 1e-6), 1) if step > 0 else 0
    if steps * step > duration * (1 + 1e-6) and _DURATION in settings and _DURATION not in given:
        package.warn(f"the run goes on to {start + steps * step:g} s, the first step past its stop time.")

    settings[_STEP] = Setting(step, location)
    is_usual = step >= 1 and step.is_integer() and step <= 3600 and DAY % step == 0
    if is_usual or step <= 0 or (step >= 1 and _STEP in given):
        return read_simulation(settings), settings, start, None
    if steps > _MOST_STEPS:
        problem = f"the run has {steps:,} steps, and the limit is {_MOST_STEPS:,}"
        raise location.error(f"{problem}. Take longer ones.")
    per_row = max(round(section.record / step) if section.record else math.ceil(steps / _MOST_ROWS), 1)
    start = start if section.start_day is None else (section.start_day - 1) * DAY
    return section.model_copy(update={"step": step}), settings, start, Clock(step, steps, start, per_row)


def _stated(package: Package) -> tuple[float, dict[str, float]]:
    """The start time, and keys of [simulation]."""
    items = (item for element in package.ours.iterfind("Simulation") for item in element.items())
    values = {str(key): number(str(text)) for key, text in items}
    start = 0.0
    for element in find_all(package.document.root, "ssd:DefaultExperiment"):
        start = number(element.get("startTime", "0"))
        if stop := element.get("stopTime"):
            values["duration"] = number(stop) - start
    if not abs(start) < 1e10:
        raise InputError(
            f"the start time {start} is a bad value. Give one in seconds, below the limit of 1e10."
        )
    return start, values


def _annotated_step(package: Package) -> float | None:
    steps = []
    for tag, attribute in _STEP_ANNOTATIONS:
        for element in package.document.root.iterfind(f".//{{*}}{tag}"):
            with suppress(ValueError):
                steps.append(float(element.get(attribute, "")))
    return min((step for step in steps if 0 < step < math.inf), default=None)


def _step_for(package: Package, theirs: float | None, duration: float) -> float:
    if theirs and duration <= _MOST_STEPS * theirs:
        return theirs
    step = duration / _SHORT_RUN if 0 < duration < _USUAL_STEP else _USUAL_STEP
    why = f"its step of {theirs:g} s would take over {_MOST_STEPS:,} steps" if theirs else "it gives no step"
    package.warn(f"{why}, so the run takes {step:g} s. Set {_STEP} for another.")
    return step
