"""Simulates the counted years of a rating, each after a lead-in so long that its start no longer matters.

Weather and loads repeat, so a heater that has forgotten its start ends the year with the heat that it began
it with. Any difference is heat that the year got for nothing, or paid for and did not use.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..core.constants import DAY, JOULES_PER_KWH
from ..core.progress import Progress
from ..errors import InputError, SimulationError
from ..scenario.model import Scenario
from ..sweeps.engine import run_cases
from ..sweeps.outcome import Outcome
from .sites import RatingSite
from .uncertainty import Sampler

REFERENCE, RATED = -2, -1  # a row's first two runs; its samples count from 0
LEAD_IN = 14  # days, which is enough for a store that a few days' demand would empty
REPEATS = (0, 1, 2, 5, 10)  # how often a lead-in may go on through all of the weather, tried in this order
TOLERANCE = 0.001  # of the reference heater's energy, which is the last digit that the savings show
# Below this, a change that a longer lead-in does not lessen is a thermostat's cycle, which never settles.
_CYCLING = 0.02

Totals = dict[str, float]
Summary = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """The scenarios of one row. `written` holds both as they were before the procedure changed them."""

    site: RatingSite
    load: str
    heater: Scenario
    reference: Scenario
    written: tuple[Scenario, Scenario]
    warnings: list[str]
    label: str = ""


class Years:
    """The runs of all cases. A year is the difference between a run that ends with it, and its lead-in."""

    def __init__(self, cases: Sequence[Case], sampler: Sampler, jobs: int | None, progress: Progress) -> None:
        self._cases, self._sampler, self._jobs, self._progress = cases, sampler, jobs, progress
        self._outcomes: dict[tuple[int, int, int], Outcome] = {}  # by case, run and repeats
        heaters = [(i, run) for i in range(len(cases)) for run in (REFERENCE, RATED)]
        self._repeats = dict.fromkeys(heaters, REPEATS[0])
        self._simulate_all()
        self._lengthen(heaters)
        self._simulate_all()  # the samples of a heater whose lead-in has grown

    def lead_in(self, i: int, run: int) -> int:
        """The days before the counted year of a case's run."""
        return LEAD_IN + self._repeats_of(i, run) * self._cases[i].site.days

    def summary(self, i: int, run: int) -> Summary:
        """The summary of the lead-in and the year together."""
        return self._summary(i, run, self._repeats_of(i, run) + 1)

    def totals(self, i: int, run: int) -> Totals:
        """The totals of one year, in kWh and hours. The hours beyond a limit are the worst component's."""
        before, after = (
            _figures(self._summary(i, run, self._repeats_of(i, run))),
            _figures(self.summary(i, run)),
        )
        year = {key: (value - before[key]) / self._cases[i].site.years for key, value in after.items()}
        for key in ("frost_h", "boiling_h", "stagnation_h"):
            year[key] = max(
                (hours for name, hours in year.items() if name.startswith(f"{key} ")), default=0.0
            )
        return year | {"demand": year["load"] + year["unmet"]}

    def warnings(self, i: int) -> Iterator[str]:
        """A warning for each of a case's two heaters whose year still depends on how it started."""
        for run in (RATED, REFERENCE):
            if (drift := self._drift(i, run)) > TOLERANCE:
                kWh = self.totals(i, run)["stored_change"]
                yield (
                    f"{self._cases[i].label}: after a lead-in of {self.lead_in(i, run)} days, the heat "
                    f"stored in {_who(run)} still changes by {kWh:+.1f} kWh in the year. The savings depend "
                    f"on its start temperatures, and may be off by {drift:.3f}."
                )

    def _lengthen(self, heaters: list[tuple[int, int]]) -> None:
        for longer in REPEATS[1:]:
            drifts = {one: drift for one in heaters if (drift := self._drift(*one)) > TOLERANCE}
            self._simulate((*one, repeats) for one in drifts for repeats in (longer, longer + 1))
            # A longer run is refused if an input series ends before it does.
            heaters = [one for one in drifts if not self._outcomes[*one, longer + 1].refused]
            self._repeats |= dict.fromkeys(heaters, longer)
            heaters = [one for one in heaters if not 0.9 * drifts[one] < self._drift(*one) < _CYCLING]

    def _drift(self, i: int, run: int) -> float:
        """The year's change in stored heat, as a share of what the reference heater buys."""
        reference = self.totals(i, REFERENCE)
        bought = reference["auxiliary"] + reference["parasitic"]
        return abs(self.totals(i, run)["stored_change"]) / bought if bought > 0 else 0.0

    def _repeats_of(self, i: int, run: int) -> int:
        return self._repeats[i, min(run, RATED)]

    def _simulate_all(self) -> None:
        runs = [(i, run) for i in range(len(self._cases)) for run in range(REFERENCE, len(self._sampler))]
        self._simulate((*one, self._repeats_of(*one) + more) for one in runs for more in (1, 0))

    def _simulate(self, wanted: Iterable[tuple[int, int, int]]) -> None:
        runs: dict[tuple[int, int, int], Callable[[], Scenario]] = {
            key: partial(self._scenario, *key) for key in wanted if key not in self._outcomes
        }
        if runs:
            scenarios = [one for case in self._cases for one in (case.heater, case.reference)]
            found, _ = run_cases(runs, scenarios, jobs=self._jobs, progress=self._progress, task="Rating")
            self._outcomes |= found

    def _scenario(self, i: int, run: int, repeats: int) -> Scenario:
        case = self._cases[i]
        scenario = case.reference if run == REFERENCE else case.heater
        scenario = self._sampler.shifted(scenario, run) if run > RATED else scenario
        clock = {"start_day": 366 - LEAD_IN, "days": LEAD_IN + case.site.days * repeats, "record": DAY}
        return replace(scenario, simulation=scenario.simulation.model_copy(update=clock))

    def _summary(self, i: int, run: int, repeats: int) -> Summary:
        outcome = self._outcomes[i, run, repeats]
        if outcome.summary is None:
            error = InputError if outcome.refused else SimulationError
            raise error(f"{self._cases[i].label}, {_who(run)}: {outcome.reason}")
        return outcome.summary


def _who(run: int) -> str:
    return {REFERENCE: "the reference heater", RATED: "the heater"}.get(run, "a sample of the heater")


def _figures(summary: Summary) -> Totals:
    found = dict(summary["energy_kWh"])
    for component, limits in summary["limits"].items():
        found |= {f"{key} {component}": hours for key, hours in limits.items() if key.endswith("_h")}
    for name, joules in summary["figures"].items():
        if quality := name.partition(".quality.")[2]:
            found[quality] = joules / JOULES_PER_KWH
    return found
