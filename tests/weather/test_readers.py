import math
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pvlib
import pytest
from climate import Climate

from solarfmu import InputError
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.formats.tmy import read_tmy3
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane

DAY = 86400.0
DELHI = Climate()
PLAIN = WeatherDescription(
    latitude=DELHI.latitude,
    longitude=DELHI.longitude,
    utc_offset=DELHI.zone,
    time=["when"],
    columns={
        "ghi": "global",
        "dni": "direct",
        "dhi": "diffuse",
        "T_air": "air",
        "wind_speed": "wind",
        "humidity": "rh",
    },
)
EAST_WALL = Plane(math.pi / 2, math.pi / 2)  # on which an error in time shows most


@pytest.fixture
def read(write):
    return lambda lines, description=PLAIN: read_weather(write("wetter ä.txt", "\n".join(lines)), description)


def notes(weather):
    """Less that on long-wave irradiance, which the made-up climate lacks."""
    return [note for note in weather.warnings if "long-wave" not in note]


def irradiation(weather, plane=EAST_WALL):
    series = WeatherSignals(weather, WeatherOptions("isotropic")).on_plane(plane)
    return series.means(["G_plane"], np.array([0, weather.duration]) + weather.start).item()


def pvlib_irradiation(climate):
    """On the east wall, by pvlib alone, with SPA's sun in the middle of each row."""
    rows = climate.rows()
    middles = (rows.index + pd.Timedelta(minutes=climate.minutes / 2 - climate.zone * 60)).tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(middles, climate.latitude, climate.longitude).set_axis(
        rows.index
    )
    return pvlib.irradiance.get_total_irradiance(
        90, 90, sun.apparent_zenith, sun.azimuth, rows.dni, rows.ghi, rows.dhi, albedo=0.2
    ).poa_global.mean()


@pytest.mark.parametrize(
    ("kind", "minutes"),
    [
        ("epw", 60),
        ("epw", 15),
        ("sam", 60),
        ("sam", 30),
        ("mos", 60),
        ("pvgis", 60),
        ("plain", 60),
        ("plain", 5),
    ],
)
def test_each_format_puts_the_sun_in_the_middle_of_its_rows(read, kind, minutes):
    climate = replace(DELHI, minutes=minutes)
    weather = read(
        getattr(climate, kind)(), PLAIN if kind == "plain" else WeatherDescription(utc_offset=DELHI.zone)
    )
    assert (weather.start, weather.interval, weather.duration) == (59 * DAY, minutes * 60, 4 * DAY)
    assert notes(weather) == []
    assert weather.columns["T_air"] == pytest.approx(294.65)
    assert irradiation(weather) == pytest.approx(pvlib_irradiation(climate), rel=0.003)


@pytest.mark.parametrize("kind", ["epw", "mos", "sam", "pvgis", "plain"])
def test_a_table_saved_by_a_european_spreadsheet(read, tmp_path, kind):
    lines = getattr(DELHI, kind)()
    saved = "\r\n".join(line.replace(",", ";").replace(".", ",").upper() for line in lines)
    (tmp_path / "saved.csv").write_bytes(saved.encode("utf-16"))
    assert irradiation(read_weather(tmp_path / "saved.csv", PLAIN)) == irradiation(read(lines))


EDITS = {
    "title": lambda lines: ["Our site, as downloaded", "", *lines],
    "blank rows": lambda lines: [*lines[:2], "", *lines[2:30], " ", *lines[30:], "", ""],
    "quotes": lambda lines: ['"' + line.replace(",", '","') + '"' for line in lines],
    "tabs": lambda lines: [line.replace(",", "\t") for line in lines],
    "padding": lambda lines: [line + "," * (70 - line.count(",")) for line in [*lines, ""]],
    "short header": lambda lines: [lines[0], *lines[6:]],
    "comma in the city": lambda lines: [lines[0].replace("Tomé", "Tomé, airport"), *lines[1:]],
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_epw_that_has_been_through_other_hands(read, edit):
    assert irradiation(read(EDITS[edit](DELHI.epw()), WeatherDescription())) == irradiation(read(DELHI.epw()))


@pytest.mark.parametrize("edit", ["title", "blank rows"])
def test_tmy2_and_mos_with_lines_added(read, edit):
    for lines in (weather_path("miami").read_text().splitlines()[:49], DELHI.mos()):
        assert irradiation(read(EDITS[edit](lines), WeatherDescription())) == irradiation(read(lines))


def test_sams_header_may_begin_with_location(read):
    lines = DELHI.sam()
    assert (
        read([lines[0].replace("Source", "Location"), *lines[1:]], WeatherDescription()).site
        == read(lines).site
    )


def test_a_described_table_whose_heading_resembles_a_format(read):
    lines = DELHI.plain()
    assert irradiation(read(["Latitude (decimal degrees): 28.6", *lines])) == irradiation(read(lines))


def test_hourly_data_from_pvgis(read):
    climate = replace(DELHI, zone=5)
    weather = read(climate.pvgis_hourly(), WeatherDescription())
    assert (weather.year, weather.start, weather.sun_offset) == (2023, 59 * DAY, 0)
    assert weather.columns["ghi"] == pytest.approx(climate.rows().ghi.to_numpy())
    assert irradiation(weather) == pytest.approx(pvlib_irradiation(climate), rel=0.03)
    with pytest.raises(InputError, match="with a slope of 0"):
        read(climate.pvgis_hourly(slope=35), WeatherDescription())


@pytest.mark.parametrize(("zeroed", "given"), [([2, 3], ["ghi"]), ([1], ["dni", "dhi"])])
def test_irradiance_that_is_zero_throughout_was_not_measured(read, zeroed, given):
    lines = DELHI.plain()
    for column in zeroed:
        lines = with_cell(lines, range(2, len(lines) + 1), column, "0")
    without = replace(PLAIN, columns={name: PLAIN.columns[name] for name in [*given, "T_air"]})
    assert irradiation(read(lines)) == irradiation(read(DELHI.plain(), without))


def test_a_loggers_stamps_may_be_seconds_late(read):
    header, *rows = replace(DELHI, minutes=5).plain()
    late = [row.replace(",", f":0{(2, 0, 1, 0, 0)[i % 5]},", 1) for i, row in enumerate(rows)]
    clean, weather = read([header, *rows]), read([header, *late])
    assert (weather.start, weather.interval, notes(weather)) == (clean.start, 300, [])
    assert irradiation(weather) == irradiation(clean)


def test_the_newest_row_first_is_named_as_the_cause(read):
    header, *rows = DELHI.plain()
    with pytest.raises(InputError, match="line 3: the rows go back in time"):
        read([header, *reversed(rows)])


def test_too_many_rows_are_refused_before_they_are_read(read):
    with pytest.raises(InputError, match="over 6000000 rows"):
        read(["x\n" * 6_100_000])


@pytest.mark.parametrize(
    ("date", "clock"), [("{m}/{d}/88", "{h}:00"), ("1988-{m:02}-{d:02}", "{h:02}:00:00")]
)
def test_tmy3_whose_dates_a_spreadsheet_has_rewritten(read, date, clock):
    lines = weather_path("greensboro").read_text().splitlines()[:74]
    rows = [
        f"{date},{clock}".format(m=int(line[:2]), d=int(line[3:5]), h=int(line[11:13])) + line[16:]
        for line in lines[2:]
    ]
    clean, saved = read(lines), read(lines[:2] + rows)
    assert (saved.year, irradiation(saved)) == (clean.year, irradiation(clean))


def test_tmy3_saved_by_a_european_spreadsheet(read):
    lines = weather_path("greensboro").read_text().splitlines()[:74]
    saved = read(["My site", *(line.replace(",", ";").replace(".", ",") for line in lines), ";;;"])
    assert saved.site == read(lines).site
    assert {name: list(values) for name, values in saved.columns.items()} == {
        name: list(values) for name, values in read(lines).columns.items()
    }


@pytest.mark.parametrize("site", ["greensboro", "sand-point"])
def test_tmy3_values_are_those_that_pvlib_reads(site):
    path = weather_path(site)
    ours, (theirs, meta) = read_tmy3(path.read_text(), path), pvlib.iotools.read_tmy3(path)
    assert astuple(ours.site) == (
        meta["Name"].strip('"'),
        *(meta[key] for key in ("latitude", "longitude", "altitude", "TZ")),
    )
    expected = {name: theirs[name] for name in ("ghi", "dni", "dhi", "wind_speed")}
    expected |= {"T_air": theirs.temp_air + 273.15, "T_dew": theirs.temp_dew + 273.15}
    expected |= {"cloud": theirs["OpqCld (tenths)"], "humidity": theirs.relative_humidity / 100}
    assert {name: list(values) for name, values in ours.columns.items()} == {
        name: list(values) for name, values in expected.items()
    }
    year, month, day, seconds = ours.dates
    dates = pd.to_datetime({"year": year, "month": month, "day": day})
    ends = pd.DatetimeIndex(dates + pd.to_timedelta(seconds, "s"))
    leap_day = (ends.month == 2) & (ends.day == 29)  # 28 February, 24:00, which pvlib moves to 1 March
    assert list(ends[~leap_day]) == list(theirs.index.tz_localize(None)[~leap_day])


def test_months_from_different_years_and_a_leap_day(read):
    climate = replace(DELHI, start="2024-02-27")
    weather = read(climate.epw(year=lambda t: 1991 if t.month == 2 else 1987))
    assert (weather.year, weather.start, weather.duration) == (2024, 57 * DAY, 4 * DAY)


def test_several_years_keep_their_calendar(read):
    weather = read(replace(DELHI, start="2019-01-01", days=731).sam())
    assert (weather.year, weather.duration, weather.typical, weather.is_whole_years) == (
        2019,
        731 * DAY,
        False,
        True,
    )


@pytest.mark.parametrize(
    ("given", "tolerance"),
    [(["ghi"], 0.1), (["ghi", "dhi"], 0.03), (["ghi", "dni"], 0.003), (["dni", "dhi"], 0.003)],
)
def test_irradiance_that_a_file_lacks_is_completed(read, given, tolerance):
    """The split of global is statistical, and global less diffuse gives no beam near the horizon."""
    columns = {name: PLAIN.columns[name] for name in [*given, "T_air"]}
    weather = read(DELHI.plain(), replace(PLAIN, columns=columns))
    assert irradiation(weather) == pytest.approx(pvlib_irradiation(DELHI), rel=tolerance)
    assert weather.columns["ghi"].mean() == pytest.approx(DELHI.rows().ghi.mean(), rel=0.002)
    assert any("no wind speed" in note for note in weather.warnings)


def test_units_of_a_plain_table(read):
    weather = read(
        replace(DELHI, minutes=15).plain(), replace(PLAIN, units={"T_air": "degF", "dni": "kJ/m2"})
    )
    assert weather.columns["T_air"][0] == pytest.approx((21.5 + 459.67) / 1.8)
    assert weather.columns["dni"].max() == pytest.approx(replace(DELHI, minutes=15).rows().dni.max() / 0.9)


def test_irradiance_out_of_time_gets_a_warning_whose_offset_mends_it(read):
    lines = replace(DELHI, minutes=10).plain()
    wrong_zone = replace(PLAIN, utc_offset=4.5)
    (note,) = notes(read(lines, wrong_zone))
    assert "behind the computed sun" in note
    assert 'time_offset = "-60 min"' in note
    mended = read(lines, replace(wrong_zone, time_offset=-3600))
    assert notes(mended) == []
    assert irradiation(mended) == pytest.approx(irradiation(read(lines)))


def with_cell(lines, rows, column, text):
    return [
        ",".join(text if j == column else cell for j, cell in enumerate(line.split(",")))
        if i in rows
        else line
        for i, line in enumerate(lines, 1)
    ]


@pytest.mark.parametrize(
    ("column", "code", "name"), [(6, "99.9", "T_air"), (14, "9999", "dni"), (21, "999", "wind_speed")]
)
def test_a_code_for_a_missing_value_is_not_data(read, column, code, name):
    clean, holed = read(DELHI.epw()), read(with_cell(DELHI.epw(), [20], column, code), WeatherDescription())
    assert holed.columns[name][11] == pytest.approx(clean.columns[name][[10, 12]].mean())
    assert name == "wind_speed" or "line 20" in holed.warnings[0]


def test_rows_that_a_logger_skipped_are_bridged(read):
    lines = DELHI.plain()
    weather = read(lines[:30] + lines[32:])
    assert weather.duration == 4 * DAY
    assert "interpolated in 2 rows" in weather.warnings[0]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda lines: with_cell(lines, range(20, 40), 6, "99.9"), "line 20: the air temperature is missing"),
        (lambda lines: [*lines[:30], lines[28], *lines[30:]], "line 31: this row's time"),
        (lambda lines: [lines[0].replace("28.6", "128.6"), *lines[1:]], "latitude"),
        (lambda lines: lines[:8], "0 rows"),
        (lambda lines: with_cell(lines, [30], 3, "0"), "line 30: .* hour from 1 to 24"),
        (lambda lines: with_cell(lines, [30], 1, "13"), "line 30: month 13, day 1 is no date"),
        (lambda _: [*DELHI.mos()[:20], "0 1 x"], "line 21: the row has 2 numbers"),
        (lambda _: weather_path("miami").read_text()[:999].splitlines(), "line 8: this is not a whole row"),
        (lambda lines: ["some", "text"], "line 1: this is not the header"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(read, spoil, words):
    with pytest.raises(InputError, match=words):
        read(spoil(DELHI.epw()), WeatherDescription())


def test_tmy2_with_a_name_of_two_words(read):
    lines = weather_path("miami").read_text().splitlines()[:49]
    weather = read([lines[0].replace("MIAMI    ", "KEY WEST "), *lines[1:]])
    assert (weather.site.name, weather.site.utc_offset) == ("KEY WEST", -5)
    assert weather.columns["T_air"][0] == pytest.approx(273.15 + 20.0)  # the file's first dry bulb is 0200


def test_every_reference_file_is_a_year(data):
    files = sorted((data / "weather").iterdir())
    assert len(files) >= 8
    for path in files:
        weather = read_weather(path)
        assert weather.is_whole_years, path
        # This file's global irradiance equals its direct and diffuse only with the sun of 30 minutes earlier.
        late = path.name.startswith("des_moines")
        assert [("behind" in n, "time zone;" in n) for n in notes(weather)] == (
            [(late, not late)] if path.suffix == ".csv" else []
        ), path


def test_the_two_pvgis_files_agree(data):
    csv, epw = (
        read_weather(data / "weather" / f"tmy_45.000_8.000_2005_2023.{end}") for end in ("csv", "epw")
    )
    assert irradiation(csv) == pytest.approx(irradiation(epw), rel=0.005)
    assert csv.start == epw.start == 3600
