import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest
from climate import Climate

from solarfmu import InputError, simulate
from solarfmu.weather.mains import mains_temperature
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane, sun_at

DAY = 86400.0
ROOF = Plane(math.radians(40), math.radians(200))
HOURS = np.arange(8761) * 3600.0


@pytest.fixture(scope="module")
def greensboro():
    return read_weather(weather_path("greensboro"))


def test_the_sun_is_within_a_fiftieth_of_a_degree_of_spa(greensboro):
    times = HOURS[::7]
    spa = pvlib.solarposition.spa_python(
        pd.Timestamp("2001-01-01 05:00Z") + pd.to_timedelta(times, "s"), 36.1, -79.95
    )
    high = spa.zenith.to_numpy() < 85
    assert sun_at(greensboro, times).zenith[high] == pytest.approx(
        spa.apparent_zenith.to_numpy()[high], abs=0.02
    )


@pytest.mark.parametrize(
    ("sky", "model"), [("isotropic", "isotropic"), ("hay-davies", "haydavies"), ("perez", "perez")]
)
def test_a_years_irradiation_is_pvlibs(greensboro, sky, model):
    rows, _ = pvlib.iotools.read_tmy3(weather_path("greensboro"))
    rows.index -= pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(rows.index, 36.1, -79.95)
    extra = pvlib.irradiance.get_extra_radiation(rows.index)
    theirs = pvlib.irradiance.get_total_irradiance(
        40,
        200,
        sun.apparent_zenith,
        sun.azimuth,
        rows.dni,
        rows.ghi,
        rows.dhi,
        extra,
        albedo=0.3,
        model=model,
    )
    ours = WeatherSignals(greensboro, WeatherOptions(sky, 0.3)).on_plane(ROOF).means(["G_plane"], HOURS)
    assert ours.sum() == pytest.approx(theirs.poa_global.sum(), rel=0.003)


def test_short_steps_keep_each_hours_irradiation(greensboro):
    site = WeatherSignals(greensboro, WeatherOptions()).at_site
    minutes = site.means(["G_horizontal"], np.arange(30 * 1440 + 1) * 60.0).reshape(-1, 60)
    assert minutes.mean(axis=1) == pytest.approx(greensboro.columns["ghi"][:720], abs=1e-6)
    assert minutes.min() >= 0
    assert minutes.std(axis=1).max() > 10  # a curve, not stairs


@pytest.mark.parametrize("site", ["greensboro", "sand-point"])
def test_a_low_sun_gives_no_spike(site):
    weather = read_weather(weather_path(site))
    wall = WeatherSignals(weather, WeatherOptions("perez")).on_plane(Plane(math.pi / 2, math.pi / 2))
    assert np.all(wall.means(["G_beam"], HOURS).ravel() <= weather.columns["dni"] + 1e-6)
    assert wall.columns["G_plane"].max() < 1400


def test_a_horizontal_plane_sees_only_the_sky_and_a_black_sky_is_colder_than_the_air(greensboro):
    signals = WeatherSignals(greensboro, WeatherOptions())
    longwave = signals.on_plane(Plane(0, math.pi)).means(["E_longwave"], HOURS).ravel()
    assert longwave == pytest.approx(greensboro.columns["longwave"])
    air, sky = signals.at_site.means(["T_air", "T_sky"], HOURS[[0, -1]])[0]
    assert 5 < air - sky < 20


def coldest_day(weather):
    return np.argmin(mains_temperature(weather, np.arange(365) * DAY))


def test_the_mains_are_coldest_in_winter_and_never_freeze(greensboro):
    assert 15 < coldest_day(greensboro) < 60
    assert 197 < coldest_day(replace(greensboro, site=replace(greensboro.site, latitude=-36))) < 242
    arctic = replace(greensboro, columns={"T_air": greensboro.columns["T_air"] - 25})
    assert mains_temperature(arctic, HOURS).min() > 273.15


def test_south_of_the_equator_a_collector_faces_north(write):
    path = write("south.epw", "\n".join(Climate(-33.9, 151.2, 10, "2023-06-20", 2).epw()))
    default, north, south = (
        simulate("pumped-dhw", path, overrides=overrides).summary
        for overrides in ({}, {"collector.azimuth": "0 deg"}, {"collector.azimuth": "180 deg"})
    )
    assert default["days"] == 2
    assert default["irradiation_kWh_m2"] == north["irradiation_kWh_m2"] > 3 * south["irradiation_kWh_m2"]
    with pytest.raises(InputError, match="ends after 2 days"):
        simulate("pumped-dhw", path, days=3)


def test_a_whole_year_repeats():
    monthly = simulate("pumped-dhw", step="1 h", days=365 + 59).monthly
    assert monthly["year"].tolist() == [1] * 12 + [2] * 2
    irradiation = monthly["irradiation_kWh_m2"].to_numpy()
    assert irradiation[12:] == pytest.approx(irradiation[:2])
