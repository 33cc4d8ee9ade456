"""Each format as its writers have it. The irradiance on an east wall shows whether the sun is in time."""

import json
import math
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pvlib
import pytest
from climate import Climate

from solarfmu import InputError
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.formats.dwd import from_grid
from solarfmu.weather.formats.tmy import read_tmy2
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane

DAY = 86400.0
AACHEN = Climate(50.7931, 6.0546, 1, "2001-10-28")  # when the equation of time is 16 minutes
SYDNEY = Climate(-33.93, 151.1, 10, "2001-03-01")


@pytest.fixture
def read(write):
    return lambda lines, **keys: read_weather(write("site.txt", "\n".join(lines)), WeatherDescription(**keys))


def on_east_wall(weather):
    series = WeatherSignals(weather, WeatherOptions("isotropic")).on_plane(Plane(math.pi / 2, math.pi / 2))
    return series.means(["G_plane"], np.array([0, weather.duration]) + weather.start).item()


def expected(climate):
    """By pvlib alone."""
    rows = climate.rows()
    middles = (rows.index + pd.Timedelta(minutes=climate.minutes / 2 - climate.zone * 60)).tz_localize("UTC")
    sun = pvlib.solarposition.get_solarposition(middles, climate.latitude, climate.longitude)
    zenith, azimuth = sun.apparent_zenith.to_numpy(), sun.azimuth.to_numpy()
    plane = pvlib.irradiance.get_total_irradiance(
        90, 90, zenith, azimuth, rows.dni, rows.ghi, rows.dhi, albedo=0.2
    )
    return pytest.approx(plane.poa_global.mean(), rel=0.03)


def each(climate):
    return ((row.Index, row) for row in climate.rows().itertuples())


def test_tmy2_values_are_those_that_pvlib_reads():
    path = weather_path("miami")
    ours, (theirs, meta) = read_tmy2(path.read_text(), path), pvlib.iotools.read_tmy2(path)
    assert astuple(ours.site) == tuple(meta[k] for k in ("City", "latitude", "longitude", "altitude", "TZ"))
    columns = {"ghi": theirs.GHI, "dni": theirs.DNI, "dhi": theirs.DHI, "cloud": theirs.OpqCld}
    columns |= {"T_air": theirs.DryBulb / 10 + 273.15, "T_dew": theirs.DewPoint / 10 + 273.15}
    columns |= {"humidity": theirs.RHum / 100, "wind_speed": theirs.Wspd / 10}
    assert {n: list(v) for n, v in ours.columns.items()} == {n: list(v) for n, v in columns.items()}


@pytest.mark.parametrize(
    ("header", "site"),
    [
        (" 0     Low Town               SP  1  N 40 30 W   3 45   662", ("Low Town", 40.5, -3.75, 662, 1)),
        (" 123450Port/Air 2                -5  S  8  6 E 115  0    -3", ("Port/Air 2", -8.1, 115, -3, -5)),
        (" 76350 Hill                      1   N 43 15 E 2   30  130", ("Hill", 43.25, 2.5, 130, 1)),
    ],
)
def test_tmy2_as_meteonorm_writes_it(read, header, site):
    rows = weather_path("miami").read_text().splitlines()[1:49]
    weather = read([header, *(f" 05{row[3:121]}?0{row[123:]}" for row in rows)])
    assert (astuple(weather.site), weather.year, weather.typical) == (site, 2001, True)
    assert weather.columns["ghi"].sum() == sum(int(row[17:21]) for row in rows)


@pytest.mark.parametrize("minutes", [(15, 30, 45, 60), (15, 30, 45, 0), (0, 15, 30, 45), (0,) * 4, (60,) * 4])
def test_every_way_to_count_an_epws_minutes(read, minutes):
    climate = replace(AACHEN, minutes=15)
    lines = climate.epw()
    rows = [line.split(",") for line in lines[8:]]
    weather = read(lines[:8] + [",".join([*r[:4], str(minutes[i % 4]), *r[5:]]) for i, r in enumerate(rows)])
    assert (weather.start, weather.interval, weather.duration) == (300 * DAY, 900, 4 * DAY)
    assert on_east_wall(weather) == expected(climate)


def test_an_epw_without_dew_points_takes_its_humidity(read):
    weather = read([line.replace(",10,50,", ",99.9,50,") for line in AACHEN.epw()])
    assert weather.columns["T_dew"] == pytest.approx(273.15 + 10.6, abs=0.1)  # of 21.5 °C and 50 %


@pytest.mark.parametrize(("source", "year", "typical"), [("AMY", 2023, False), ("MN7", 2001, True)])
def test_a_real_year_keeps_its_calendar_and_a_made_up_one_does_not(read, source, year, typical):
    header, *lines = replace(AACHEN, start="2023-01-01", days=365).epw()
    weather = read([header.replace("-,0,", f"{source},0,"), *lines])
    assert (weather.year, weather.typical, weather.is_whole_years) == (year, typical, True)


def test_a_leap_year_without_its_leap_day_is_told_of(read):
    lines = replace(AACHEN, start="2020-02-27").sam()
    weather = read([line for line in lines if not line.startswith("2020,02,29")])
    assert (weather.typical, weather.duration) == (True, 3 * DAY)
    assert "no 29 February 2020" in weather.warnings[0]


def test_sams_other_names_and_aixweathers_marks(read):
    assert read([line.replace(",lon,", ",Lng,") for line in AACHEN.sam()]).site.longitude == 6.0546
    _, size, location, *rows = AACHEN.mos()
    rows = ["\t".join([*cells[:16], "-0", *cells[17:]]) for cells in map(str.split, rows)]
    weather = read(
        ["#1:for TMY3reader", size, location[:-2] + "high", '# "-0" marks not available data', *rows]
    )
    assert weather.warnings == ("site.txt gives no wind speed; 2 m/s is assumed.",)
    assert on_east_wall(weather) == expected(AACHEN)


def as_json(lines, kind, **inputs):
    names, *rows = (line.split(",") for line in lines if line.startswith(("time", "20")))
    records = [dict(zip(names, [row[0], *map(float, row[1:])], strict=True)) for row in rows]
    location = {"latitude": 50.7931, "longitude": 6.0546, "elevation": 10.0, "irradiance_time_offset": 0.5}
    return json.dumps({"inputs": {"location": location, **inputs}, "outputs": {kind: records}}, indent=1)


def test_pvgis_json(read):
    mounting = {"fixed": {"slope": {"value": 0, "optimal": False}}}
    typical = as_json(AACHEN.pvgis(), "tmy_hourly")
    for text in (typical, as_json(AACHEN.pvgis_hourly(), "hourly", mounting_system=mounting)):
        weather = read([text], utc_offset=1)
        assert (weather.start, on_east_wall(weather)) == (300 * DAY, expected(AACHEN))
    assert "schedules follow UTC+0" in read([typical]).warnings[0]
    with pytest.raises(InputError, match="slope of 0"):
        read([as_json(AACHEN.pvgis_hourly(), "hourly", mounting_system={"two_axis": {}})])
    with pytest.raises(InputError, match="damaged or cut short"):
        read([typical[:5000]])
    with pytest.raises(InputError, match="row 1, column 'T2m'"):
        read([typical.replace("21.5", '"warm"')])


def test_a_point_of_dwds_grid():
    """DWD names each file after its position, and the projection's origin is at 52° N, 10° E."""
    assert from_grid(3731500, 2677500) == (50.7931, 6.0546)
    assert from_grid(4_000_000, 2_800_000) == (52, 10)


def gridded(climate):
    header = ["Rechtswert        : 3731500 Meter", "Hochwert          : 2677500 Meter"]
    header += ["Hoehenlage        : 186 Meter ueber NN", *["t  Lufttemperatur, 2m"] * 28]
    return [
        *header,
        "     RW      HW MM DD HH     t    p  WR   WG N    x  RF    B    D   A    E IL",
        "*** ",
    ] + [
        f"3731500 2677500 {t.month:2} {t.day:2} {t.hour + 1:2}  -2.5  999 258  1.8 6  3.2 100 "
        f"{r.ghi - r.dhi:4.0f} {r.dhi:4.0f} 223 -289  2"
        for t, r in each(climate)
    ]


def test_a_gridded_test_reference_year(read):
    weather = read(gridded(AACHEN))
    assert (astuple(weather.site)[1:], weather.warnings, weather.typical) == (
        (50.7931, 6.0546, 186, 1),
        (),
        True,
    )
    firsts = [weather.columns[name][0] for name in ("T_air", "T_dew", "wind_speed", "longwave")]
    assert firsts == pytest.approx([270.65, 270.65, 1.8, 223])
    assert on_east_wall(weather) == expected(AACHEN)


def test_the_scenarios_site_comes_before_that_of_a_test_reference_year(read):
    weather = read(gridded(replace(AACHEN, latitude=47)), latitude=47)
    assert on_east_wall(weather) == expected(replace(AACHEN, latitude=47))
    assert weather.warnings == ("site.txt gives latitude 50.7931, but the site under [weather] is used.",)


# True solar time is the longitude's and 16 minutes. An hour centred on HH is half an hour behind the clock.
@pytest.mark.parametrize(("flag", "zone"), [(1, 6.05 / 15 + 16.2 / 60), (9, 0.5)])
def test_a_regional_test_reference_year(read, flag, zone):
    climate = Climate(50.8, 6.05, zone, AACHEN.start)
    header = [
        "Station: Low Town      WMO-Nummer: 1",
        "Lage: 50°48'N <- B.   6°03'O <- L.     7 Meter über NN",
    ]
    header += ["RG  IS MM DD HH  N  WR  WG  t  p  x  RF  W  B  D IK  A  E IL"]
    rows = [
        f" 1 1 {t.month} {t.day} {t.hour + 1} 3 280 3.9 -0.2 999 3.4 90 -1 {r.ghi - r.dhi:.0f} {r.dhi:.0f} "
        f"{flag} 237 -312 9"
        for t, r in each(climate)
    ]
    weather = read([*header, "***", *rows])
    assert (astuple(weather.site), weather.warnings) == (("Low Town", 50.8, 6.05, 7, 1), ())
    assert on_east_wall(weather) == expected(climate)


def type_99(climate, samp=-1, gmt=1, columns=("IBEAM_N", "IDIFF_H")):
    first = (pd.Timestamp(climate.start).day_of_year - 1) * 24 + (1 - samp) / 2 * climate.minutes / 60
    header = ["<userdefined>", f"<longitude> {-climate.longitude} ! east is negative"]
    header += [f"<latitude>\t{climate.latitude}", f'<gmt> {gmt} ! or "solar"']
    header += [f"<interval> {climate.minutes / 60:.4f}", f"<firsttime> {first}"]
    for column, name in enumerate(["IGLOB_H", "IBEAM_N", "IDIFF_H", "IBEAM_H"], 3):  # in kJ/(h m²)
        header += [f"<var> {name} <col> {column * (name in columns)} <add> 0 <mult> 0.27778 <samp> {samp}"]
    header += ["<var> TAMB <col> 1 <interp> 2 <add> -17.778 <mult> 0.55556 <samp> 0 ! from °F"]
    header += ["<var> rhum <col> 2 <interp> 1 <add> 0 <mult> 100 <samp> 0", "<data>"]
    return header + [
        "50\t1.0\t" + "\t".join(f"{3.6 * G:.1f}" for G in (r.ghi, r.dni, r.dhi, r.ghi - r.dhi))
        for _, r in each(climate)
    ]


@pytest.mark.parametrize(("samp", "minutes"), [(-1, 60), (0, 60), (1, 60), (-1, 10)])
@pytest.mark.parametrize("columns", [("IBEAM_N", "IDIFF_H"), ("IBEAM_H", "IDIFF_H"), ("IGLOB_H", "IBEAM_H")])
def test_type_99(read, samp, minutes, columns):
    climate = replace(AACHEN, minutes=minutes)
    weather = read(type_99(climate, samp, columns=columns))
    assert (weather.site.longitude, weather.start, weather.interval) == (6.0546, 300 * DAY, 60 * minutes)
    assert weather.columns["T_dew"] == pytest.approx(283.15, abs=0.01)
    assert on_east_wall(weather) == expected(climate)


def test_type_99_in_solar_time(read):
    climate = replace(AACHEN, zone=AACHEN.longitude / 15 + 16.2 / 60)
    assert on_east_wall(read(type_99(climate, gmt="solar"))) == expected(climate)


def test_the_sun_keeps_its_dates_through_years_of_365_days(read):
    lines = type_99(replace(AACHEN, start="2001-01-01", days=365))
    weather = read(lines + lines[-8760:] * 4)
    beam = WeatherSignals(weather, WeatherOptions()).on_plane(Plane(1, 3)).columns["G_beam"]
    assert beam[4 * 17520 : -1] == pytest.approx(beam[:17520], abs=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<data>", "", "no <data> line"),
        ("<interval> 1.0000", "<interval> hourly", "line 5: <interval> is not followed by a number"),
        ("<col> 4", "<col> 9", "line 14: the row has 6 numbers"),
        ("<latitude>", "!", "Add latitude under"),
    ],
)
def test_a_mistake_in_type_99(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read([line.replace(old, new) for line in type_99(AACHEN)])


def test_an_australian_typical_year(read):
    rows = [
        f" {t.month:2}{t.day:2}{t.hour + 1:2}{r.ghi * 0.36:3.0f}{r.dni * 0.36:3.0f}250 35180 48"
        for t, r in each(SYDNEY)
    ]
    weather = read(rows, latitude=-33.93, longitude=151.1, utc_offset=10)
    assert (on_east_wall(weather), weather.warnings) == (expected(SYDNEY), ())
    # Psychrometric charts give a dew point of 14 °C for bulbs at 25 and 18 °C.
    assert weather.columns["T_dew"][0] == pytest.approx(273.15 + 14.0, abs=0.2)
    assert (weather.columns["T_air"][0], weather.columns["wind_speed"][0]) == pytest.approx((298.15, 3.5))
    with pytest.raises(InputError, match="Add latitude, longitude, utc_offset under"):
        read(rows)
    with pytest.raises(InputError, match="line 97: this is not a whole row"):
        read([*rows, "  3 5"], latitude=-33.93, longitude=151.1, utc_offset=10)
