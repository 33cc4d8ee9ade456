from pathlib import Path

import pytest

from solarfmu.tabular.table import parse_table
from solarfmu.tabular.units import stated_unit
from solarfmu.tabular.zones import stated_zone


def headed(heading):
    return parse_table(f"{heading};x\n1;2\n", Path("t.csv"), [heading])


@pytest.mark.parametrize(
    ("heading", "hours"),
    [
        ("time(UTC)", 0),
        ("time_utc", 0),
        ("Date Time, GMT-05:00", -5),
        ("Time (UTC + 1)", 1),
        ("Time (UTC+5.5)", 5.5),
        ("Time (UTC+0545)", 5.75),
        ("Time (UTC−3)", -3),
    ],
)
def test_a_zone_in_a_heading(heading, hours):
    assert stated_zone(headed(heading), [heading]) == hours * 3600


@pytest.mark.parametrize("heading", ["Dutch time", "time (local)"])
def test_no_zone(heading):
    assert stated_zone(headed(heading), [heading]) is None


@pytest.mark.parametrize(
    ("heading", "wanted", "factor"),
    [
        ("flow_kg_h", "kg/s", 1 / 3600),
        ("Flow (gpm)", "m3/s", 3.785411784e-3 / 60),
        ("G [kJ/(h m2)]", "W/m2", 1 / 3.6),
        ("G (Wm-2)", "W/m2", 1),
        ("v (ms-1)", "m/s", 1),
    ],
)
def test_a_unit_in_a_heading(heading, wanted, factor):
    assert stated_unit(headed(heading), heading, wanted)[1].factor == pytest.approx(factor)


@pytest.mark.parametrize(
    ("heading", "wanted"), [("G(h)", "W/m2"), ("T (min)", "K"), ("T_f", "K"), ("RH 2", "1")]
)
def test_what_is_no_unit(heading, wanted):
    assert stated_unit(headed(heading), heading, wanted) == ("", None)
