"""What a field's log says of the sun: split, reconciled, shaded and chosen by dates."""

import datetime
import math

import numpy as np
import pandas as pd
import pvlib
import pytest

from solarfmu.errors import InputError
from solarfmu.lab.sequences.description import load_description
from solarfmu.lab.sequences.periods import read_periods
from solarfmu.tabular.in_memory import taken

TIMES = pd.date_range("2021-12-20", periods=3 * 144, freq="10min", tz="UTC")
SUN = pvlib.solarposition.get_solarposition(TIMES, 47, 0)
UNITS = {
    "flow": "kg/s",
    "T_in": "degC",
    "T_out": "degC",
    "T_air": "degC",
    "tracker_angle": "deg",
    "humidity": "%",
}


def periods(channels, sequence=None, tilt=30, **tables):
    frame = pd.DataFrame({"flow": 0.1, "T_in": 40.0, "T_out": 45.0, "T_air": 10.0} | channels, TIMES)
    test = {
        "component": {"type": "Collector", "gross_area": 5},
        "site": {"latitude": "47 deg", "longitude": "0 deg", "tilt": f"{tilt} deg", "azimuth": "180 deg"},
        "filter": {"settling": 0} | tables.pop("filter", {}),
        "columns": {name: {"column": name, "unit": UNITS.get(name, "W/m2")} for name in frame},
        "sequences": {"log": {"use": "fit"} | (sequence or {})},
    }
    return read_periods(load_description(test | tables, frames={"log": taken(frame)}), ["log"])[0]


def clear_day(tilt=30, azimuth=180):
    """By pvlib alone: the horizontal irradiance, and the plane's parts of it."""
    ghi = pvlib.clearsky.haurwitz(SUN.apparent_zenith).ghi
    dni = pvlib.irradiance.disc(ghi, SUN.apparent_zenith, TIMES).dni
    dhi = ghi - dni * np.cos(np.radians(SUN.apparent_zenith))
    extra = pvlib.irradiance.get_extra_radiation(TIMES)
    return ghi, pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, SUN.apparent_zenith, SUN.azimuth, dni, ghi, dhi, extra, albedo=0.2, model="haydavies"
    )


@pytest.mark.parametrize("given", [["G"], ["G_horizontal"], ["G", "G_horizontal"]])
def test_global_irradiance_alone_is_split(given):
    ghi, light = clear_day()
    sequence = periods({name: {"G": light.poa_global, "G_horizontal": ghi}[name] for name in given}).sequence
    high = (SUN.apparent_zenith < 85).to_numpy()
    assert sequence.channels["G_beam"][high] == pytest.approx(light.poa_direct[high].to_numpy(), abs=2)
    assert sequence.channels["G_diffuse"][high] == pytest.approx(light.poa_diffuse[high].to_numpy(), abs=2)
    assert sequence.reconciled == 0 and "global irradiance alone" in sequence.warnings[0]


@pytest.mark.parametrize(
    ("site", "words"),
    [
        ({}, None),
        ({"longitude": "30 deg"}, "Check the time zone"),
        ({"azimuth": "0 deg"}, "away from the equator"),
    ],
)
def test_global_irradiance_alone_shows_a_wrong_clock_or_plane(site, words):
    site = {"latitude": "47 deg", "longitude": "0 deg", "tilt": "30 deg", "azimuth": "180 deg"} | site
    notes = periods({"G": clear_day()[1].poa_global}, site=site).sequence.warnings[1:]
    assert words in notes[-1] if words else notes == []


def test_a_fluid_far_outside_its_table_is_named(write):
    fluid = {"density": 1000, "cp": {"file": write("cp.csv", "293,3800\n373,4000\n"), "unit": "J/(kg K)"}}
    (note,) = periods({"G_beam": 0.0, "G_diffuse": 1.0}, fluid=fluid).sequence.warnings
    assert "table of cp, which runs from 293 to 373 °C" in note


def test_a_shaded_horizontal_sensor_is_counted_and_passed_over():
    ghi, light = clear_day()
    noon = TIMES.hour == 12
    sequence = periods({"G": light.poa_global, "G_horizontal": ghi.where(~noon, 50)}).sequence
    assert sequence.channels["G_beam"][noon] == pytest.approx(light.poa_direct[noon].to_numpy(), abs=2)
    assert sequence.reconciled == 18 and "in 18 of 432 steps" in sequence.warnings[1]


@pytest.mark.parametrize(
    ("given", "beam", "diffuse", "change"),
    [
        ({"G": 400, "G_diffuse": 500}, 0, 400, "-25.0"),
        ({"G": 400, "G_beam": 440}, 400, 0, "-10.0"),
        ({"G_beam": 440, "G_diffuse": -40}, 400, 0, "-10.0"),
        ({"G": 400, "G_beam": 240, "G_diffuse": 80}, 300, 100, "+20.0"),
    ],
)
def test_parts_that_disagree_keep_the_global_irradiance(given, beam, diffuse, change):
    sequence = periods({name: float(value) for name, value in given.items()}).sequence
    assert (sequence.channels["G_beam"][0], sequence.channels["G_diffuse"][0]) == pytest.approx(
        (beam, diffuse)
    )
    assert sequence.reconciled == 432 and f"by {change} %" in sequence.warnings[0]


def test_rows_shade_the_noon_beam_as_their_section_shows_and_an_overcast_sky_by_its_view():
    rows, noon = {"rows": 4, "pitch": "3.1 m", "width": "2.272 m"}, 72
    elevation, tilt = math.radians(SUN.apparent_elevation.iloc[noon]), math.radians(30)
    lit = 3.1 * math.sin(elevation) / math.sin(elevation + tilt) / 2.272
    sunny = periods({"G_beam": 600.0, "G_diffuse": 0.0}, field=rows).sequence.channels
    assert sunny["G_beam"][noon] == pytest.approx(600 * (1 + 3 * lit) / 4, rel=1e-3)
    overcast = 30, 180, 60.0, 180.0, 2.272 / 3.1, 1.0, 3.1, 1.0, 1.0, 0.0, 0.2
    inner = pvlib.bifacial.infinite_sheds.get_irradiance_poa(*overcast)["poa_diffuse"]
    view = inner / ((1 + math.cos(tilt)) / 2 + 0.2 * (1 - math.cos(tilt)) / 2)
    dull = periods({"G_beam": 0.0, "G_diffuse": 100.0}, field=rows).sequence.channels
    assert dull["G_diffuse"][noon] == pytest.approx(100 * (1 + 3 * view) / 4, abs=0.1)
    unshaded = periods({"G_beam": 600.0, "G_diffuse": 0.0}, field=rows, filter={"max_shade": "5 %"})
    assert noon not in unshaded.steps and unshaded.left_out["shade"] > 100


def test_a_trackers_angle_is_logged_or_computed():
    turned = pvlib.tracking.singleaxis(SUN.apparent_zenith, SUN.azimuth, 0, 180, 44, False)
    light, day = {"G_beam": 1.0, "G_diffuse": 1.0}, turned.aoi.notna().to_numpy()
    for channels, field in (
        ({"tracker_angle": turned.tracker_theta.fillna(0)}, {}),
        ({}, {"tracking": True, "max_angle": "44 deg"}),
    ):
        incidence = periods(light | channels, tilt=0, field=field).sequence.channels["incidence"]
        assert np.degrees(incidence[day]) == pytest.approx(turned.aoi[day].to_numpy(), abs=0.1)


def test_the_longwave_irradiance_is_clark_and_allens_for_the_dew_point():
    channels = periods({"G_beam": 1.0, "G_diffuse": 1.0, "humidity": 100.0}, tilt=90).sequence.channels
    emissivity = 0.787 + 0.764 * math.log(283.15 / 273)
    assert channels["E_longwave"][0] == pytest.approx((1 + emissivity) / 2 * 5.670374e-8 * 283.15**4)


@pytest.mark.parametrize(
    ("selection", "first", "last"),
    [
        ({"start": datetime.date(2021, 12, 21), "end": "2021-12-21"}, 144, 287),
        ({"start": "2021-12-20 06:00", "end": datetime.datetime(2021, 12, 20, 7)}, 36, 41),
        ({"start": "2021-12-22", "conditioning": "1 h", "duration": "2 h"}, 294, 305),
        ({"end": "2021-12-21", "days": "odd"}, 144, 287),
    ],
)
def test_dates_choose_the_steps(selection, first, last):
    steps = periods({"G_beam": 1.0, "G_diffuse": 1.0}, selection).steps
    assert steps.ravel().tolist() == list(range(first, last + 1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"sequence": {"start": "21.12.2021"}}, "sequences.log.start: '21.12.2021' is no date"),
        ({"sequence": {"start": "2022-01-01"}}, "no step is left"),
        ({"sequence": {"volume": "200 L"}}, "a collector has none"),
        ({"filter": {"max_shade": 0}}, "nothing casts shade"),
        ({"field": {"angle": "a.b"}}, "columns.tracker_angle"),
    ],
)
def test_a_mistake_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        periods({"G_beam": 1.0, "G_diffuse": 1.0}, **arguments)
