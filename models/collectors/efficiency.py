"""The efficiency forms of ISO 9806, Morrison (2020), §3, and Gemmell et al. (1986), as gain curves."""

import math

from solarfmu.component import Choice, parameter

from ..physics.aperture import Aperture, admitted_irradiance, prepare_optics, watch_peak
from ..physics.moist_air import saturation_pressure
from ..physics.plane_weather import irradiance, net_longwave
from .gain_curve import GainCurve, find_stagnation

# W per tube. Morrison gives the drop across each kind of tube, but not the power at which it holds. This is
# the power at which Gemmell et al., §2.1.1, give nearly the same drop for the finned U-tube.
TUBE_POWER = 575.0 / 12.0
RACK_POWER = 500.0


class Efficiency(Choice):
    """The equation for the gain."""

    ISO9806 = 1
    LINEAR = 2
    QUADRATIC = 3
    FOURTH_POWER = 4
    UNGLAZED = 5
    DEWAR = 6


class Tube(Choice):
    """How heat is taken out of a Dewar tube."""

    WATER_IN_GLASS = 1
    U_TUBE_WITH_FIN = 2
    U_TUBE_WITHOUT_FIN = 3
    RACK = 4
    MEASURED = 5


class Absorber(Aperture):
    """A base for components with a collector's gain per m².

    Call `prepare_absorber` once, and `expose` in each step. `curve` then gives the gain at any temperature.
    """

    efficiency = parameter(Efficiency.ISO9806, "", "The equation for the gain")
    eta0_b = parameter(0.739, "1", "Peak efficiency for beam irradiance", min=0.0, max=1.5)
    a1 = parameter(3.51, "W/(m2.K)", "Heat loss coefficient", min=0.0, max=200.0)
    a2 = parameter(0.017, "W/(m2.K2)", "Temperature dependence of the heat loss", min=0.0, max=1.0)
    a3 = parameter(0.0, "J/(m3.K)", "Wind dependence of the heat loss", min=0.0, max=50.0)
    a4 = parameter(0.0, "1", "Sky temperature dependence of the heat loss", min=0.0, max=2.0)
    a5 = parameter(7000.0, "J/(m2.K)", "Effective heat capacity, in every form", min=0.0, max=1e7)
    a6 = parameter(0.0, "s/m", "Wind dependence of the peak efficiency", min=0.0, max=0.2)
    a7 = parameter(0.0, "s/m", "Wind dependence of the long-wave exchange", min=0.0, max=0.5)
    a8 = parameter(0.0, "W/(m2.K4)", "Radiation loss, by ΔT⁴", min=0.0, max=1e-5)
    wind_reference = parameter(
        0.0, "m/s", "Wind at which a3, a6 and a7 add nothing: 3 m/s for ISO 9806:2017", min=0.0, max=10.0
    )

    FR_tau_alpha = parameter(0.689, "1", "linear: intercept efficiency in the test", min=0.0, max=1.5)
    FR_UL = parameter(3.85, "W/(m2.K)", "linear: loss coefficient in the test", min=0.0, max=200.0)
    test_flow = parameter(0.02, "kg/(s.m2)", "linear: test flow per reference area", min=1e-5, max=100.0)
    test_cp = parameter(4180.0, "J/(kg.K)", "linear: specific heat of the test fluid", min=100.0, max=2e4)
    plate_conductance = parameter(
        0.0,
        "W/(m2.K)",
        "linear: irradiance over the plate's rise above the fluid; 0 for no rise",
        min=0.0,
        max=1e6,
    )

    sky_allowance = parameter(
        0.0, "dK", "quadratic, fourth_power: how far the sink is below the air", min=-50.0, max=50.0
    )
    B = parameter(0.0, "1/K", "quadratic: fall of the efficiency with ΔT", min=0.0, max=0.01)
    a_radiation = parameter(0.0, "W/(m2.K4)", "fourth_power: radiation loss coefficient", min=0.0, max=2e-7)

    tube = parameter(Tube.U_TUBE_WITH_FIN, "", "dewar: how heat is taken out of the tubes")
    tube_density = parameter(12.0, "1/m2", "dewar: tubes per reference area", min=0.1, max=100.0)
    K1 = parameter(0.26, "W/(m2.K)", "dewar: conduction from the header", min=0.0, max=10.0)
    K2 = parameter(0.039, "W/K", "dewar: conduction from one tube", min=0.0, max=10.0)
    K3 = parameter(8.5e-9, "W/K4", "dewar: radiation from one tube, if it were black", min=0.0, max=1e-6)
    emittance = parameter(0.05, "1", "dewar: emittance of the selective surface at 0 °C", min=0.0, max=1.0)
    emittance_slope = parameter(1.25e-4, "1/K", "dewar: rise of the emittance", min=0.0, max=0.005)
    tube_dT = parameter(
        21.0, "dK", "dewar: drop from surface to fluid, at 500 W a tube for rack", min=0.0, max=500.0
    )
    tube_power = parameter(
        TUBE_POWER, "W", "dewar: power of a measured tube at which tube_dT holds", min=1.0, max=1e4
    )

    used_if = {
        "efficiency is not linear": "eta0_b",
        "efficiency is not linear or dewar": "a1",
        "efficiency is iso9806 or quadratic or unglazed": "a2",
        "efficiency is iso9806 or unglazed": "a3 wind_reference",
        "efficiency is iso9806": "a4 a6 a7 a8",
        "efficiency is linear": "FR_tau_alpha FR_UL test_flow test_cp plate_conductance",
        "efficiency is quadratic or fourth_power": "sky_allowance",
        "efficiency is quadratic": "B",
        "efficiency is fourth_power": "a_radiation",
        "efficiency is dewar": "tube tube_density K1 K2 K3 emittance emittance_slope tube_dT tube_power",
        "tube is rack or measured": "tube_dT",
        "tube is measured": "tube_power",
    }
    assumed = "eta0_b a1 a2 a5 FR_tau_alpha FR_UL test_flow"
    usual = {
        "eta0_b": (0.1, 1.0),
        "a1": (0.03, 150.0),
        "a2": (1e-4, 0.5),
        "a4": (0.01, 1.5),
        "a5": (200.0, 5e5),
        "FR_tau_alpha": (0.1, 1.0),
        "FR_UL": (0.1, 100.0),
        "FR_UL / test_flow / test_cp": (0.0, 0.33),
        "test_cp": (900.0, 4300.0),
        "sky_allowance": (-1.0, 20.0),
        "tube_density": (2.0, 40.0),
        "K1": (0.01, 3.0),
        "K2": (1e-3, 1.0),
        "K3": (1e-10, 1e-7),
        "emittance": (0.01, 0.95),
    }
    zero_means = {"plate_conductance": "the plate is no warmer than the fluid"}

    curve = GainCurve()


def prepare_absorber(a: Absorber) -> None:
    """Check the parameters, and set the coefficients that don't depend on the weather."""
    prepare_optics(a)
    curve, form = a.curve, a.efficiency
    curve.quadratic = curve.quartic = curve.radiation = curve.p_vapour = 0.0
    curve.tube_conduction = curve.tube_radiation = curve.tube_resistance = 0.0
    curve.plug_flow = form == Efficiency.LINEAR

    if form == Efficiency.LINEAR:
        W = a.test_flow * a.test_cp
        if a.FR_UL >= W:
            raise ValueError("FR_UL must be below test_flow times test_cp")
        if a.plate_conductance > 0.0 and a.plate_conductance * a.FR_tau_alpha < a.FR_UL:
            raise ValueError("plate_conductance must be 0, or at least FR_UL over FR_tau_alpha")
        curve.linear = -W * math.log1p(-a.FR_UL / W)  # F'UL
    elif form == Efficiency.DEWAR:
        curve.linear = a.K1
        curve.tube_conduction, curve.tube_radiation = a.tube_density * a.K2, a.tube_density * a.K3
        curve.emittance, curve.emittance_slope = a.emittance, a.emittance_slope
        curve.tube_resistance = tube_resistance(a) / a.tube_density
    elif form == Efficiency.FOURTH_POWER:
        curve.linear, curve.radiation = a.a1, a.a_radiation
    elif form == Efficiency.QUADRATIC:
        curve.linear, curve.quadratic = a.a1, a.a2
    else:
        curve.linear, curve.quadratic = max(a.a1 - a.a3 * a.wind_reference, 0.0), a.a2  # in still air
        curve.quartic = a.a8 if form == Efficiency.ISO9806 else 0.0

    losses = curve.linear + curve.quadratic + curve.quartic + curve.radiation + curve.tube_conduction
    if a.a5 == 0.0 and losses + curve.tube_radiation * a.emittance == 0.0:
        raise ValueError("with a5 = 0, the efficiency must have a loss, or stagnation has no limit")
    watch_peak(a, peak_efficiency(a))


def peak_efficiency(a: Absorber) -> float:
    """The efficiency for normal light in still air, with all of the fluid at the air's temperature."""
    if a.efficiency != Efficiency.LINEAR:
        return a.eta0_b + (a.a6 * a.wind_reference if a.efficiency == Efficiency.ISO9806 else 0.0)
    rise = a.curve.linear / a.plate_conductance if a.plate_conductance > 0.0 else 0.0
    return a.FR_tau_alpha * flow_correction(a) - rise


def flow_correction(a: Absorber) -> float:
    """F' / FR of the linear form, at the test flow."""
    return a.curve.linear / a.FR_UL if a.FR_UL > 0.0 else 1.0


def tube_resistance(a: Absorber) -> float:
    """From one tube's selective surface to its fluid, in K/W: Morrison's §3.4 and appendix 1."""
    if a.tube == Tube.WATER_IN_GLASS:
        return 7.0 / TUBE_POWER
    if a.tube == Tube.U_TUBE_WITH_FIN:
        return 22.0 / TUBE_POWER
    if a.tube == Tube.U_TUBE_WITHOUT_FIN:
        return 66.0 / TUBE_POWER
    return a.tube_dT / (RACK_POWER if a.tube == Tube.RACK else a.tube_power)


def expose(a: Absorber) -> None:
    """Complete the gain curve for the present weather."""
    curve, weather, form = a.curve, a.weather, a.efficiency
    admitted, G = admitted_irradiance(a), irradiance(weather)
    u = weather.wind_speed - a.wind_reference
    curve.absorbed, curve.T_sink = a.eta0_b * admitted, weather.T_air

    if form == Efficiency.ISO9806:  # Perers and Bales's eq. 5
        curve.absorbed += (a.a4 - a.a7 * u) * net_longwave(weather) - a.a6 * u * G
        curve.linear = max(a.a1 + a.a3 * u, 0.0)
    elif form == Efficiency.LINEAR:  # Gemmell's eq. B.1, with F' in place of FR
        curve.absorbed = a.FR_tau_alpha * admitted * flow_correction(a)
        if a.plate_conductance > 0.0:
            curve.absorbed -= curve.linear * G / a.plate_conductance
    elif form == Efficiency.QUADRATIC:  # Morrison's eq. 1 and Gemmell's eq. 2.1.2
        curve.T_sink -= a.sky_allowance
        curve.linear = a.a1 + a.B * max(G, 0.0)
    elif form == Efficiency.FOURTH_POWER:  # Morrison's eq. 2
        curve.T_sink -= a.sky_allowance
    elif form == Efficiency.UNGLAZED:  # Morrison's eqs. 3 and 20
        curve.absorbed += a.eta0_b * net_longwave(weather)
        curve.linear = max(a.a1 + a.a3 * u, 0.0)
        curve.p_vapour = saturation_pressure(min(weather.T_dew, weather.T_air))
    find_stagnation(curve)
