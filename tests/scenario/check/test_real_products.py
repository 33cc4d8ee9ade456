"""Values that no product has, zeros that mean "not given", and limits that a refusal must name."""

import pytest

from solarfmu import InputError, SolarfmuError, rate_collector, simulate
from solarfmu.packaging.catalog import bundled_components
from solarfmu.packaging.interface import variables_of
from solarfmu.packaging.usage import declared_usage
from solarfmu.rating.procedure import read_procedure
from solarfmu.scenario.check.warnings import setting_warnings
from solarfmu.simulation.loading import load_scenario

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ARRAYS_APERTURE = {"reference_area": "aperture", "aperture_area": 9.2, "gross_area": 2.5}
SLOW_TEST = {"efficiency": "linear", "FR_tau_alpha": 0.74, "FR_UL": 3.3, "test_flow": 0.016 / 12}


def warnings_of(scenario, overrides):
    return " ".join(setting_warnings(load_scenario(scenario, overrides), None))


def said(scenario, overrides, days=1):
    return " ".join(simulate(scenario, "miami", "1 h", days, overrides).summary["warnings"])


@pytest.mark.parametrize(
    ("scenario", "overrides", "words"),
    [
        ("pumped-dhw", {"store.volume": 300}, "volume / height^3 is"),
        (
            "pumped-dhw",
            {"collector.eta0_b": "0.74 %"},
            "0.0074 is outside the range of real products, 0.1 to 1",
        ),
        ("pumped-dhw", {"pump.m_flow_nominal": 150}, "P_nominal / m_flow_nominal"),
        ("pumped-dhw", {"heater.Q_flow_max": 3}, "3 W is outside the range"),
        ("pumped-dhw", {"load.T_set": "318 degC"}, "318 degC is outside the range"),
        ("pumped-dhw", {"controller.T_check2_max": "130 K"}, "-143.15 degC is outside the range"),
        ("pumped-dhw", {"controller.T_check2_max": "0 degC"}, "0 degC is outside the range"),
        ("pumped-dhw", {"collector.b0": 0.94}, "0.94 is outside the range"),
        ("pumped-dhw", {"collector": ARRAYS_APERTURE}, "aperture_area / gross_area is 3.68"),
        ("pumped-dhw", {"pump.m_flow_nominal": "5 L/h"}, "outside the range"),
        ("pumped-dhw", {"load.T_mains": "55 degC"}, "55 degC is outside the range"),
        ("pumped-dhw", {"fluids.glycol.density": 1.03}, "no liquid has 1.03 kg/m3"),
        ("air-source-heat-pump", {"store.UA": 65}, "UA / volume is 260"),
        ("air-source-heat-pump", {"heat_pump.T_air_nominal": "45 degC"}, "45 degC is outside the range"),
        ("air-source-heat-pump", {"heat_pump.P_nominal": "110 W"}, "Q_flow_nominal / P_nominal is 11.8"),
    ],
)
def test_a_value_that_no_real_product_has_is_named(scenario, overrides, words):
    assert words in warnings_of(scenario, overrides)


def test_the_warnings_do_not_read_a_fluids_table_again(write):
    """A sweep's worker on another machine has the scenario, but not that file."""
    table = write("cp.csv", "0,3700\n100,3900\n")
    fluid = {"cp": {"file": str(table), "unit": "J/(kg K)"}, "temperature": "50 degC", "density": 1.03}
    scenario = load_scenario("pumped-dhw", {"fluids.glycol": fluid})
    table.unlink()
    assert "no liquid has 1.03 kg/m3" in " ".join(setting_warnings(scenario, None))


def test_a_daily_amount_may_say_so():
    load = load_scenario("pumped-dhw", {"load.daily_volume": "150 L/day"}).components["load"]
    assert load.value("daily_volume") == pytest.approx(0.15)


def test_a_limit_of_a_section_says_that_it_is_in_si_units():
    with pytest.raises(InputError, match=r"equal to 100\. Limits and bare numbers are in SI units"):
        load_scenario("pumped-dhw", {"fluids.glycol.cp": 3.8})


def test_a_procedures_slips_are_named():
    written = {"extends": "doe", "report": {"unmet_limit": 1}, "conditions": {"T_indoor": "68 degC"}}
    limit, room = read_procedure(written).warnings()
    assert "lets 100 % of the demand go unmet" in limit and "68 degC is warmer than any room" in room
    assert list(read_procedure("doe").warnings()) == []


def test_large_and_small_real_plants_give_no_warning():
    large = {"store.volume": "75000 m3", "store.height": "16 m", "store.UA_side": "3 kW/K"}
    small = {"store.volume": "50 L", "store.height": "0.6 m", "collector.gross_area": "0.8 m2"}
    assert warnings_of("pumped-dhw", large) + warnings_of("pumped-dhw", small) == ""


@pytest.mark.parametrize("kind", bundled_components().values())
def test_the_defaults_are_those_of_a_real_product(kind):
    variables = variables_of(kind)
    for usual in declared_usage(kind).ranges:
        if all(variables[name].start for name in usual.powers):
            value = 1.0
            for name, power in usual.powers.items():
                value *= variables[name].start ** power
            assert usual.low <= value <= usual.high, usual.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"P_nominal": "40 W"}, "must give a COP from 0.8 to 20"),
        ({"P_nominal": 3.2}, "must give a COP from 0.8 to 20"),
        ({"Q_flow_nominal": 1.3}, "must give a COP from 0.8 to 20"),
        ({"P_nominal": "100 W"}, "above Carnot's COP"),  # 13 from 20 to 45 °C, where 318.15 / 25 is 12.7
    ],
)
def test_an_impossible_nominal_point_is_refused(changes, words):
    with pytest.raises(SolarfmuError, match=words):
        said("air-source-heat-pump", {"heat_pump": changes})


def test_an_impossible_map_is_refused():
    with pytest.raises(SolarfmuError, match="above Carnot's"):
        said("solar-heat-pump", {"heat_pump.compressor.P.4": "50 W"})  # 7.8, where 343.15 / 85 is 4
    with pytest.raises(SolarfmuError, match="reversible chiller"):
        said("colorado-cooling", {"chiller.COP_map[1,3]": 2.9})


@pytest.mark.parametrize(
    ("scenario", "overrides", "percent"),
    [
        ("pumped-dhw", {"collector.eta0_b": 0.8, "collector.Kd": 1.5}, 121),
        ("ics", {"ics.tau_alpha": 1.25}, 125),
        # F'(τα) is 0.74 × −ln(1 − r) / r, with r = 3.3 / (4180 × 0.016 / 12)
        ("pumped-dhw", {"collector": SLOW_TEST}, 113),
    ],
)
def test_a_collector_that_takes_in_more_than_its_light_says_so(scenario, overrides, percent):
    warning = said(scenario, overrides).partition("more than its light")[2]
    assert float(warning.partition("in %: ")[2].split()[0]) == pytest.approx(percent, abs=1)


def test_a_library_entry_that_needs_more_than_its_light_is_refused(tmp_path):
    heading = "Name,SRCC Number,Type,Test Fluid,Test Flow Rate,Area,FRta,FRUL,IAM"
    rows = "Big,1,Glazed,0,0.016,12,0.74,3.3,0\nSmall,2,Glazed,0,0.016,4,0.74,3.3,0"
    (tmp_path / "library.csv").write_text(f"{heading}\n{rows}\n")
    with pytest.raises(InputError, match=r"line 2.*0.016 kg/s through 12 m².*more than all the light"):
        rate_collector(f"{tmp_path}/library.csv:Big", samples=0)
    row = rate_collector(f"{tmp_path}/library.csv:Small", samples=0).rows[0]
    assert 740 < row["power_W_m2"]["0 K"] < 1000


def test_heat_that_is_counted_twice_is_warned_of():
    twice = {"connections.store.hx.2.Q_flow_condenser": "heat_pump.Q_flow_condenser"}
    assert "The energy balance is off by -100 %" in said("air-source-heat-pump", twice)


OWN_COLLECTOR = '''
from solarfmu.component import Component, Inlet, Outlet, input_, parameter, power

class Plate(Component):
    """A plate whose efficiency was given in per cent."""
    tilt = parameter(0.5, "rad", "Tilt", role="plane:tilt")
    efficiency = parameter(75.0, "1", "Efficiency")
    G = input_(0.0, "W/m2", "Irradiance", weather="G_plane")
    inlet = Inlet()
    outlet = Outlet()
    sun = power("Sunlight", "incident")
    Q_flow = power("Heat", "collected")

    def step(self, time, dt):
        self.sun, self.Q_flow, self.outlet.m_flow = self.G, self.efficiency * self.G, self.inlet.m_flow
        self.outlet.forward.T = self.inlet.forward.T + self.Q_flow / 4180.0
'''


def test_ones_own_collector_that_beats_the_sun_is_warned_of(tmp_path):
    (tmp_path / "plate.py").write_text(OWN_COLLECTOR)
    plate = {"type": str(tmp_path / "plate.py"), "inlet.m_flow": 1, "inlet.forward.T": "50 degC"}
    for efficiency, is_impossible in ((75, True), (0.75, False)):
        rig = {"components": {"plate": plate | {"efficiency": efficiency}}}
        warnings = simulate(rig, "miami", "1 h", 1, runtime="python").summary["warnings"]
        assert any("No collector can" in warning for warning in warnings) == is_impossible


def test_a_misspelt_energy_term_is_refused(tmp_path):
    (tmp_path / "plate.py").write_text(OWN_COLLECTOR.replace('"collected"', '"parasitics"'))
    with pytest.raises(InputError, match=r"no energy term 'parasitics'. Did you mean 'parasitic'"):
        load_scenario({"components": {"plate": {"type": str(tmp_path / "plate.py")}}})


@pytest.mark.parametrize(
    ("scenario", "key", "words"),
    [
        ("air-source-heat-pump", "store.UA", "UA_top, UA_side and UA_bottom give the loss"),
        ("gas-boosted", "store.heater.1.maintenance_rate", "the store's own loss rates hold"),
        ("pumped-dhw", "load.daily_energy", "daily_volume is drawn"),
        ("thermosyphon-mantle", "store.hx.1.length", "the mantle is as long as the store"),
        ("sam-reference", "collector.hx_effectiveness", "the loop has no heat exchanger"),
        ("colorado-heating", "heating.W_air", "the air's flow has no limit"),
    ],
)
def test_a_zero_that_means_not_given_is_explained(scenario, key, words):
    assert f"here 0 means that this is not given, so {words}" in warnings_of(scenario, {key: 0})


def test_a_zero_beside_what_then_counts_needs_no_warning():
    lossless = {"store": {"UA": 0, "UA_top": 0, "UA_side": 0, "UA_bottom": 0}}
    summary = simulate("air-source-heat-pump", step="1 h", days=2, overrides=lossless).summary
    assert summary["energy_kWh"]["losses"] == 0
    assert "not given" not in " ".join(summary["warnings"])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"load": {"type": "HotWaterEvents", "draw": [{"volume": "4 L"}] * 60}}, r"draw\[49\].*limit is 48"),
        ({"store.hx.5.UA": 100}, r"hx\[5\].*limit is 4"),
        ({"store.sensor.0.height": 1}, r"sensor\[0\]. They count from 1"),
    ],
)
def test_a_refusal_at_a_limit_names_the_limit(overrides, words):
    with pytest.raises(InputError, match=words):
        load_scenario("pumped-dhw", overrides)
