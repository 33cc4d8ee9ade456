"""UL and (τα) from test data: §II and §VI of Zollner, Klein and Beckman (1985)."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.constants import DAY
from ...errors import InputError, warn
from .inputs import MJ, WATER_CP, ArgumentError, Quantity, capacity, check_columns, read_columns, si
from .monthly import stratification_terms

_ODOE_COLUMNS = ["T_start_degC", "T_end_degC", "T_air_degC", "irradiation_MJ_m2"]
_ODOE_HOURS = 5.0


def cooldown_UL(
    *,
    area: Quantity,
    volume: Quantity,
    T_start: Quantity,
    T_end: Quantity,
    T_air: Quantity,
    duration: Quantity,
    cp: Quantity = WATER_CP,
) -> float:
    """Find the heat loss coefficient from a cool-down test, in which there is no sun and no draw.

    By eq. 1 of Zollner, Klein and Beckman (1985),

        UL = M cp / (A Δτ) ln((T_start − T_air) / (T_end − T_air))

    Args:
        area: The aperture area, in m².
        volume: The volume of the heater's tank, in m³.
        T_start: The mean water temperature at the start, with its unit, such as "60 degC".
        T_end: The mean water temperature at the end, with its unit.
        T_air: The mean air temperature, with its unit.
        duration: The length of the test, in seconds.
        cp: The specific heat of the water, in J/(kg K).

    Returns:
        UL per aperture area, in W/(m² K).

    Raises:
        InputError: If an argument is out of range, or `T_end` does not lie between `T_start` and `T_air`.
    """
    air = si("T_air", T_air)
    before, after = si("T_start", T_start) - air, si("T_end", T_end) - air
    if before * after <= 0 or abs(after) > abs(before):
        problem = "it does not lie between those of the start and the air. Check all three."
        raise ArgumentError("T_end", problem)
    M_cp = capacity(si("volume", volume), cp)
    return M_cp / (si("area", area) * si("duration", duration)) * math.log(before / after)


def ashrae95_tau_alpha(
    *,
    area: Quantity,
    volume: Quantity,
    UL: Quantity,
    Q_net: Quantity,
    irradiation: Quantity,
    daily_volume: Quantity,
    T_set: Quantity,
    T_mains: Quantity,
    T_air: Quantity,
    nodes: Quantity = 2,
    stratification: str = "correlation",
    cp: Quantity = WATER_CP,
) -> float:
    """Find the transmittance-absorptance product from an ASHRAE 95 test, whose test day repeats.

    This is the monthly method in reverse: eqs. 18 to 21 of Zollner, Klein and Beckman (1985). Use the same
    `nodes` and `stratification` here as in `monthly_method`.

    Args:
        area: The aperture area, in m².
        volume: The volume of the heater's tank, in m³.
        UL: The heat loss coefficient per aperture area, in W/(m² K).
        Q_net: The heat that the heater delivered in the day, in J.
        irradiation: The day's irradiation on the aperture, in J/m².
        daily_volume: The hot water drawn in a day, in m³.
        T_set: The temperature at which it is wanted, with its unit, such as "50 degC".
        T_mains: The mains temperature, with its unit.
        T_air: The mean air temperature, with its unit.
        nodes: The number of mixed nodes in series that represent the tank.
        stratification: "correlation" for the paper's eq. 17, or "exact" for the exact solution under an even
            draw.
        cp: The specific heat of the water, in J/(kg K).

    Returns:
        The day's mean (τα). A value above 1 comes with a warning.

    Raises:
        InputError: If an argument is out of range, `T_set` is not above the mains, or `Q_net` exceeds the
            day's load.
    """
    A, draw, mains = si("area", area), si("daily_volume", daily_volume), si("T_mains", T_mains)
    flow, loss = capacity(draw, cp), si("UL", UL) * A * DAY
    lift = si("T_set", T_set) - mains
    if lift <= 0:
        raise ArgumentError("T_set", "it is not above the mains temperature. Give a higher one.")
    stratified = si("Q_net", Q_net) / (flow * lift)  # eq. 18
    if stratified > 1:
        load = flow * lift / MJ
        raise ArgumentError("Q_net", f"it is more than the day's load of {load:.4g} MJ. Check both.")
    p, q = stratification_terms(stratification, si("nodes", nodes), draw / si("volume", volume), loss / flow)
    # The smaller root of eq. 19, in a form that also holds for one node.
    mixed = 2 * stratified / (p + math.sqrt(max(p * p - 4 * q * stratified, 0.0)))
    T_draw = mains + mixed * lift  # eq. 20
    absorbed = flow * (T_draw - mains) + loss * (T_draw - si("T_air", T_air))
    tau_alpha = absorbed / (si("irradiation", irradiation) * A)  # eq. 21
    if tau_alpha > 1:
        warn(
            f"tau_alpha is {tau_alpha:.3f}, which is more than all the sunlight. Check the heat, the area "
            "and the irradiation."
        )
    return tau_alpha


@dataclass(frozen=True, eq=False)
class OdoeLine:
    """The line efficiency = FR_tau_alpha − FR_UL P_E, which is eq. 8 of Zollner, Klein and Beckman (1985).

    Attributes:
        FR_tau_alpha: The line's intercept.
        FR_UL: Its slope with the sign reversed, in W/(m² K).
        r_squared: The coefficient of determination.
        FR: The heat removal factor, or None if UL was not given.
        tau_alpha: The transmittance-absorptance product, or None if UL was not given.
        points: The tests, with the columns P_E_m2K_W and efficiency added.
    """

    FR_tau_alpha: float
    FR_UL: float
    r_squared: float
    FR: float | None
    tau_alpha: float | None
    points: pd.DataFrame


def read_odoe_tests(path: str | Path) -> pd.DataFrame:
    """Read collection tests from a file.

    Args:
        path: A CSV file with a row for each test, and the columns that `odoe_line` takes.

    Returns:
        The table for `odoe_line`.

    Raises:
        InputError: If the file lacks a column, or has a value out of range.
    """
    return read_columns(path, _ODOE_COLUMNS, ["hours"])[0]


def odoe_line(
    tests: pd.DataFrame,
    *,
    area: Quantity,
    volume: Quantity,
    UL: Quantity | None = None,
    cp: Quantity = WATER_CP,
) -> OdoeLine:
    """Fit the efficiency line through collection tests of the Oregon Department of Energy (ODOE).

    The method is that of Zollner, Klein and Beckman (1985), §II. Give as many morning tests as afternoon
    tests, because a morning comes out more efficient.

    Args:
        tests: A row for each test without draw. The columns are T_start_degC and T_end_degC of the water, the
            mean T_air_degC, and the test's whole irradiation_MJ_m2 on the aperture. The optional column hours
            is the test's length, which is 5 by default.
        area: The aperture area, in m².
        volume: The volume of the heater's tank, in m³.
        UL: The heat loss coefficient per aperture area, in W/(m² K). With it, FR and (τα) are found too.
        cp: The specific heat of the water, in J/(kg K).

    Returns:
        The least-squares line, and the points that it was fitted to.

    Raises:
        InputError: If a value is out of range, or the tests do not give a falling line.
    """
    check_columns(tests, _ODOE_COLUMNS)
    irradiation = tests["irradiation_MJ_m2"] * MJ
    for row in np.flatnonzero(irradiation == 0):
        raise InputError(f"test {row + 1} has no irradiation. Leave it out, or reduce it as a cool-down.")
    seconds = tests.get("hours", _ODOE_HOURS) * 3600
    P_E = (tests["T_start_degC"] - tests["T_air_degC"]) / (irradiation / seconds)  # eq. 2
    stored = capacity(si("volume", volume), cp) * (tests["T_end_degC"] - tests["T_start_degC"])  # eq. 5
    efficiency = stored / (si("area", area) * irradiation)  # eq. 9
    if P_E.max() - P_E.min() < 1e-6:
        raise InputError("the tests give one point, not a line. Add some that start at another temperature.")
    slope, intercept = map(float, np.polyfit(P_E, efficiency, 1))
    if slope > -1e-9:
        raise InputError(
            "the efficiency does not fall as the water starts warmer. Add tests over a wider range of "
            "temperatures, in mornings and afternoons alike."
        )
    FR = None
    if UL is not None:
        if (loss := si("UL", UL)) == 0:
            raise ArgumentError("UL", "with 0, the line's slope says nothing. Give that of a cool-down.")
        FR = -slope / loss
        if FR > 1:
            warn(
                f"FR is {FR:.3f}, but cannot exceed 1: the tests lose more heat than UL allows, so tau_alpha "
                "comes out too low. Check UL and the tests."
            )
    return OdoeLine(
        FR_tau_alpha=intercept,
        FR_UL=-slope,
        r_squared=float(np.corrcoef(P_E, efficiency)[0, 1] ** 2),
        FR=FR,
        tau_alpha=None if FR is None else intercept / FR,
        points=tests.assign(P_E_m2K_W=P_E, efficiency=efficiency),
    )
