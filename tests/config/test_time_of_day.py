"""Times of day, as people write them."""

import datetime
import tomllib

import pytest

from solarfmu import InputError, simulate
from solarfmu.lab.sequences.description import Selection
from solarfmu.packaging.catalog import bundled_components
from solarfmu.packaging.interface import variables_of
from solarfmu.scenario.check.warnings import setting_warnings
from solarfmu.simulation.loading import load_scenario


def read(value):
    """The start of a tariff in hours, and the warnings about it."""
    scenario = load_scenario("off-peak", {"tariff.period.1.start": value})
    warnings = [warning for warning in setting_warnings(scenario, None) if "start" in warning]
    return scenario.components["tariff"].value("period[1].start") / 3600, " ".join(warnings)


HALF_PAST_SIX = ["18:30", "18.30", "1830", "18h30", "18,30", " 18:30:00", "18.30 Uhr", "18:30 h", "6:30 PM"]
HALF_PAST_SIX += [
    "6.30pm",
    "06:30 p.m.",
    "630 pm",
    "1830h",
    "1830 hrs",
    "kl. 18.30",
    "18時30分",
    "18.5 h",
    "1110 min",
    66600,
    "66600",
    datetime.time(18, 30),
]
HALF_PAST_SIX += [datetime.timedelta(hours=18.5), tomllib.loads("t = 18:30:00")["t"]]


@pytest.mark.parametrize("value", HALF_PAST_SIX, ids=repr)
def test_half_past_six_in_the_evening(value):
    assert read(value) == (18.5, "")


@pytest.mark.parametrize(
    ("value", "hours"),
    [
        *(
            ("7", 7),
            ("0700", 7),
            ("700", 7),
            ("7 am", 7),
            ("7 h", 7),
            ("7h", 7),
            ("0015h", 0.25),
            (0, 0),
            ("24:00", 24),
        ),
        *(("12 AM", 0), ("12:30 am", 0.5), ("12 PM", 12), ("noon", 12), ("Midnight", 0), ("7.25 h", 7.25)),
    ],
)
def test_other_times(value, hours):
    assert read(value) == (hours, "")


@pytest.mark.parametrize(
    ("value", "clock"), [(7, "00:00:07"), (18.30, "00:00:18"), (1830, "00:30:30"), ("18.30 h", "18:18:00")]
)
def test_a_quantity_that_looks_like_a_clock_keeps_its_meaning_with_a_warning(value, clock):
    assert f"which is {clock}" in read(value)[1]


@pytest.mark.parametrize(
    "value", ["7.5", "25:00", "18.75", "24:01", "13 pm", "evening", "7 kg", "-1 h", True]
)
def test_what_is_no_time_of_day_is_refused(value):
    with pytest.raises(InputError, match=r'period\[1\].start: .*Write it as in "18:30"'):
        read(value)


def test_every_time_of_day_is_declared_as_one():
    variables = (v for kind in bundled_components().values() for v in variables_of(kind).values())
    assert {v.role for v in variables if "time of day" in v.description.lower()} == {"clock:time_of_day"}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_draw_runs_at_its_time():
    load = {"type": "HotWaterEvents", "draw": [{"start": "18.30", "volume": "60 L", "flow": "6 L/min"}]}
    series = simulate("ics", days=1, overrides={"load": load, "simulation.record": "10 min"}).timeseries
    tap = series.filter(like="load.m_flow_tap").iloc[:, 0]
    assert [str(time.time()) for time in tap.index[tap > 0]] == ["18:40:00"]


@pytest.mark.parametrize("clock", ["18:30", "18.30", "1830", "6:30 PM"])
def test_the_start_of_a_test_sequence(clock):
    assert Selection(start=f"2017-05-01 {clock}").start == "2017-05-01T18:30:00"
