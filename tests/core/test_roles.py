"""A role is known, or it is refused on the line that declares it."""

import re
import runpy
from pathlib import Path

import pytest

from solarfmu import InputError, simulate
from solarfmu.core.roles import RENAMED, ROLES, TERMS, named_variable, units_in
from solarfmu.packaging.catalog import find_component

ROOT = Path(__file__).parents[2]
FAN = """from solarfmu.component import *
class Fan(Component):
    rate = output(0.0, "W", "Another")
    P = {}
    def step(self, time, dt):
        self.P = 1000.0
"""


@pytest.mark.parametrize(
    ("declaration", "words"),
    [
        ('power("Fan", "parasitics")', "no energy term 'parasitics'. Did you mean 'parasitic'"),
        ('power("Fan", "loss")', "Did you mean 'losses'"),
        ('input_(0.0, "K", "Air", weather="T_amb")', "no weather signal 'T_amb'. Did you mean 'T_air'"),
        ('parameter(0.0, "rad", "Tilt", role="plane:Tilt")', "Did you mean 'plane:tilt'"),
        ('parameter(0.0, "rad", "Tilt", role="tilt")', "no role 'tilt'. Did you mean 'plane:tilt'"),
        ('output(0.0, "1", "COP", role="stream:")', "no role 'stream:'"),
        ('power("Fan", "stored")', "for a variable in J, but this one is in W"),
        ('parameter(0.0, "W", "Fan", role="energy:parasitic")', "is for outputs"),
    ],
)
def test_a_mistake_is_refused_at_its_line(write, declaration, words):
    with pytest.raises(InputError, match=rf"fan\.py, line 4: .*{words}"):
        find_component(str(write("fan.py", FAN.format(declaration))))


def test_a_role_must_name_a_declared_variable(write):
    with pytest.raises(
        InputError, match=r"the role of P: there is no variable 'rate.x'.*Did you mean 'rate'"
    ):
        find_component(str(write("fan.py", FAN.format('output(0.0, "1", "COP", role="stream:rate.x")'))))


def test_the_released_spelling_of_a_warning_still_warns(write):
    fan = write("fan.py", FAN.format('output(0.0, "W", "Noise", role="summary:doubt")'))
    with pytest.warns(UserWarning, match="fan: Noise: 1000 W"):
        result = simulate({"components": {"fan": {"type": str(fan)}}}, runtime="python")
    assert "fan.P (W)" not in result.timeseries


def test_a_weight_inside_a_group_is_found():
    """Weighted by the compressor's power, a day's COP is its heat over its electricity."""
    heater = {"type": "HeatPumpWaterHeater", "T_start": "30 degC", "heat_pump.T_air": "15 degC"}
    scenario = {
        "components": {"heater": heater},
        "simulation": {"record": "1 d"},
        "weather": {"file": "miami"},
    }
    with pytest.warns(UserWarning, match="example values"):
        day = simulate(scenario, days=1).timeseries.filter(like="heater.heat_pump.").iloc[0]
    COP, heat, electricity = (day[f"heater.heat_pump.{x}"] for x in ("COP", "Q_flow_condenser (W)", "P (W)"))
    assert day["heater.heat_pump.running"] < 0.5 and COP == pytest.approx(heat / electricity)


def test_the_source_reads_only_roles_of_the_table():
    families = {role.partition(":")[0] for role in ROLES}
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "src").rglob("*.py"))
    roles = set(re.findall(rf'"((?:{"|".join(families)}):\w+)"', source))
    assert len(roles) > 40 and {role for role in roles if not named_variable(role)} <= {*ROLES, *RENAMED}
    assert set(re.findall(r'(?:role_in|\.family)\("(\w+)"\)', source)) <= families
    assert {term.removesuffix("_change") for term in TERMS} == set(units_in("energy"))


def test_the_manual_lists_every_role():
    assert runpy.run_path(str(ROOT / "build_fmus.py"))["update_roles"](True) == 0


def test_frost_hours_need_no_lowest_temperature(write):
    fan = write("fan.py", FAN.format('output(0.0, "s", "Frost", role="limit:frost")'))
    with pytest.warns(UserWarning, match=r"below its freezing point for 0\.2778 h\. Frost"):
        simulate({"components": {"fan": {"type": str(fan)}}}, runtime="python")


BOOSTER = """from solarfmu.component import *
class Booster(Component):
    cp, inlet, outlet, Q_flow = specific_heat(), Inlet(), Outlet(), power({})
    def step(self, time, dt):
        self.outlet.m_flow, self.outlet.forward.T = self.inlet.m_flow, self.inlet.forward.T + 5.0
        self.Q_flow = self.inlet.m_flow * self.cp * 5.0
"""


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("arguments", "count"), [('"auxiliary"', 1), ('"Heat", "auxiliary"', 0)])
def test_a_power_without_its_term_is_warned_of(write, arguments, count):
    scenario = {
        "extends": "pumped-dhw",
        "components": {"boost": {"type": str(write("b.py", BOOSTER.format(arguments)))}},
    }
    path = {"circuits.tap.path": ["load", "store.port[1]", "boost", "heater", "load"]}
    warnings = simulate(scenario, step="1 h", days=1, overrides=path).summary["warnings"]
    assert sum("balance is off" in warning and "boost" in warning for warning in warnings) == count
