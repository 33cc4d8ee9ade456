"""The tables that the terminal and the datasheet both show. The first row of each holds its headings."""

from collections.abc import Sequence

from ...core.units import displayed
from ..documents import Model
from .evidence import Comparison, Fit, Limits, Source, Verification

Rows = list[list[str]]


def data_table(sources: Sequence[Source]) -> Rows:
    """How many rows of each sequence were read, rejected and used."""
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
        for what, counts in (
            ("rows rejected", one.rejected_rows),
            ("steps left out", one.steps_left_out),
            ("steps reconciled", one.reconciled_steps and {"irradiances": one.reconciled_steps}),
        )
        if counts
    ]


def estimate_table(fit: Fit, model: Model) -> Rows:
    """Each parameter with its uncertainty."""
    rows = [["Parameter", "Unit", "Status", "Value", "Standard error", "T-ratio", "95 % from", "to", "Given"]]
    for one in fit.estimates:
        name, angle = one.name, one.name.replace("Kb_values", "Kb_angles")
        if angle != name and angle in model.variables:
            name = f"Kb at {displayed(model[angle], 'rad')[0]:.0f}°"
        value, low, high, given = (
            "" if number is None else _figures(displayed(number, one.unit)[0], 4)
            for number in (one.value, one.low, one.high, one.given)
        )
        error = "" if one.standard_error is None else _figures(one.standard_error, 2)
        ratio = "" if one.t_ratio is None else f"{one.t_ratio:.1f}"
        rows.append([name, displayed(0.0, one.unit)[1], one.status, value, error, ratio, low, high, given])
    return _without_empty(rows, 8)


def verification_table(verification: Verification) -> Rows:
    """εQ for each loop, and εP and the sensors' error for each sequence."""
    return _error_table(verification.sequences, verification)


def own_error_table(fit: Fit) -> Rows:
    """The errors on the sequences that were fitted, with no verdict. An old file gives no rows."""
    return [row[:-1] for row in _error_table(_compared(fit.sequences), Limits())]


def _error_table(comparisons: Sequence[Comparison], limits: Limits) -> Rows:
    rows = [["Sequence", "Loop", "Measured, kWh", "Predicted, kWh", "εQ, %", "εP, %", "rms, K", "Result"]]
    for one in comparisons:
        for check in limits.checks(one):
            kWh = check.energies and [check.energies.measured_kWh, check.energies.predicted_kWh]
            errors = [
                f"{check.error:{sign}.2f}" if check.kind == kind else ""
                for kind, sign in (("εQ", "+"), ("εP", ""), ("rms", ""))
            ]
            verdict = "" if check.limit is None else "FAIL" if check.failed else "pass"
            energies = [_figures(number, 4) for number in kWh] if kWh else ["", ""]
            rows.append([one.name, check.subject, *energies, *errors, verdict])
    return _without_empty(rows, 6)


def sensor_table(sources: Sequence[Source]) -> Rows:
    """Each sensor's root mean square error, and in brackets its mean, in each sequence."""
    compared = [one for one in _compared(sources) if one.sensors]
    heights = {sensor.name: sensor.height for one in compared for sensor in one.sensors}
    cells = [{s.name: f"{s.rms_K:.2f} ({s.mean_K:+.2f})" for s in one.sensors} for one in compared]
    rows = [[name, f"{h:.2f}", *(own.get(name, "") for own in cells)] for name, h in heights.items()]
    return [["Sensor: rms (mean), K", "Height", *(one.name for one in compared)], *rows]


def meter_table(sources: Sequence[Source]) -> Rows:
    """The balance of a store's own meters."""
    rows = [["Meters alone", "In, kWh", "Out, kWh", "Stored, kWh", "Lost, kWh", "Imbalance, %"]]
    for one in _compared(sources):
        if meters := one.meters:
            kWh = (meters.in_kWh, meters.out_kWh, meters.stored_kWh, meters.lost_kWh)
            share = "not known" if meters.imbalance_percent is None else f"{meters.imbalance_percent:+.1f}"
            rows.append([one.name, *("" if number is None else f"{number:.2f}" for number in kWh), share])
    return rows


def detail_tables(sources: Sequence[Source]) -> list[Rows]:
    """The tables of sensors and of meters, leaving out one that has no rows."""
    return [table for table in (sensor_table(sources), meter_table(sources)) if len(table) > 1]


def verdict_of(verification: Verification) -> str:
    """The outcome, the limits, and whose limits they are."""
    energy, power = verification.energy_limit_percent, verification.power_limit_percent
    electricity, sensors = verification.electricity_limit_percent, verification.sensor_limit_K
    default = Limits.for_kind("heat-pump")
    limits = f"|εQ| ≤ {energy:g} % and εP ≤ {power:g} %"
    usual = power == default.power_limit_percent
    if electricity and sensors:
        limits = f"{energy:g} % in heat, {electricity:g} % in electricity and {sensors:g} K at the sensors"
        usual = (electricity, sensors) == (default.electricity_limit_percent, default.sensor_limit_K)
    whose = "solarfmu's defaults" if usual and energy == default.energy_limit_percent else "the lab's choice"
    outcome = "passed" if verification.passed else "FAILED"
    return f"Verification {outcome}. The limits, {limits}, are {whose}: the Keymark report sets none."


def _compared(sources: Sequence[Source]) -> list[Comparison]:
    return [one for one in sources if isinstance(one, Comparison)]


def _without_empty(rows: Rows, column: int) -> Rows:
    is_used = any(row[column] for row in rows[1:])
    return rows if is_used else [row[:column] + row[column + 1 :] for row in rows]


def _figures(number: float, count: int) -> str:
    return f"{float(f'{number:.{count}g}'):.10g}"
