"""Each kind of exchanger, against its resistances worked out here from tabulated properties of water."""

import math

import pytest
from rig import kelvin
from scipy.linalg import eigh
from scipy.optimize import brentq
from store_rig import CP, STORES, C, each_store, member, refusal, store, stream

from solarfmu.models.physics import convection, water

# IAPWS-95 at 1 atm, from the package iapws 1.5.5: density, viscosity, conductivity and expansion
IAPWS = {
    10: (999.702, 1.30590e-3, 0.57878, 0.87934e-4),
    40: (992.216, 0.65273e-3, 0.62849, 3.85479e-4),
    80: (971.790, 0.35405e-3, 0.66699, 6.41364e-4),
}
RHO, MU, K, BETA = IAPWS[40]
PR = MU * CP / K
D_STORE = math.sqrt(4 * 0.3 / (math.pi * 1.5))
T_IN, T_WATER = 42, 38  # so that all properties are near those at 40 °C


def churchill_chu(dT, length, a, b):
    Ra = 9.81 * BETA * dT * length**3 * RHO**2 / MU**2 * PR
    return K / length * (a + 0.387 * Ra ** (1 / 6) / (1 + (b / PR) ** (9 / 16)) ** (8 / 27)) ** 2


def cylinder(dT, diameter):
    return churchill_chu(dT, diameter, 0.6, 0.559)


def wall(dT, height):
    return churchill_chu(dT, height, 0.825, 0.492)


def fin(h, conductance, length):
    mL = length * math.sqrt(h / conductance)
    return math.tanh(mL) / mL


def heat_through(R_fixed, coefficient, area, m_flow, efficiency=lambda h: 1):
    """The heat at which the water's film and the fixed resistance take up the log mean difference."""

    def heat_and_error(dT_film):
        h = coefficient(dT_film)
        UA = 1 / (R_fixed + 1 / (h * area * efficiency(h)))
        Q = m_flow * CP * (T_IN - T_WATER) * (1 - math.exp(-UA / (m_flow * CP)))
        return Q, Q - h * area * dT_film

    return heat_and_error(brentq(lambda dT: heat_and_error(dT)[1], 1e-6, 10))[0]


def first_heat(name, m_flow, hx, **values):
    rig = store(
        name, member("hx[1]", inlet_height=0.5, outlet_height=0) | member("hx[1]", **hx) | values, T_WATER
    )
    return rig.step(0.1, stream("hx[1]", m_flow, T_IN))["hx[1].Q_flow"]


@pytest.mark.parametrize("celsius", IAPWS)
def test_the_properties_of_water_are_those_of_iapws(celsius):
    (rho, mu, k, beta), T = IAPWS[celsius], kelvin(celsius)
    assert water.water_density(T) == pytest.approx(rho, abs=0.01)
    assert water.water_viscosity(T) == pytest.approx(mu, rel=0.01)
    assert water.water_conductivity(T) == pytest.approx(k, rel=0.01)
    assert water.water_expansion(T) == pytest.approx(beta, rel=0.01)


def test_turbulent_flow_in_a_tube_is_near_the_equation_of_dittus_and_boelter():
    assert convection.duct_nusselt(2e4, 3, 3.66) == pytest.approx(0.023 * 2e4**0.8 * 3**0.4, rel=0.1)


@pytest.mark.parametrize(
    ("velocity", "nusselt"),
    [
        (lambda y: 6 * y * (1 - y), lambda: convection.gap_coefficient(kelvin(40), 0.01, 1, 1) / K),
        (
            lambda y: 1.5 * y * (2 - y),
            lambda: (
                convection.film_coefficient(kelvin(40), 0.01, 1) * (0.03 * MU / RHO**2 / 9.81) ** (1 / 3) / K
            ),
        ),
    ],
    ids=["gap", "film"],
)
def test_a_laminar_nusselt_number_is_the_first_eigenvalue_of_its_flow(velocity, nusselt):
    """−θ'' = Nu u θ across the layer, with θ = 0 at the wall and no flux at the other side."""
    n = 100
    stiffness = [[2 * (i == j) - (abs(i - j) == 1) for j in range(n)] for i in range(n)]
    stiffness[0][0], stiffness[-1][-1] = 3, 1
    mass = [[(i == j) * velocity((i + 0.5) / n) / n**2 for j in range(n)] for i in range(n)]
    assert nusselt() == pytest.approx(eigh(stiffness, mass, eigvals_only=True)[0], rel=0.01)


@each_store
def test_a_measured_ua_rises_with_temperature(name):
    UA = 100 + 5 * (T_IN + T_WATER) / 2
    expected = 0.05 * CP * 4 * (1 - math.exp(-UA / (0.05 * CP)))
    assert first_heat(name, 0.05, {"UA": 100, "UA_slope": 5}) == pytest.approx(expected, rel=1e-3)


@each_store
def test_a_measured_ua_follows_its_three_exponents(name):
    hx = {"UA": 300, "flow_exponent": 0.3, "dT_exponent": 0.2, "T_exponent": 0.5, "T_nominal": kelvin(50)}
    UA = 300 * 2**0.3 * 0.4**0.2 * 0.8**0.5
    assert first_heat(name, 0.1, hx) == pytest.approx(
        0.1 * CP * 4 * (1 - math.exp(-UA / (0.1 * CP))), rel=1e-3
    )


# From Fluid.Dissipation.HeatTransfer.HelicalPipe of the Modelica Standard Library 4.1.0, run in OpenModelica
HELICAL = {
    (200, 7, 0.02): 8.21187,
    (1950, 4.34, 0.05): 24.43608,
    (1950, 4.34, 0.04): 23.19750,
    (7000, 3, 0.05): 46.49044,
    (30000, 3, 0.05): 186.94697,
}


@pytest.mark.parametrize("flow", HELICAL)
def test_a_coils_nusselt_number_is_that_of_the_modelica_library(flow):
    assert convection.coil_nusselt(*flow) == pytest.approx(HELICAL[flow], rel=1e-6)


@pytest.mark.parametrize("Re", [12_000, 22_000, 60_000])
def test_beyond_laminar_flow_it_is_near_the_equations_of_schmidt(Re):
    """Schmidt (1967), as given by Bell's library ht 1.2, for a curvature of 0.05 and Pr = 3. A check of
    the form only: it is another fit, to other measurements."""
    if Re <= 22_000:
        schmidt = (1 + 14.8 * 1.05 * 0.05 ** (1 / 3)) * Re ** (0.8 - 0.22 * 0.05**0.1)
    else:
        schmidt = (1 + 3.6 * 0.95 * 0.05**0.8) * Re**0.8
    assert convection.coil_nusselt(Re, 3, 0.05) == pytest.approx(0.023 * schmidt * 3 ** (1 / 3), rel=0.2)


@each_store
@pytest.mark.parametrize(("winding", "curvature"), [(0.4, 0.05), (0.5, 0.04), (0, 0.05)])
def test_an_immersed_coil(name, winding, curvature):
    R = (1 / (HELICAL[1950, 4.34, curvature] * K * math.pi) + 0.01) / 5
    expected = heat_through(R, lambda dT: cylinder(dT, 0.02), math.pi * 0.02 * 5, 0.02)
    obtained = first_heat(name, 0.02, {"kind": "coil", "length": 5, "R_wall": 0.01, "winding": winding})
    assert obtained == pytest.approx(expected, rel=0.005)


@each_store
def test_a_heat_pipe(name):
    expected = heat_through(0.01 / 2, lambda dT: cylinder(dT, 0.02), math.pi * 0.02 * 2, 0.14)
    hx = {"kind": "heat_pipe", "length": 2, "R_wall": 0.01}
    assert first_heat(name, 0.14, hx) == pytest.approx(expected, rel=0.01)


@each_store
def test_a_wrap_around_coil(name):
    area, h_tube = math.pi * D_STORE * 0.75, HELICAL[1950, 4.34, 0.04] * K / 0.02
    R = (1 / (h_tube * math.pi * 0.02 * fin(h_tube, 0.3, math.pi * 0.01)) + 0.02) / 15
    expected = heat_through(R, lambda dT: wall(dT, 0.75), area, 0.02, lambda h: fin(h, 0.125, area / 15 / 2))
    hx = {"kind": "wrap_around", "length": 15, "R_wall": 0.02}
    assert first_heat(name, 0.02, hx) == pytest.approx(expected, rel=0.01)


@each_store
def test_a_vertical_mantle(name):
    area = math.pi * D_STORE * 0.75
    expected = heat_through(0.02 / (4.86 * K * area) + 1e-3 / 0.75, lambda dT: wall(dT, 0.75), area, 0.03)
    assert first_heat(name, 0.03, {"kind": "mantle", "R_wall": 1e-3}) == pytest.approx(expected, rel=0.01)


@each_store
def test_a_falling_film(name):
    area, thickness = (
        math.pi * D_STORE * 0.75,
        (3 * MU * 0.03 / (RHO**2 * 9.81 * math.pi * D_STORE)) ** (1 / 3),
    )
    expected = heat_through(thickness / (1.88 * K * area), lambda dT: wall(dT, 0.75), area, 0.03)
    assert first_heat(name, 0.03, {"kind": "falling_film"}) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", STORES[1:])
def test_a_horizontal_mantle(name):
    area = math.pi * 0.5 * 1.2
    expected = heat_through(0.02 / (4.86 * K * area), lambda dT: cylinder(dT, 0.5), area, 0.03)
    obtained = first_heat(name, 0.03, {"kind": "mantle", "length": 1.2}, orientation="horizontal", height=0.5)
    assert obtained == pytest.approx(expected, rel=0.01)


def test_a_horizontal_mantle_acts_only_on_water_colder_than_its_inlet():
    mantle = member("hx[1]", kind="mantle", inlet_height=0, outlet_height=0)
    rig = store("PlugFlowStore", mantle | {"orientation": "horizontal", "height": 0.5, "dT_start": 40}, 40)
    before = rig.array("T", 20)
    rig.step(3600, stream("hx[1]", 0.1, 40), times=24)
    assert rig.array("T", 9) == pytest.approx(before[:9], abs=1e-9)
    assert rig.array("T", 20)[11:] == pytest.approx([kelvin(40)] * 9, abs=0.1)


@each_store
@pytest.mark.parametrize("T_in", [-10, 19.999, 25, 35, 70])
@pytest.mark.parametrize("dt", [1, 3600])
def test_a_heat_pipe_never_takes_heat_out(name, T_in, dt):
    pipe = member("hx[1]", kind="heat_pipe", length=200, inlet_height=0.6)
    rig = store(name, pipe | {"dT_start": 40}, T_start=40)
    before = rig.array("T", 20)
    rig.step(dt, stream("hx[1]", 0.14, T_in))
    assert (rig["hx[1].Q_flow"] > 0) if T_in > 20 else (rig["hx[1].Q_flow"] == 0)
    assert all(new > old - 1e-9 for new, old in zip(rig.array("T", 20), before, strict=True))


@each_store
@pytest.mark.parametrize("dt", [60, 3600])
def test_a_coil_at_the_bottom_warms_the_whole_store_along_an_exponential(name, dt):
    rig = store(name, {"hx[1].inlet_height": 0.2}).step(dt, stream("hx[1]", 1, 70), times=3600 // dt)
    conductance = CP * (1 - math.exp(-500 / CP))
    assert rig["T_mean"] == pytest.approx(kelvin(70 - 50 * math.exp(-conductance * 3600 / C)), abs=0.2)


def test_a_condenser_gives_its_heat_and_finds_the_temperature_that_drives_it():
    area = math.pi * D_STORE * 0.6
    dT_film = brentq(lambda dT: wall(dT, 0.6) * area * dT - 1000, 0.1, 50)
    expected = 1000 * 0.02 / 30 + dT_film / fin(wall(dT_film, 0.6), 0.125, area / 30 / 2)
    rig = store("PlugFlowStore", member("hx[1]", kind="wrap_around", length=30, R_wall=0.02), T_start=38)
    start = rig["E_stored"]
    rig.step(1, {"hx[1].Q_flow_condenser": 1000})
    assert rig["hx[1].T_condensing"] - rig["hx[1].T_water"] == pytest.approx(expected, rel=0.01)
    assert rig["hx[1].UA_effective"] == pytest.approx(1000 / expected, rel=0.01)
    assert rig.step(3599)["E_stored"] - start == pytest.approx(1000 * 3600)
    assert rig["hx[1].T_water"] == pytest.approx(kelvin(38) + 1000 * 3600 / C)


@pytest.mark.parametrize("name", STORES[1:])
def test_a_condenser_in_cold_water_under_hot_has_only_the_cold_part_of_its_area(name):
    rig = store(name, member("hx[1]", inlet_height=1, outlet_height=0, UA=400), T_start=70)
    rig.step(750, stream("port[1]", 0.1, 10))  # the lowest quarter
    rig.step(1, stream("port[1]", 0, 10) | {"hx[1].Q_flow_condenser": 1000})
    assert rig["hx[1].T_condensing"] == pytest.approx(kelvin(10) + 1000 / 100, abs=0.01)
    rig.step(3599)
    assert (rig["T_top"], rig["T_bottom"]) == pytest.approx((kelvin(70), kelvin(10) + 1000 * 3600 / (C / 4)))


@pytest.mark.parametrize(
    ("hx", "words"),
    [
        ({"kind": "wrap_around", "length": 9}, "vertical store"),
        ({"kind": "mantle", "length": 9}, "more than"),
    ],
)
def test_an_exchanger_that_does_not_fit_a_horizontal_store_is_refused(hx, words):
    assert words in refusal(
        "PlugFlowStore", member("hx[1]", **hx) | {"orientation": "horizontal", "height": 0.5}
    )
