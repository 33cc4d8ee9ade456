"""Units as datasheets write them."""

import pytest

from solarfmu import InputError
from solarfmu.config.quantities import to_si
from solarfmu.core.conversion import conversion
from solarfmu.scenario.check.warnings import setting_warnings
from solarfmu.simulation.loading import load_scenario

BTU = 5.678263  # W/(m² K) in a Btu/(h ft² °F), from NIST SP 811
GALLON = 3.785412


@pytest.mark.parametrize(
    ("written", "unit", "value"),
    [
        *((u, "W/(m2.K)", 1) for u in ("W/m2K", "W/m²K", "W/(m²K)", "W/m2.K", "W/m2-C", "W/m²°C", "Wm-2K-1")),
        *((u, "W/(m2.K)", BTU) for u in ("Btu/(h ft2 F)", "Btu/hr-ft2-F", "Btu/hr.ft².°F")),
        ("kJ/hr.m2.K", "W/(m2.K)", 1 / 3.6),
        ("W/m²K²", "W/(m2.K2)", 1),
        ("kJ/m²K", "J/(m2.K)", 1000),
        ("Ws/m³K", "J/(m3.K)", 1),
        ("kJ/kgK", "J/(kg.K)", 1000),
        ("W/mK", "W/(m.K)", 1),
        ("kg/hm2", "kg/(s.m2)", 1 / 3600),
        ("gpm", "m3/s", GALLON / 60_000),
        ("C", "K", 274.15),
    ],
)
def test_it_is_read(written, unit, value):
    assert to_si(f"1 {written}", unit) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("written", "unit"), [("2.6 L/min", "kg/s"), ("2.6 W/mK", "W/K"), ("2.6 mm", "m2"), ("2.6", "K")]
)
def test_a_refusal_does_not_offer_the_same_number_in_another_unit(written, unit):
    with pytest.raises(InputError) as error:
        to_si(written, unit)
    assert "2.6" not in str(error.value)


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("pump.m_flow_nominal", "2.6 L/min", 2.6 * 1.02 / 60),
        ("pump.m_flow_nominal", "0.7 gpm", 0.7 * GALLON * 1.02 / 60),
        ("store.hx[1].m_flow_nominal", "1 m3/h", 1020 / 3600),
        ("collector.test_flow", "72 L/hm2", 0.02 * 1.02),
    ],
)
def test_a_volume_flow_has_the_density_of_its_circuits_fluid(key, written, value):
    name, _, variable = key.partition(".")
    assert load_scenario("pumped-dhw", {key: written}).components[name].value(variable) == pytest.approx(
        value
    )


def test_with_no_circuit_it_is_water_and_the_user_is_told(write):
    scenario = load_scenario(
        write("s.toml", 'format = 1\ncomponents.p = {type = "Pump", m_flow_nominal = "6 L/min"}')
    )
    assert scenario.components["p"].value("m_flow_nominal") == pytest.approx(0.1)
    assert "a litre is taken to weigh 1 kg" in "".join(setting_warnings(scenario, None))


def test_a_minus_sign_before_a_unit_is_not_dropped():
    with pytest.raises(InputError):
        conversion("-1 deg", "rad")
    assert conversion("-", "1") == (1, 0)
