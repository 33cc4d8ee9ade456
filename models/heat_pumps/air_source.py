"""The refrigerant circuit of an air-source heat pump, as its maker or a laboratory rates it."""

import math

from solarfmu.component import (
    T_MAX,
    T_MIN,
    ZERO_CELSIUS,
    Choice,
    Group,
    output,
    parameter,
    power,
    state,
    temperature_input,
    temperature_parameter,
)

from ..physics.interpolation import interpolate_map, is_increasing
from .operating_limits import beats_carnot, highest_temperature, permitted_share

MAX_TEMPERATURES = 12
LOWEST_COP, HIGHEST_COP = 0.8, 20.0
MARGIN = 10.0  # K from the hottest rated water to the default of T_water_max
RESTART = 2.0  # K above the cut-out, at which the compressor may run again


class Performance(Choice):
    """How capacity and power are given."""

    CURVES = 1
    TABLE = 2


class Totals(Group):
    """The figures of the whole run so far."""

    COP = output(0.0, "1", "Condenser heat over compressor energy, since the start", role="summary:figure")
    time_running = output(0.0, "s", "Time for which the compressor has run", role="summary:figure")
    time_cut_out = output(
        0.0, "s", "Time for which the air was too cold for the compressor", role="summary:figure"
    )
    time_outside_rating = output(
        0.0,
        "s",
        "Time for which the heat pump ran at air or water temperatures beyond those of its rating",
        role="summary:warning",
    )
    time_too_hot = output(
        0.0, "s", "Time for which T_water_max kept the compressor from running", role="summary:warning_only"
    )
    time_at_carnot = output(
        0.0,
        "s",
        "Check the rating. Time for which it beat Carnot's COP, and was held to that",
        role="summary:warning_only",
    )

    electricity = state(0.0)  # these are J
    heat = state(0.0)


def _slope(default: float, description: str) -> float:
    return parameter(default, "1/K", f"curves: relative rise of {description}", min=-0.1, max=0.1)


def _temperatures(description: str, count: str) -> list[float]:
    return parameter([ZERO_CELSIUS] * MAX_TEMPERATURES, "K", description, min=T_MIN, max=T_MAX, count=count)


def _table(description: str) -> list[list[float]]:
    empty = [[0.0] * MAX_TEMPERATURES] * MAX_TEMPERATURES
    return parameter(empty, "W", description, min=0.0, max=1e8, count="air_points")


class AirSource(Group):
    """Call `check_rating` once, and in each step `begin_running` and, for each part, `run_compressor`."""

    performance = parameter(Performance.CURVES, "", "Whether capacity and power follow curves or a table")
    Q_flow_nominal = parameter(1300.0, "W", "curves: heating capacity at the nominal point", min=1.0, max=1e8)
    P_nominal = parameter(400.0, "W", "curves: power of compressor and fan there", min=1.0, max=1e8)
    T_air_nominal = temperature_parameter(20.0, "curves: air of the nominal point")
    T_water_nominal = temperature_parameter(45.0, "curves: water of the nominal point")
    Q_per_air = _slope(0.025, "the capacity with the air")
    Q_per_water = _slope(-0.005, "the capacity with the water")
    P_per_air = _slope(0.0, "the power with the air")
    P_per_water = _slope(0.015, "the power with the water")
    T_air_lowest = temperature_parameter(0.0, "curves: coldest air for which they hold")
    T_air_highest = temperature_parameter(45.0, "curves: warmest air for which they hold")
    T_water_lowest = temperature_parameter(0.0, "curves: coldest water for which they hold")
    T_water_highest = temperature_parameter(65.0, "curves: hottest water for which they hold")

    air_points = parameter(0, "", "table: number of air temperatures", min=0, max=MAX_TEMPERATURES)
    water_points = parameter(0, "", "table: number of water temperatures", min=0, max=MAX_TEMPERATURES)
    air_temperatures = _temperatures("table: rising air temperatures of the rows", "air_points")
    water_temperatures = _temperatures("table: rising water temperatures of the columns", "water_points")
    Q_flow_table = _table("table: heating capacity")
    P_table = _table("table: power of compressor and fan")

    T_cut_out = temperature_parameter(5.0, "Air temperature below which the compressor stops")
    T_water_max = highest_temperature("Water temperature", MARGIN)
    P_standby = parameter(0.0, "W", "Power while the compressor stands", min=0.0, max=1e6)

    T_air = temperature_input(20.0, "Air that enters the evaporator", weather="T_air")

    running = output(0.0, "1", "Share of the step for which the compressor runs", mean=True)
    backup = output(
        0.0,
        "1",
        "1 while the air is too cold for the compressor; connect it to an element's enable",
        mean=True,
    )
    COP = output(0.0, "1", "Q_flow_condenser over P; 0 when idle", mean=True, role="stream:P")
    P = power("Electricity for compressor and fan", "auxiliary")
    P_idle = power("Electricity while the compressor stands", "parasitic")
    Q_flow_condenser = power("Heat given off in the condenser")
    Q_flow_evaporator = power("Heat taken from the air, net", "collected")
    total = Totals()

    used_if = {
        "performance is curves": (
            "Q_flow_nominal P_nominal T_air_nominal T_water_nominal Q_per_air Q_per_water P_per_air "
            "P_per_water T_air_lowest T_air_highest T_water_lowest T_water_highest"
        ),
        "performance is table": (
            "air_points water_points air_temperatures water_temperatures Q_flow_table P_table"
        ),
    }
    assumed = "Q_flow_nominal P_nominal Q_per_air Q_per_water P_per_air P_per_water T_cut_out"
    usual = {
        "Q_flow_nominal": (100.0, 1e8),
        "Q_flow_nominal / P_nominal": (1.2, 9.0),
        "T_air_nominal": (ZERO_CELSIUS - 30.0, ZERO_CELSIUS + 42.0),
        "P_standby / P_nominal": (0.0, 0.5),
    }

    too_cold = state(False)


def check_rating(hp: AirSource) -> None:
    """Refuse a COP that no heat pump has, and a table whose values don't fit its temperatures."""
    if hp.performance == Performance.CURVES:
        if not LOWEST_COP * hp.P_nominal <= hp.Q_flow_nominal <= HIGHEST_COP * hp.P_nominal:
            raise ValueError("Q_flow_nominal and P_nominal are in W, and must give a COP from 0.8 to 20")
        if beats_carnot(hp.Q_flow_nominal, hp.P_nominal, hp.T_air_nominal, hp.T_water_nominal):
            raise ValueError(
                "Q_flow_nominal over P_nominal is above Carnot's COP from T_air_nominal to T_water_nominal"
            )
        return
    if hp.air_points == 0 or hp.water_points == 0:
        raise ValueError("performance is table, so air_temperatures and water_temperatures must be given")
    rising = is_increasing(hp.air_temperatures, hp.air_points)
    if not (rising and is_increasing(hp.water_temperatures, hp.water_points)):
        raise ValueError("air_temperatures and water_temperatures must rise")
    for i in range(hp.air_points):
        for j in range(MAX_TEMPERATURES):
            needed = j < hp.water_points
            if (hp.Q_flow_table[i][j] > 0.0) != needed or (hp.P_table[i][j] > 0.0) != needed:
                raise ValueError(
                    "each row of Q_flow_table and P_table needs one value above 0 for each water temperature"
                )
            P, Q_flow = hp.P_table[i][j], hp.Q_flow_table[i][j]
            if needed and not (P >= 10.0 and LOWEST_COP * P <= Q_flow <= HIGHEST_COP * P):
                raise ValueError("Q_flow_table and P_table are in W, and must give COPs from 0.8 to 20")
            if needed and beats_carnot(Q_flow, P, hp.air_temperatures[i], hp.water_temperatures[j]):
                raise ValueError(
                    "Q_flow_table over P_table beats Carnot's COP; a row is for one air temperature"
                )


def rating(hp: AirSource, T_water: float) -> tuple[float, float, bool]:
    """The heating capacity, the power, and whether the rating covers these temperatures."""
    T_air = hp.T_air
    if hp.performance == Performance.CURVES:
        air, water = T_air - hp.T_air_nominal, T_water - hp.T_water_nominal
        return (
            hp.Q_flow_nominal * math.exp(min(hp.Q_per_air * air + hp.Q_per_water * water, 2.0)),
            hp.P_nominal * math.exp(min(hp.P_per_air * air + hp.P_per_water * water, 2.0)),
            hp.T_air_lowest <= T_air <= hp.T_air_highest
            and hp.T_water_lowest <= T_water <= hp.T_water_highest,
        )
    airs, rows, waters, columns = hp.air_temperatures, hp.air_points, hp.water_temperatures, hp.water_points
    return (
        interpolate_map(airs, rows, waters, columns, hp.Q_flow_table, T_air, T_water),
        interpolate_map(airs, rows, waters, columns, hp.P_table, T_air, T_water),
        airs[0] <= T_air <= airs[rows - 1] and waters[0] <= T_water <= waters[columns - 1],
    )


def begin_running(hp: AirSource, dt: float) -> None:
    """Let the cut-out act, and zero the means."""
    hp.too_cold = hp.T_air < hp.T_cut_out + (RESTART if hp.too_cold else 0.0)
    hp.backup = 1.0 if hp.too_cold else 0.0
    hp.total.time_cut_out += hp.backup * dt
    hp.running = hp.COP = hp.P = hp.Q_flow_condenser = hp.Q_flow_evaporator = 0.0
    hp.P_idle = hp.P_standby


def run_compressor(hp: AirSource, called: float, T_water: float, h: float, dt: float) -> float:
    """Run for the share `called` of `h` seconds in a step of `dt`. Returns the condenser's mean power."""
    if hp.too_cold or called == 0.0:
        return 0.0
    Q_flow, P, rated = rating(hp, T_water)
    is_table, total = hp.performance == Performance.TABLE, hp.total
    T_rated = hp.water_temperatures[hp.water_points - 1] if is_table else hp.T_water_highest
    running = called * permitted_share(T_water, hp.T_water_max, T_rated, MARGIN)
    seconds = running * h
    total.time_too_hot += (called - running) * h
    if beats_carnot(Q_flow, P, hp.T_air, T_water):
        Q_flow = P * T_water / (T_water - hp.T_air)
        total.time_at_carnot += seconds
    hp.running += seconds / dt
    hp.P += P * seconds / dt
    hp.Q_flow_condenser += Q_flow * seconds / dt
    hp.Q_flow_evaporator = hp.Q_flow_condenser - hp.P
    hp.P_idle = hp.P_standby * (1.0 - hp.running)
    total.time_running += seconds
    total.time_outside_rating += 0.0 if rated else seconds
    total.electricity += P * seconds
    total.heat += Q_flow * seconds
    if hp.P > 0.0 and total.electricity > 0.0:
        hp.COP, total.COP = hp.Q_flow_condenser / hp.P, total.heat / total.electricity
    return running * Q_flow
