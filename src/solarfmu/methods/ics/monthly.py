"""The monthly method: §V, §VI and the appendix of Zollner, Klein and Beckman (1985)."""

import math

import numpy as np
import pandas as pd

from ...component import ZERO_CELSIUS
from ...core.constants import DAY, JOULES_PER_KWH
from .inputs import MJ, WATER_CP, ArgumentError, Quantity, capacity, check_columns, si
from .means import NEEDED

ENERGIES = ["load_kWh", "jacket_loss_kWh", "solar_kWh", "auxiliary_kWh"]


def stratification_terms(form: str, nodes: float, turnovers: float, x: float) -> tuple[float, float]:
    """p and q in f_stratified = f_mixed (p − q f_mixed), where x = UL A Δτ / (M cp).

    The correlation is eq. 17. Between the paper's 1, 2 and 10 nodes, its a is taken as linear in 1/N. The
    exact form is the mean of eq. 10 under an even draw, which is its steady state since it is linear.
    """
    if form == "correlation":
        A = float(np.interp(1 / nodes, [1 / 10, 1 / 2, 1], [0.326, 0.170, 0.0])) / turnovers
        return 1 + A, A
    if form == "exact":
        return (-math.expm1(-nodes * math.log1p(x / nodes)) * (1 + x) / x if x > 1e-12 else 1.0), 0.0
    raise ArgumentError("stratification", f"there is no form '{form}'. Choose correlation or exact.")


def monthly_method(
    means: pd.DataFrame,
    *,
    area: Quantity,
    volume: Quantity,
    tau_alpha: Quantity,
    UL: Quantity,
    daily_volume: Quantity,
    T_set: Quantity,
    nodes: Quantity = 2,
    stratification: str = "correlation",
    sky_share: Quantity = 0.25,
    UA_jacket: Quantity = 0.0,
    T_room: Quantity = "20 degC",
    cp: Quantity = WATER_CP,
) -> pd.DataFrame:
    """Estimate a preheater's performance in each month, with an even draw through the day.

    The equations are those of Zollner, Klein and Beckman (1985):

        T_sink        = T_air − sky_share (T_air − T_sky), or T_air if the table has no T_sky
        T_draw        = (H A (τα) + M cp T_mains + UL A Δτ T_sink) / (M cp + UL A Δτ)        (eq. 15)
        f_mixed       = (T_draw − T_mains) / (T_set − T_mains)                              (eq. 16)
        f_stratified  = f_mixed (1 + (a / TT) (1 − f_mixed))                                (eq. 17)
        f_with_jacket = f_stratified load / (load + UA_jacket Δτ (T_set − T_room))

    With stratification="exact", eq. 17 gives way to this, where x = UL A Δτ / (M cp):

        f_stratified  = f_mixed (1 + x) (1 − (1 + x/N)^−N) / x

    A solar fraction is at most 1, and is negative where the heater cools the mains water.

    Args:
        means: A table from `means_of_weather`, `means_of_month` or `read_means`.
        area: The aperture area, in m².
        volume: The volume of the heater's tank, in m³.
        tau_alpha: The transmittance-absorptance product.
        UL: The heat loss coefficient per aperture area, in W/(m² K).
        daily_volume: The hot water drawn in a day, in m³.
        T_set: The temperature at which it is wanted, with its unit, such as "50 degC".
        nodes: The number of mixed nodes in series that represent the tank.
        stratification: "correlation" for eq. 17, or "exact".
        sky_share: The sky's share in the sink temperature. Give 0 if UL was measured outdoors.
        UA_jacket: The heat loss rate of the auxiliary heater's tank, in W/K.
        T_room: The temperature round that tank, with its unit.
        cp: The specific heat of the water, in J/(kg K).

    Returns:
        `means` with the columns T_sink_degC, T_draw_degC, the three fractions, load_kWh, jacket_loss_kWh,
            solar_kWh and auxiliary_kWh.

    Raises:
        InputError: If an argument or a column is out of range, or `T_set` is not above the mains.
    """
    check_columns(means, ["days", *NEEDED])
    A, draw = si("area", area), si("daily_volume", daily_volume)
    set_point, T_air, T_mains = si("T_set", T_set) - ZERO_CELSIUS, means["T_air_degC"], means["T_mains_degC"]
    if set_point <= T_mains.max():
        raise ArgumentError("T_set", f"the mains reach {T_mains.max():.1f} degC. Give a higher temperature.")

    # Both are for one day, in J/K.
    flow, loss = capacity(draw, cp), si("UL", UL) * A * DAY
    absorbed = means["irradiation_MJ_m2"] * MJ * A * si("tau_alpha", tau_alpha)
    T_sink = T_air - si("sky_share", sky_share) * (T_air - means.get("T_sky_degC", T_air))
    T_draw = (absorbed * means.get("modifier", 1.0) + flow * T_mains + loss * T_sink) / (flow + loss)
    mixed = (T_draw - T_mains) / (set_point - T_mains)
    p, q = stratification_terms(stratification, si("nodes", nodes), draw / si("volume", volume), loss / flow)
    mixed = mixed.clip(upper=1.0)
    stratified = (mixed * (p - q * mixed)).clip(upper=1.0)

    load = flow * (set_point - T_mains)
    jacket = si("UA_jacket", UA_jacket) * DAY * max(set_point + ZERO_CELSIUS - si("T_room", T_room), 0.0)
    to_kWh = means["days"] / JOULES_PER_KWH
    return means.assign(
        T_sink_degC=T_sink,
        T_draw_degC=T_draw,
        f_mixed=mixed,
        f_stratified=stratified,
        f_with_jacket=stratified * load / (load + jacket),
        load_kWh=load * to_kWh,
        jacket_loss_kWh=jacket * to_kWh,
        solar_kWh=stratified * load * to_kWh,
        auxiliary_kWh=((1 - stratified) * load + jacket) * to_kWh,
    )


def totals(months: pd.DataFrame) -> dict[str, float]:
    """Sum the monthly method's result over its months.

    Args:
        months: The result of `monthly_method`.

    Returns:
        The days, the three solar fractions of the whole period, and the four energies in kWh.
    """
    sums = {name: float(months[name].sum()) for name in ENERGIES}
    load = sums["load_kWh"]
    return {
        "days": float(months["days"].sum()),
        "f_mixed": float((months["f_mixed"] * months["load_kWh"]).sum()) / load,
        "f_stratified": sums["solar_kWh"] / load,
        "f_with_jacket": sums["solar_kWh"] / (load + sums["jacket_loss_kWh"]),
        **sums,
    }
