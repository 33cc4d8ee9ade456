"""What pvlib's readers return, against our own reading of the same files."""

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools
from pvlib.location import Location

from solarfmu import InputError, simulate
from solarfmu.scenario.assemble import weather_signals
from solarfmu.simulation.loading import load_scenario
from solarfmu.weather.readers import weather_path

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def read(given, **keys):
    overrides = {f"weather.{key}": value for key, value in ({"file": given} | keys).items()}
    return weather_signals(load_scenario("pumped-dhw", overrides)).weather


def assert_same(ours, expected, sun_within=0.0, columns=None):
    assert (ours.year, ours.typical, ours.start, ours.interval) == (
        *(expected.year, expected.typical, expected.start, expected.interval),
    )
    assert ours.sun_offset == pytest.approx(expected.sun_offset, abs=sun_within)
    for key in ("latitude", "longitude", "altitude", "utc_offset"):
        assert getattr(ours.site, key) == pytest.approx(getattr(expected.site, key))
    for name in columns or expected.columns:
        assert np.allclose(ours.columns[name], expected.columns[name], rtol=1e-9), name


@pytest.fixture(scope="module")
def greensboro():
    return iotools.read_tmy3(weather_path("greensboro"))


@pytest.mark.parametrize("options", [{}, {"coerce_year": 1990}, {"map_variables": False}])
def test_tmy3(options):
    assert_same(read(iotools.read_tmy3(weather_path("greensboro"), **options)), read("greensboro"))


def test_tmy2_whose_stamps_are_at_the_start_and_whose_temperatures_are_in_tenths():
    assert_same(read(iotools.read_tmy2(weather_path("miami"))), read("miami"))


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("santiago_855740.epw", iotools.read_epw),
        ("USA_WI_Madison.726410_TMY2.epw", iotools.read_epw),
        ("tmy_45.000_8.000_2005_2023.csv", iotools.read_pvgis_tmy),
        ("des_moines_ia_41.586835_-93.624959_psmv3_60_tmy.csv", iotools.read_nsrdb_psm4),
    ],
)
def test_real_files(data, name, reader):
    assert_same(read(reader(data / "weather" / name)), read(data / "weather" / name))


def test_the_epw_of_pvgis_is_in_utc_and_the_moment_of_its_irradiance_is_found_by_the_sun(data):
    path = data / "weather" / "tmy_45.000_8.000_2005_2023.epw"
    ours = read(iotools.read_pvgis_tmy(path))
    assert_same(ours, read(path), sun_within=180)
    assert "taken as UTC" in ours.warnings[0]


def test_pvgis_rolled_to_local_time_as_get_pvgis_tmy_can(data):
    path = data / "weather" / "tmy_45.000_8.000_2005_2023.csv"
    frame, about = iotools.read_pvgis_tmy(path)
    index = pd.date_range("1990-01-01", periods=8760, freq="h", tz="Etc/GMT-1")
    ours, expected = read((pd.DataFrame(np.roll(frame, 1, axis=0), index, frame.columns), about)), read(path)
    assert (ours.start, ours.sun_offset, ours.warnings) == (expected.start - 3600, expected.sun_offset, ())
    assert np.array_equal(ours.columns["ghi"], np.roll(expected.columns["ghi"], 1))


def test_an_epw_of_quarter_hours_whose_rows_pvlib_stamps_alike(write):
    head = "LOCATION,Here,-,-,-,-,47,15,1,300\n" + "COMMENTS\n" * 7
    rows = (
        f"2021,6,1,{i // 4 + 1},{i % 4 * 15 + 15},-,{i / 4},0,50,1e5,0,0,300,{i},0,{i}" + ",1" * 19 + "\n"
        for i in range(96)
    )
    path = write("quarters.epw", head + "".join(rows))
    assert_same(read(iotools.read_epw(path)), read(path))


@pytest.mark.parametrize(
    ("about", "start"),
    [
        ({"latitude_bsrn": 137.05}, 0),
        ({"Local Time Zone": 1}, -30),
        ({"USAF": 0, "LatLon Resolution": 0.01, "Averaging Method": "End of Period"}, -60),
        ({"surfrad_version": 1}, -30),
    ],
)
def test_the_metadata_of_other_readers_place_the_stamps(about, start):
    index = pd.date_range("2021-01-01", periods=1440, freq="min", tz="Etc/GMT-1")
    weather = read(
        (pd.DataFrame({"ghi": 1.0, "temp_air": 5.0}, index), about | {"latitude": 47, "longitude": 15})
    )
    assert (weather.start, weather.site.longitude) == (start, -15 if "surfrad_version" in about else 15)


def test_a_result_is_that_of_the_file(greensboro):
    ours, expected = (
        simulate("pumped-dhw", given, "1 h", 20).summary for given in (greensboro, "greensboro")
    )
    assert ours["energy_kWh"] == pytest.approx(expected["energy_kWh"], rel=1e-9)
    assert ours["warnings"] == [] and ours["site"] == expected["site"]


def clear_days(location, shift, freq="1h"):
    """Hourly means of a clear sky, stamped `shift` after the start of each hour."""
    minutes = pd.date_range("2021-06-01 00:00:30", periods=5 * 1440, freq="1min", tz="Etc/GMT-1")
    means = location.get_clearsky(minutes, linke_turbidity=3).resample(freq).mean()
    return means.assign(temp_air=20.0).shift(freq=shift)


GRAZ = Location(47.05, 15.44, "Europe/Vienna", 344, "Graz")
JUNE = 151 * 86400.0


@pytest.mark.parametrize(("shift", "stamp"), [("0min", "start"), ("30min", "middle"), ("60min", "end")])
@pytest.mark.parametrize("zone", ["Europe/Vienna", "UTC", "Asia/Tokyo", None])
def test_a_plain_frame_finds_its_stamps_by_the_sun_and_says_so(shift, stamp, zone):
    frame = clear_days(GRAZ, shift)
    frame = frame.tz_convert(zone) if zone else frame.tz_localize(None)
    weather = read((frame, GRAZ))
    assert (weather.year, weather.start, weather.site.utc_offset, weather.site.name) == (
        2021,
        JUNE,
        1,
        "Graz",
    )
    assert f"taken as the {stamp} of its row" in weather.warnings[0]
    stated = read((frame, GRAZ), stamp=stamp)
    assert stated.start == JUNE and stated.warnings == weather.warnings[1:]


def test_the_site_may_be_a_dict_or_settings_and_a_zone_that_is_assumed_is_told():
    frame = clear_days(GRAZ, "0min").tz_convert("UTC").rename(columns={"temp_air": "outside"})
    frame["outside"] = 68.0
    keys = {"columns": {"T_air": "outside"}, "units": {"T_air": "degF"}}
    by_dict = read((frame, {"latitude": 47.05, "longitude": 15.44}), **keys)
    assert "schedules follow UTC+1" in by_dict.warnings[0] and by_dict.columns["T_air"] == pytest.approx(
        293.15
    )
    assert_same(read(frame, latitude="47.05 deg", longitude="15.44 deg", utc_offset=1, **keys), by_dict)


def test_a_typical_year_that_was_resampled_is_not_shifted_by_its_readers_rule():
    frame, about = iotools.read_tmy3(weather_path("greensboro"), coerce_year=2001)
    halves = frame[["ghi", "dni", "dhi", "temp_air"]].iloc[:480].shift(freq="-1h").resample("30min").ffill()
    assert read((halves, about)).start == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda frame, about: frame, "the site is missing"),
        (lambda frame, about: (frame, 36.1), "Pair it with a pvlib Location"),
        (lambda frame, about: (frame.reset_index(drop=True), about), "times as its index"),
        (lambda frame, about: frame["ghi"], "times as its index"),
        (lambda frame, about: (frame.drop(columns="temp_air"), about), "no column 'temp_air'"),
        (
            lambda frame, about: (frame.assign(temp_air=frame.temp_air + 273.15), about),
            "283.15 is impossible in the unit",
        ),
        (lambda frame, about: (frame.iloc[::24], about), "hourly or finer"),
        (lambda frame, about: (frame.iloc[:0], about), "no rows"),
        (lambda frame, about: (frame, about | {"TZ": "Mars"}), "time zone 'Mars' is not known"),
    ],
)
def test_a_frame_that_will_not_do_is_refused(greensboro, change, words):
    with pytest.raises(InputError, match=words):
        read(change(*greensboro))
