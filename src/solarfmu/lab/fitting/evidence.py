"""What a fit and a verification leave behind. A component file holds these tables as they are."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from ..sequences.description import Days, Selection
from ..sequences.periods import Periods

# These are this project's. The Keymark report defines the two errors, but sets no limits.
ENERGY_LIMIT, POWER_LIMIT = 3.0, 5.0


class Record(BaseModel):
    """A table of a component file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Estimate(Record):
    """One parameter in SI units. `low` to `high` is its 95 % confidence interval."""

    name: str
    value: float
    unit: str = ""
    status: Literal["fitted", "held", "dropped", "at limit", "derived"] = "fitted"
    standard_error: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def t_ratio(self) -> float | None:
        """The value over its standard error."""
        return self.value / self.standard_error if self.standard_error else None


class Source(Record):
    """A sequence: its file, what was read from it, and which part counted."""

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

    @property
    def selection(self) -> Selection:
        """The part of the file that counted."""
        return Selection(days=self.days, conditioning=self.conditioning_s, duration=self.duration_s)


class Fit(Record):
    """The outcome of a fit."""

    method: str
    solarfmu: str
    rms_residual_W: float
    warnings: list[str]
    estimates: list[Estimate]
    sequences: list[Source]


class LoopError(Record):
    """The energy that one flow loop transferred."""

    name: str
    measured_kWh: float
    predicted_kWh: float
    energy_error_percent: float


class Comparison(Source):
    """A re-simulated sequence against its measurement."""

    power_error_percent: float
    loops: list[LoopError]


class Verification(Record):
    """`parameters` is a digest of the values that were verified."""

    parameters: str
    energy_limit_percent: float
    power_limit_percent: float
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
    )
