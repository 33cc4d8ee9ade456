"""A spelling means the same in a scenario, in a column's heading and in an imported FMU."""

from pathlib import Path

import pytest

from solarfmu.config.quantities import to_si
from solarfmu.master.units import si_form
from solarfmu.tabular.table import parse_table
from solarfmu.tabular.units import stated_unit

CELSIUS = ("degC", "°C", "Celsius", "deg C", "degree_Celsius", "DEGREES CELSIUS", "oC")
FAHRENHEIT = ("degF", "°F", "Fahrenheit", "deg_F", "degreeFahrenheit")
TEMPERATURES = {**dict.fromkeys(CELSIUS, 323.15), **dict.fromkeys(FAHRENHEIT, 283.15), "degRk": 50 / 1.8}
OTHERS = [("kph", "m/s", 50 / 3.6), ("lpm", "m3/s", 0.05 / 60), ("pct", "1", 0.5), ("Btuh", "W", 14.65355)]
OTHERS += [("ltr/min", "m3/s", 0.05 / 60), ("kWth", "W", 5e4), ("Kg/Hr", "kg/s", 50 / 3600)]
OTHERS += [("Litres", "m3", 0.05), ("imp gal", "m3", 0.2273045), ("sq.m", "m2", 50), ("cbm", "m3", 50)]


@pytest.mark.parametrize(
    ("written", "unit", "fifty"), [(w, "K", x) for w, x in TEMPERATURES.items()] + OTHERS
)
def test_scenarios_and_headings_agree(written, unit, fifty):
    heading = f"x [{written}]"
    _, read = stated_unit(parse_table(f"{heading};y\n1;2\n", Path("t.csv"), [heading]), heading, unit)
    assert [to_si(f"50 {written}", unit), 50 * read.factor + read.offset] == pytest.approx([fifty] * 2)


@pytest.mark.parametrize(("written", "fifty"), TEMPERATURES.items())
def test_so_does_an_fmu_that_leaves_out_the_offset(written, fifty):
    unit, scale = si_form(written, {"K": "1"})
    assert (unit, scale.of(50.0)) == ("K", pytest.approx(fifty))
