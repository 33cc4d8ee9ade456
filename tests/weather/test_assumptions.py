"""What a file or a scenario states is used, and what is assumed is told."""

from dataclasses import replace

import numpy as np
import pytest
from climate import Climate

from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.readers import BUNDLED, read_weather, weather_path

DAY = 86400.0
CLIMATE = Climate(47, 15, 1)
ROWS = CLIMATE.rows()


@pytest.fixture
def read(write):
    """Reads a table of these columns, each as its heading and its values, besides the ordinary ones."""

    def read(columns=None, unit_row=None, when="when", late=0, **keys):
        ordinary = {"ghi": ROWS.ghi, "dni": ROWS.dni, "dhi": ROWS.dhi, "T_air": 5, "T_dew": 0}
        ordinary |= {"wind_speed": 3, "longwave": 300}
        columns = {name: (name, values) for name, values in ordinary.items()} | (columns or {})
        columns = {name: column for name, column in columns.items() if column}
        frame = ROWS[[]].assign(**dict(columns.values())).shift(1 + late, freq="h")
        header, *rows = frame.to_csv(index_label=when, sep=";").splitlines()
        names = {name: column[0] for name, column in columns.items()}
        description = WeatherDescription(latitude=47, longitude=15, utc_offset=1, time=[when], columns=names)
        path = write("w.csv", "\n".join([header, unit_row or "", *rows]))
        return read_weather(path, replace(description, **keys))

    return read


@pytest.mark.parametrize("site", BUNDLED)
def test_the_bundled_weather_has_no_warnings(site):
    assert read_weather(weather_path(site)).warnings == ()


@pytest.mark.parametrize(
    ("name", "heading", "values", "expected"),
    [
        ("T_air", "air (°F)", 41, 278.15),
        ("T_air", "Air (2 m) [K]", 278.15, 278.15),
        ("T_air", "temp_degF", 41, 278.15),
        ("T_air", "T (0.1 °C)", 50, 278.15),
        ("T_air", "T (outside)", 5, 278.15),
        ("wind_speed", "Wind, km/h", 18, 5),
        ("wind_speed", "wind (mph)", 10, 4.4704),
        ("wind_speed", "Wind (10 m)", 4, 4),
        ("wind_speed", "wind_speed_10m", 4, 4),
        ("ghi", "G in J/cm²", ROWS.ghi * 0.36, ROWS.ghi),
        ("dni", "beam [kW m-2]", ROWS.dni / 1000, ROWS.dni),
    ],
)
def test_a_unit_in_a_heading_is_used(read, name, heading, values, expected):
    weather = read({name: (heading, values)})
    assert (weather.columns[name], weather.warnings) == (pytest.approx(np.broadcast_to(expected, 96)), ())


def test_a_row_of_units_is_used(read):
    weather = read({"ghi": ("G", ROWS.ghi * 0.0036), "T_air": ("T", 41)}, ";MJ/m^2;W/m²;;Deg F;C;m/s;-")
    assert (weather.columns["ghi"], weather.warnings) == (pytest.approx(ROWS.ghi.to_numpy()), ())
    assert weather.columns["T_air"] == pytest.approx(278.15)


def test_the_scenarios_unit_comes_first_with_a_warning(read):
    weather = read({"T_air": ("air (°F)", 41)}, units={"T_air": "degC"})
    assert weather.columns["T_air"] == pytest.approx(314.15)
    assert "gives 'air (°F)' in '°F', but it is read in 'degC'" in weather.warnings[0]
    assert read({"ghi": ("G (Wh/m2)", ROWS.ghi)}, units={"ghi": "W/m2"}).warnings == ()


def test_a_zone_in_the_heading_is_used(read):
    for when, late in (("time (UTC)", -1), ("Time GMT+02:00", 1)):
        weather = read(when=when, late=late)
        assert (weather.start, weather.warnings) == (59 * DAY, ())
    mended_before = read(when="time (UTC)", late=-1, time_offset=3600)
    assert mended_before.start == 59 * DAY and "in place of the time zone" in mended_before.warnings[0]


def holed(value, rows, code=-999):
    values = np.broadcast_to(value, len(ROWS)).astype(float)
    values[rows] = code
    return values


@pytest.mark.parametrize(
    ("columns", "keys", "words"),
    [
        ({}, {"units": {"humidity": "%"}}, "weather.units.humidity is not used"),
        ({"humidity": ("rh", 70)}, {}, "humidity is used only where that of T_dew has no value"),
        ({"wind_speed": ("v (bft/3)", 3)}, {}, "no known unit for it; m/s is assumed"),
        ({"wind_speed": ("v", 0)}, {}, "wind speed is 0 in every row"),
        ({"wind_speed": ("v", holed(3, slice(20, 60)))}, {}, "wind speed was interpolated in 40 rows"),
        ({"T_dew": ("dew", holed(3, slice(20, 60)))}, {}, "humidity was interpolated in 40 rows"),
        ({"wind_speed": ("v", holed(3, [20, 21], np.nan))}, {}, "wind speed was interpolated in 2 rows"),
        ({"longwave": ("E", holed(300, [20], np.nan))}, {}, "in 1 rows"),
        ({"T_air": ("air", holed(5, slice(20, 30)))}, {"gaps": "hold"}, "temperature was held in 10 rows"),
        ({"T_dew": None, "humidity": ("rh", 0.7)}, {}, "humidity stays below 1.1 %"),
        ({"T_air": ("Sensor F", 41)}, {}, "the last letter of 'Sensor F' is taken as its unit"),
        ({"longwave": None}, {}, "a clear sky's is assumed"),
        ({"T_air": ("air", 65)}, {}, "the air reaches 65 °C"),
        ({"dni": ("beam", ROWS.ghi - ROWS.dhi)}, {}, "that the direct is normal to the sun"),
        ({"dni": ("beam", -999)}, {}, "direct normal irradiance is missing or impossible, and is computed"),
        ({"ghi": ("G", ROWS.ghi * 0.0036)}, {}, "global irradiance reaches only"),
    ],
)
def test_what_is_unused_assumed_or_unlikely_is_a_warning(read, columns, keys, words):
    (note,) = (note for note in read(columns, **keys).warnings if "such as -999 is a gap" not in note)
    assert words in note


def test_missing_rows_at_either_end_are_left_out(read):
    weather = read({"T_air": ("air", holed(5, slice(24))), "ghi": ("G", holed(ROWS.ghi, slice(72, None)))})
    assert (weather.start, weather.duration) == (60 * DAY, 2 * DAY)
    assert weather.columns["ghi"] == pytest.approx(ROWS.ghi.to_numpy()[24:72])
    assert "Only the 2 days from line 27 to line 74 are used" in weather.warnings[-1]


def test_keys_that_a_format_has_no_use_for_are_named(write):
    path = write("site.epw", "\n".join(CLIMATE.epw()))
    weather = read_weather(
        path, WeatherDescription(latitude=30, longitude=15, stamp="end", units={"ghi": "kW/m2"})
    )
    assert weather.site.latitude == 47
    assert weather.warnings[0].endswith("this is not used: latitude, stamp, units.")


def test_a_unit_before_a_loggers_suffix_is_read(read):
    assert read({"wind_speed": ("WS_mph_Avg", 10)}).columns["wind_speed"] == pytest.approx(4.4704)


def test_an_offset_far_from_the_longitude_is_warned_of(read):
    assert any(
        "far from the solar time" in warning for warning in read(longitude=138.6, utc_offset=0).warnings
    )
    assert not any("far from" in warning for warning in read(longitude=76, utc_offset=8).warnings)  # Kashgar
