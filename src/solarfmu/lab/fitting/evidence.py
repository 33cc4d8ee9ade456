"""The records of a fit and of a verification. A component file holds these tables as they are."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ..sequences.description import Days, Selection
from ..sequences.periods import Periods

# These are this project's. The Keymark report defines the two errors, but sets no limits.
ENERGY_LIMIT, POWER_LIMIT = 3.0, 5.0
ELECTRICITY_LIMIT, SENSOR_LIMIT = 5.0, 3.0  # for a heat pump, in per cent and in K


class Record(BaseModel):
    """A table of a component file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Estimate(Record):
    """One parameter in SI units. `low` to `high` is its 95 % confidence interval.

    `given` is what the description had, such as a datasheet's value.
    """

    name: str
    value: float
    unit: str = ""
    status: Literal["fitted", "held", "dropped", "at limit", "derived"] = "fitted"
    standard_error: float | None = None
    low: float | None = None
    high: float | None = None
    given: float | None = None

    @property
    def t_ratio(self) -> float | None:
        """The value over its standard error."""
        return self.value / self.standard_error if self.standard_error else None


class Source(Record):
    """The record of a sequence: its file, what was read from it, and which part was used."""

    name: str
    file: str
    sha256: str
    fingerprint: str
    days: Days
    conditioning_s: float
    duration_s: float | None = None
    step_s: float
    rows: int
    gaps: int
    missing_steps: int
    periods: int
    period_s: float
    rejected_rows: dict[str, int]
    steps_left_out: dict[str, int]
    start: str | None = None
    end: str | None = None
    reconciled_steps: int | None = None
    volume_m3: float | None = None

    @property
    def selection(self) -> Selection:
        """The part of the file that was used."""
        dates = {"start": self.start or "", "end": self.end or ""}
        return Selection(days=self.days, conditioning=self.conditioning_s, duration=self.duration_s, **dates)


class LoopError(Record):
    """The energy that one flow loop transferred."""

    name: str
    measured_kWh: float
    predicted_kWh: float
    energy_error_percent: float


class SensorError(Record):
    """Predicted less measured temperature at a relative height."""

    name: str
    height: float
    rms_K: float
    mean_K: float


class MeterBalance(Record):
    """A store's energy balance by its meters. The loss is the model's loss rate at the sensors' readings."""

    in_kWh: float
    out_kWh: float
    stored_kWh: float | None = None
    lost_kWh: float | None = None

    @property
    def imbalance_percent(self) -> float | None:
        """The imbalance in per cent of the larger of heat in and heat out, or None without sensors.

        It is positive if heat vanishes.
        """
        if self.stored_kWh is None or self.lost_kWh is None or not self.in_kWh + self.out_kWh:
            return None
        rest = self.in_kWh - self.out_kWh - self.stored_kWh - self.lost_kWh
        return 100 * rest / max(self.in_kWh, self.out_kWh)


class Comparison(Source):
    """A re-simulated sequence against its measurement."""

    power_error_percent: float
    loops: list[LoopError]
    electricity: LoopError | None = None
    sensors: list[SensorError] = []
    meters: MeterBalance | None = None

    @property
    def sensor_error_K(self) -> float | None:
        """The root mean square over all sensors."""
        return math.sqrt(fmean(one.rms_K**2 for one in self.sensors)) if self.sensors else None


class Limits(Record):
    """The largest errors that pass. A heat pump is judged by electricity and sensors in place of power."""

    energy_limit_percent: float = ENERGY_LIMIT
    power_limit_percent: float = POWER_LIMIT
    electricity_limit_percent: float | None = None
    sensor_limit_K: float | None = None

    @classmethod
    def for_kind(
        cls,
        kind: str,
        energy: float = ENERGY_LIMIT,
        power: float = POWER_LIMIT,
        electricity: float = ELECTRICITY_LIMIT,
        sensors: float = SENSOR_LIMIT,
    ) -> "Limits":
        """The limits that apply to a kind of test: "collector", "store" or "heat-pump"."""
        own = {"electricity_limit_percent": electricity, "sensor_limit_K": sensors}
        own = own if kind == "heat-pump" else {}
        return cls(energy_limit_percent=energy, power_limit_percent=power, **own)

    def checks(self, one: Comparison) -> list["Check"]:
        """Each error of a sequence, with its limit."""
        energy, electricity = self.energy_limit_percent, self.electricity_limit_percent
        power = None if one.electricity else self.power_limit_percent
        found = [Check(loop.name, "εQ", loop.energy_error_percent, energy, loop) for loop in one.loops]
        found.append(Check("all", "εP", one.power_error_percent, power))
        if meter := one.electricity:
            found.append(Check(meter.name, "εQ", meter.energy_error_percent, electricity, meter))
        if one.sensor_error_K is not None:
            found.append(Check("sensors", "rms", one.sensor_error_K, self.sensor_limit_K))
        return found


@dataclass(frozen=True)
class Check:
    """An error, in per cent or as `rms` in K. One without a limit is only shown."""

    subject: str
    kind: Literal["εQ", "εP", "rms"]
    error: float
    limit: float | None
    energies: LoopError | None = None

    @property
    def failed(self) -> bool:
        """Whether it is beyond its limit."""
        return self.limit is not None and abs(self.error) > self.limit

    def __str__(self) -> str:
        if self.kind == "εQ":
            return f"{self.error:+.1f} % in the energy of {self.subject}"
        return f"{self.error:.1f} " + ("% in power" if self.kind == "εP" else "K at the sensors")


class Covariance(Record):
    """The correlations of the estimates that have a standard error.

    The 95 % interval reaches `quantile` standard errors to each side.
    """

    parameters: list[str]
    correlation: list[list[float]]
    quantile: float = Field(gt=0)

    @model_validator(mode="after")
    def _is_square(self) -> "Covariance":
        if {len(self.correlation), *map(len, self.correlation)} != {len(self.parameters)}:
            raise ValueError("the correlation needs a row and a column for each parameter")
        return self


class Fit(Record):
    """The outcome of a fit. Its sequences are compared with the model that it found."""

    method: str
    solarfmu: str
    rms_residual_W: float
    warnings: list[str]
    estimates: list[Estimate]
    sequences: list[Comparison | Source]
    covariance: Covariance | None = None
    excerpts_K: list[list[float]] = []


class Verification(Limits):
    """The outcome of a verification. `parameters` is a digest of the values that were verified."""

    parameters: str
    passed: bool
    warnings: list[str]
    sequences: list[Comparison]


def source_of(periods: Periods) -> Source:
    """The record of a sequence."""
    sequence, section = periods.sequence, periods.sequence.section
    return Source(
        name=sequence.name,
        file=section.file.replace("\\", "/").rpartition("/")[2],
        sha256=sequence.sha256,
        fingerprint=sequence.fingerprint,
        days=section.days,
        conditioning_s=section.conditioning,
        duration_s=section.duration,
        step_s=sequence.step,
        rows=sequence.rows,
        gaps=sequence.gaps,
        missing_steps=int((~sequence.measured).sum()),
        periods=len(periods.steps),
        period_s=periods.length,
        rejected_rows=sequence.rejected,
        steps_left_out=periods.left_out,
        start=section.start or None,
        end=section.end or None,
        reconciled_steps=sequence.reconciled or None,
        volume_m3=section.volume,
    )
