"""The kinds of heat exchanger that a store may have, and the heat transfer rate of each."""

import math

from solarfmu.component import ZERO_CELSIUS, Choice, Group, parameter, power, specific_heat, work

from ..physics.convection import (
    coil_coefficient,
    film_coefficient,
    fin_efficiency,
    free_coefficient,
    free_convection,
    gap_coefficient,
)

PASSES = 6  # of the search for the wall's temperature; each cuts the error about fourfold
USUAL_WINDING = 0.8  # a coil's diameter over the store's, where it is not given


class ExchangerKind(Choice):
    """What an exchanger is, and so how its UA is found."""

    MEASURED = 1
    COIL = 2
    WRAP_AROUND = 3
    MANTLE = 4
    FALLING_FILM = 5
    HEAT_PIPE = 6


class Exchanger(Group):
    """What describes an exchanger in any store."""

    kind = parameter(
        ExchangerKind.MEASURED,
        "",
        "Type of exchanger: one with a measured UA, or one whose UA follows from its size",
    )
    inlet_height = parameter(0.4, "1", "Relative height of the inlet", min=0.0, max=1.0)
    outlet_height = parameter(0.0, "1", "Relative height of the outlet", min=0.0, max=1.0)
    cp = specific_heat("Specific heat of the fluid in the exchanger")

    UA = parameter(500.0, "W/K", "Measured heat transfer rate in the nominal conditions", min=0.0, max=1e7)
    UA_slope = parameter(
        0.0,
        "W/K2",
        "Rise of UA with the mean, in °C, of the inlet and the water at its foot",
        min=0.0,
        max=1e5,
    )
    m_flow_nominal = parameter(0.05, "kg/s", "Flow at which UA holds", min=1e-6, max=1e4)
    dT_nominal = parameter(10.0, "dK", "Inlet less store temperature at which UA holds", min=0.1, max=200.0)
    T_nominal = parameter(
        313.15, "K", "Mean of inlet and store temperature at which UA holds", min=274.15, max=573.15
    )
    flow_exponent = parameter(0.0, "1", "Exponent of UA's dependence on flow", min=0.0, max=1.0)
    dT_exponent = parameter(0.0, "1", "Exponent of UA's dependence on that difference", min=0.0, max=1.0)
    T_exponent = parameter(0.0, "1", "Exponent of UA's dependence on that mean, in °C", min=0.0, max=2.0)

    diameter = parameter(0.02, "m", "Diameter of a coil's tube or a heat pipe's condenser", min=1e-3, max=1.0)
    length = parameter(
        0.0, "m", "Length of the tube, or of a horizontal mantle (0 for the store's)", min=0.0, max=1e5
    )
    winding = parameter(0.0, "m", "Diameter of a coil's turns; 0 for 80 % of the store's", min=0.0, max=100.0)
    gap = parameter(0.01, "m", "Width of a mantle's gap", min=1e-4, max=1.0)
    R_wall = parameter(
        0.0, "m.K/W", "Resistance of the wall or bond over one metre of length", min=0.0, max=1e3
    )
    fin_conductance = parameter(
        0.125, "W/K", "Thickness times conductivity of the wall under a wrap-around coil", min=1e-6, max=1e6
    )
    tube_conductance = parameter(
        0.3, "W/K", "Thickness times conductivity of a wrap-around coil's tube", min=1e-6, max=1e6
    )

    Q_flow = power("Heat given to the store")

    used_if = {
        "kind is measured": "UA UA_slope flow_exponent dT_exponent T_exponent",
        "flow_exponent is not 0": "m_flow_nominal",
        "dT_exponent is not 0": "dT_nominal",
        "T_exponent is not 0": "T_nominal",
        "kind is not measured": "R_wall",
        "kind is coil or wrap_around or heat_pipe": "diameter",
        "kind is not measured or falling_film": "length",
        "kind is coil": "winding",
        "kind is mantle": "gap",
        "kind is wrap_around": "fin_conductance tube_conductance",
    }
    assumed = "UA diameter winding gap"
    usual = {
        "UA": (5.0, 1e7),
        "UA / volume": (0.0, 1e5),
        "diameter": (0.004, 0.3),
        "gap": (1e-3, 0.1),
        "winding": (0.03, 20.0),
        "length / volume": (0.0, 1000.0),
    }
    zero_means = {
        "length": "the mantle is as long as the store",
        "winding": "the coil's turns span 80 % of the store",
    }

    girth = work(0.0)  # of the store, in m
    extent = work(0.0)  # the length of the store's wall that it covers, in m
    upright = work(False)  # whether that wall is vertical


def fit_exchanger(hx: Exchanger, diameter: float, extent: float, upright: bool) -> None:
    """Check an exchanger, and put it on `extent` metres of a cylinder."""
    jacket = hx.kind == ExchangerKind.MANTLE or hx.kind == ExchangerKind.FALLING_FILM
    if hx.kind != ExchangerKind.MEASURED and not jacket and hx.length == 0.0:
        raise ValueError("an hx of the kind coil, wrap_around or heat_pipe needs the length of its tube")
    if not upright and (hx.kind == ExchangerKind.WRAP_AROUND or hx.kind == ExchangerKind.FALLING_FILM):
        raise ValueError("an hx of the kind wrap_around or falling_film needs a vertical store")
    if hx.kind == ExchangerKind.FALLING_FILM and hx.inlet_height <= hx.outlet_height:
        raise ValueError("an hx of the kind falling_film needs its inlet_height above its outlet_height")
    if not upright and hx.kind == ExchangerKind.MANTLE and hx.length > 0.0:
        if hx.length > 1.01 * extent:
            raise ValueError("the length of a mantle is more than that of the store; 0 covers all of it")
        extent = hx.length
    hx.girth, hx.extent, hx.upright = math.pi * diameter, extent, upright


def transfer_rate(hx: Exchanger, m_flow: float, T_in: float, T_water: float, T_foot: float) -> float:
    """UA in W/K. T_water is the mean of the water round the exchanger, and T_foot that at its lower end."""
    if hx.kind == ExchangerKind.MEASURED:
        return measured_rate(hx, m_flow, T_in, T_water, T_foot)
    if hx.kind == ExchangerKind.MANTLE and not hx.upright:
        T_water = T_foot  # its active part is the coldest
    R_fluid = fluid_resistance(hx, m_flow, T_in)
    convection = water_side(hx, 0.5 * (T_in + T_water))
    # The root mean square over a linear profile, since stratified water convects even at no mean difference.
    W, dT = m_flow * hx.cp, max(math.sqrt((T_in - T_water) ** 2 + (T_water - T_foot) ** 2 / 3.0), 0.1)
    dT_film, UA = 0.5 * dT, 0.0
    for _ in range(PASSES):
        UA, film_share = series_rate(hx, R_fluid, free_coefficient(convection, dT_film))
        mean_share = -math.expm1(-UA / W) * W / UA if W > 0.0 else 1.0  # the log mean over the inlet's dT
        dT_film = max(dT * mean_share * film_share, 0.01)
    return UA


def condenser_rate(hx: Exchanger, Q_flow: float, T_water: float) -> float:
    """UA in W/K with a vapour that gives Q_flow as it condenses, and has no resistance of its own (§8.4)."""
    if hx.kind == ExchangerKind.MEASURED:
        UA = hx.UA
        for _ in range(PASSES):
            T_in = T_water + min(Q_flow / max(UA, 1e-3), 200.0)
            UA = measured_rate(hx, hx.m_flow_nominal, T_in, T_water, T_water)
        return UA
    dT_film, UA = 5.0, 0.0
    for _ in range(PASSES):
        convection = water_side(hx, T_water + 0.5 * dT_film)
        UA, film_share = series_rate(hx, 0.0, free_coefficient(convection, dT_film))
        dT_film = min(max(film_share * Q_flow / UA, 0.01), 200.0)
    return UA


def measured_rate(hx: Exchanger, m_flow: float, T_in: float, T_water: float, T_foot: float) -> float:
    """(UA + UA_slope (T_in + T_foot)/2) (ṁ/ṁ_nominal)^b1 (ΔT/ΔT_nominal)^b2 (ϑ/ϑ_nominal)^b3.

    The first factor is that of Morrison (2020), §6.1.2. The floors of the others (1 % of the flow, 0.1 K and
    1 °C) keep an idle exchanger in touch with the store.
    """
    UA = hx.UA + hx.UA_slope * max(0.5 * (T_in + T_foot) - ZERO_CELSIUS, 0.0)
    if hx.flow_exponent > 0.0:
        UA *= math.pow(max(m_flow / hx.m_flow_nominal, 0.01), hx.flow_exponent)
    if hx.dT_exponent > 0.0 or hx.T_exponent > 0.0:
        celsius = max(0.5 * (T_in + T_water) - ZERO_CELSIUS, 1.0)
        UA *= math.pow(max(abs(T_in - T_water), 0.1) / hx.dT_nominal, hx.dT_exponent)
        UA *= math.pow(celsius / (hx.T_nominal - ZERO_CELSIUS), hx.T_exponent)
    return UA


def water_side(hx: Exchanger, T_film: float) -> tuple[float, float]:
    """The constants of free convection, from a tube in the water or from the store's wall."""
    if hx.kind == ExchangerKind.COIL or hx.kind == ExchangerKind.HEAT_PIPE:
        return free_convection(T_film, hx.diameter, False)
    return free_convection(T_film, hx.extent if hx.upright else hx.girth / math.pi, hx.upright)


def fluid_resistance(hx: Exchanger, m_flow: float, T: float) -> float:
    """From the exchanger's own fluid to its wall, over one metre, in m K/W."""
    if hx.kind == ExchangerKind.HEAT_PIPE:
        return 0.0
    if hx.kind == ExchangerKind.MANTLE:
        return 1.0 / (gap_coefficient(T, m_flow, hx.gap, hx.girth) * hx.girth)
    if hx.kind == ExchangerKind.FALLING_FILM:
        return 1.0 / (film_coefficient(T, m_flow, hx.girth) * hx.girth)
    winding = hx.girth / math.pi
    if hx.kind == ExchangerKind.COIL:
        winding = hx.winding if hx.winding > 0.0 else USUAL_WINDING * winding
    coefficient, perimeter = coil_coefficient(T, m_flow, hx.diameter, winding), math.pi * hx.diameter
    if hx.kind == ExchangerKind.WRAP_AROUND:  # each half of the tube is a fin that ends at the bond
        coefficient *= fin_efficiency(coefficient, hx.tube_conductance, 0.5 * perimeter)
    return 1.0 / (coefficient * perimeter)


def series_rate(hx: Exchanger, R_fluid: float, coefficient: float) -> tuple[float, float]:
    """UA through fluid, wall and water, and the share of the temperature difference that is in the water."""
    length, wetted, efficiency = hx.length, math.pi * hx.diameter, 1.0
    if hx.kind == ExchangerKind.MANTLE or hx.kind == ExchangerKind.FALLING_FILM:
        length, wetted = hx.extent, hx.girth
    elif hx.kind == ExchangerKind.WRAP_AROUND:  # §8.4: the wall between two turns is a fin
        wetted = hx.girth * hx.extent / hx.length
        efficiency = fin_efficiency(coefficient, hx.fin_conductance, 0.5 * wetted)
    R_water = 1.0 / (coefficient * wetted)
    R = R_fluid + hx.R_wall + R_water / efficiency
    return length / R, R_water / R
