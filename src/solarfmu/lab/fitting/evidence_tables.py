"""The tables that the terminal and the datasheet both show. The first row of each holds its headings."""

from collections.abc import Sequence

from ...units import displayed
from ..documents import Model
from .evidence import ENERGY_LIMIT, POWER_LIMIT, Fit, Source, Verification

Rows = list[list[str]]


def data_table(sources: Sequence[Source]) -> Rows:
    """What was read, and what of it counted."""
    rows = [["Sequence", "Rows", "Rejected rows", "Gaps", "Missing steps", "Periods used", "Period, s"]]
    for one in sources:
        counts = (one.rows, sum(one.rejected_rows.values()), one.gaps, one.missing_steps, one.periods)
        rows.append([one.name, *map(str, counts), f"{one.period_s:g}"])
    return rows


def causes_of(sources: Sequence[Source]) -> list[str]:
    """Why rows were rejected and steps left out, in a line each."""
    return [
        f"{one.name}, {what}: {', '.join(f'{cause} {count}' for cause, count in counts.items())}"
        for one in sources
        for what, counts in (("rows rejected", one.rejected_rows), ("steps left out", one.steps_left_out))
        if counts
    ]


def estimate_table(fit: Fit, model: Model) -> Rows:
    """Each parameter with its uncertainty."""
    rows = [["Parameter", "Unit", "Status", "Value", "Standard error", "T-ratio", "95 % from", "to"]]
    for one in fit.estimates:
        name, angle = one.name, one.name.replace("Kb_values", "Kb_angles")
        if angle != name and angle in model.variables:
            name = f"Kb at {displayed(model[angle], 'rad')[0]:.0f}°"
        value, low, high = (
            "" if number is None else _figures(displayed(number, one.unit)[0], 4)
            for number in (one.value, one.low, one.high)
        )
        error = "" if one.standard_error is None else _figures(one.standard_error, 2)
        ratio = "" if one.t_ratio is None else f"{one.t_ratio:.1f}"
        rows.append([name, displayed(0.0, one.unit)[1], one.status, value, error, ratio, low, high])
    return rows


def verification_table(verification: Verification) -> Rows:
    """εQ for each loop, and εP for each sequence."""
    rows = [["Sequence", "Loop", "Measured, kWh", "Predicted, kWh", "εQ, %", "εP, %", "Result"]]
    for one in verification.sequences:
        for loop in one.loops:
            energies = (_figures(loop.measured_kWh, 4), _figures(loop.predicted_kWh, 4))
            verdict = _verdict(abs(loop.energy_error_percent) <= verification.energy_limit_percent)
            rows.append([one.name, loop.name, *energies, f"{loop.energy_error_percent:+.2f}", "", verdict])
        verdict = _verdict(one.power_error_percent <= verification.power_limit_percent)
        rows.append([one.name, "all", "", "", "", f"{one.power_error_percent:.2f}", verdict])
    return rows


def verdict_of(verification: Verification) -> str:
    """The outcome, the limits, and whose limits they are."""
    energy, power = verification.energy_limit_percent, verification.power_limit_percent
    whose = "solarfmu's defaults" if (energy, power) == (ENERGY_LIMIT, POWER_LIMIT) else "the lab's choice"
    return (
        f"Verification {'passed' if verification.passed else 'FAILED'}. The limits, |εQ| ≤ {energy:g} % and "
        f"εP ≤ {power:g} %, are {whose}: the Keymark report sets none."
    )


def _verdict(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def _figures(number: float, count: int) -> str:
    return f"{float(f'{number:.{count}g}'):.10g}"
