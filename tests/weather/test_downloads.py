"""Downloads in their services' layouts. Each must give back the clear days that it was written from."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from climate import Climate
from pvlib import iotools, solarposition

from solarfmu import InputError
from solarfmu.tabular.in_memory import taken
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.readers import read_weather
from solarfmu.weather.sun import sun_at

# Madrid's standard time is an hour ahead of that of its longitude.
MADRID = Climate(40.4, -3.7, 1, "2023-10-27", 4)
DENVER = Climate(39.7, -105.0, -7, "2023-04-10", 3)
DELHI = Climate(days=3)


@pytest.fixture
def read(write):
    def read(given, **keys):
        if isinstance(given, tuple):
            return read_weather(write("frame", ""), WeatherDescription(**keys), taken(given))
        text = given if isinstance(given, str) else "\n".join(given) + "\n"
        return read_weather(write("site.csv", text), WeatherDescription(**keys))

    return read


def assert_is(weather, climate, wind=3.0, warned=()):
    """The rows lie where the climate has them, and nothing but what is named is warned of."""
    rows = climate.rows()
    start = (rows.index[0] - pd.Timestamp(weather.year, 1, 1)).total_seconds()
    assert (weather.start, weather.interval) == (start, 60 * climate.minutes)
    site = weather.site
    assert (site.latitude, site.longitude, site.utc_offset) == (
        climate.latitude,
        climate.longitude,
        climate.zone,
    )
    assert site.altitude == 650 and weather.sun_offset == 0
    for name in ("ghi", "dhi"):
        assert weather.columns[name] == pytest.approx(rows[name].to_numpy(), abs=0.2)
    assert weather.columns["T_air"] == pytest.approx(294.65, abs=0.01)
    assert weather.columns["wind_speed"] == pytest.approx(wind, abs=0.01)
    others = [text for text in weather.warnings if "humidity" not in text and "long-wave" not in text]
    assert len(others) == len(warned) and all(w in text for w, text in zip(warned, others, strict=True)), (
        others
    )


def power_frame(climate, ahead, unit="Wh/m^2"):
    rows = climate.rows().shift(freq=pd.Timedelta(hours=ahead - climate.zone))
    light = rows[["ghi", "dni", "dhi"]] * (0.0036 if unit == "MJ/hr" else 1)
    light.columns = ["ALLSKY_SFC_SW_DWN", "ALLSKY_SFC_SW_DNI", "ALLSKY_SFC_SW_DIFF"]
    return light.assign(T2M=21.5, WS10M=3.0), dict.fromkeys(light, unit) | {"T2M": "C", "WS10M": "m/s"}


def power(climate, standard="UTC", ahead=0, unit="Wh/m^2"):
    frame, units = power_frame(climate, ahead, unit)
    return [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Hourly Data ",
        f"Dates (month/day/year): 01/01/2023 through 12/31/2023{standard and ' in '}{standard}",
        f"Location: Latitude  {climate.latitude}   Longitude {climate.longitude} ",
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 650.0 meters",
        "Parameter(s): ",
        *(f"{name:22}Some Source (Adjusted) Quantity ({unit}) " for name, unit in units.items()),
        "-END HEADER-",
        ",".join(["YEAR,MO,DY,HR", *frame]),
        *(",".join(map(str, [t.year, t.month, t.day, t.hour, *row])) for t, *row in frame.itertuples()),
    ]


@pytest.mark.parametrize("unit", ["Wh/m^2", "W/m^2", "MJ/hr"])
@pytest.mark.parametrize(("standard", "ahead"), [("UTC", 0), ("LST", -7)])
def test_nasa_power_in_each_time_standard_and_community(read, standard, ahead, unit):
    assert_is(read(power(DENVER, standard, ahead, unit)), DENVER, warned=["schedules follow UTC-7"])


@pytest.mark.parametrize("keys", [{"utc_offset": 1.0}, {"timezone": "Europe/Madrid"}])
def test_the_local_solar_time_of_power_is_not_the_sites_zone(read, keys):
    assert_is(read(power(MADRID, "LST"), **keys), MADRID)
    assert_is(read(power(MADRID, ""), **keys), MADRID, warned=["LST is assumed"])


def test_the_days_that_power_does_not_have_yet_are_left_out(read):
    lines = power(DENVER)
    lines[-24:] = [",".join(line.split(",")[:4] + ["-999.0"] * 3 + ["21.5", "3"]) for line in lines[-24:]]
    warned = [*["such as -999 is a gap (24 rows"] * 3, "Only the 2 days"]
    assert_is(read(lines, utc_offset=-7), replace(DENVER, days=2), warned=warned)


@pytest.mark.parametrize("mapped", [True, False])
def test_power_as_json_and_through_pvlib(read, monkeypatch, mapped):
    frame, units = power_frame(DENVER, 0, "MJ/hr")
    content = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [DENVER.longitude, DENVER.latitude, 650]},
        "properties": {"parameter": frame.set_axis(frame.index.strftime("%Y%m%d%H")).to_dict()},
        "header": {"title": "NASA/POWER", "fill_value": -999.0, "time_standard": "UTC"},
        "parameters": {name: {"units": unit} for name, unit in units.items()},
        "times": {},
    }
    assert_is(read(json.dumps(content), utc_offset=-7), DENVER)
    if not hasattr(iotools, "get_nasa_power"):
        pytest.skip("this pvlib has no reader for NASA POWER")
    answer = type("Answer", (), {"ok": True, "json": lambda _: content})()
    monkeypatch.setattr("requests.get", lambda *_, **__: answer)
    pair = iotools.get_nasa_power(0, 0, "2023-01-01", "2023-01-02", map_variables=mapped)
    assert_is(read(pair, utc_offset=-7), DENVER)


def meteo_frame(climate, ahead, instant=False):
    rows = climate.rows()
    rows = rows.shift(freq=pd.Timedelta(hours=ahead - climate.zone, minutes=climate.minutes / (1 + instant)))
    names = {"ghi": "shortwave_radiation", "dni": "direct_normal_irradiance", "dhi": "diffuse_radiation"}
    columns = {f"{name}{'_instant' * instant} (W/m²)": rows[ours] for ours, name in names.items()}
    frame = pd.DataFrame({"temperature_2m (°C)": 21.5, "wind_speed_10m (km/h)": 10.8} | columns)
    return frame.set_axis(frame.index.strftime("%Y-%m-%dT%H:%M")).rename_axis("time")


def meteo(climate, frame, offset=0, zone="GMT"):
    site = f"{climate.latitude},{climate.longitude},650.0,{offset * 3600:.0f},{zone},X"
    head = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    return f"{head}\n{site}\n\n" + frame.to_csv(lineterminator="\n")


@pytest.mark.parametrize(("minutes", "instant"), [(60, False), (60, True), (15, False)])
def test_open_meteo_in_utc(read, minutes, instant):
    climate = replace(DENVER, minutes=minutes)
    weather = read(meteo(climate, meteo_frame(climate, 0, instant)))
    assert_is(weather, climate, warned=["schedules follow UTC-7"])


def test_open_meteo_keeps_the_offset_of_summer_past_the_change_of_the_clocks(read):
    frame = meteo_frame(MADRID, 2)
    assert_is(read(meteo(MADRID, frame, 2, "Europe/Madrid")), MADRID)
    seconds = (pd.to_datetime(frame.index) - pd.Timestamp("1970-01-01 02:00")) // pd.Timedelta("1s")
    assert_is(read(meteo(MADRID, frame.set_axis(seconds), 2, "Europe/Madrid")), MADRID)


@pytest.mark.parametrize(("ahead", "warned"), [(5.5, []), (5, ["moved by 30 min"])])
def test_open_meteo_may_label_the_hours_of_a_whole_zone_as_those_of_india(read, ahead, warned):
    assert_is(read(meteo(DELHI, meteo_frame(DELHI, ahead), 5.5, "Asia/Kolkata")), DELHI, warned=warned)


@pytest.mark.parametrize(("unit", "wind"), [("mp/h", 6.711), ("kn", 5.832), ("m/s", 3)])
def test_open_meteo_with_other_units_older_names_and_other_tables(read, unit, wind):
    ghi, _, dhi = (column for _, column in meteo_frame(MADRID, 1).iloc[:, 2:].items())
    air = {"temperature_2m (°F)": 70.7, f"windspeed_10m ({unit})": wind, "is_day ()": 1, "cloudcover (%)": 50}
    frame = pd.DataFrame(air | {"direct_radiation (W/m²)": ghi - dhi, dhi.name: dhi})
    current = "\n\ntime,temperature_2m (°F),shortwave_radiation (W/m²)\n2023-10-27T12:15,3,4\n\n"
    daily = "\ntime,shortwave_radiation_sum (MJ/m²)\n2023-10-27,9\n2023-10-28,9\n"
    text = meteo(MADRID, frame, 1, "Europe/Madrid").replace("\n\n", current) + daily
    assert_is(weather := read(text), MADRID)
    assert not any("long-wave" in warning for warning in weather.warnings)
    assert_is(read(text.replace(",", ";").replace(".", ",").replace("\n\n", "\n;;;\n")), MADRID)
    with pytest.raises(InputError, match=r"line 9, column 'temperature_2m \(°F\)': 'x'"):
        read(text.replace("T02:00,70.7", "T02:00,x"))


def test_open_meteo_as_json(read):
    frame = meteo_frame(MADRID, 2)
    names = [heading.rstrip(")").split(" (") for heading in frame]
    arrays = {name: frame.iloc[:, i].tolist() for i, (name, _) in enumerate(names)}
    arrays["temperature_2m"][5] = None
    site = {"latitude": 40.4, "longitude": -3.7, "utc_offset_seconds": 7200, "timezone": "Europe/Madrid"}
    content = site | {
        "elevation": 650,
        "hourly_units": dict(names),
        "hourly": {"time": list(frame.index)} | arrays,
    }
    assert_is(read(json.dumps(content)), MADRID, warned=["interpolated in 1 rows"])
    with pytest.raises(InputError, match="several locations"):
        read(json.dumps([content, content]))


def test_a_download_that_is_described_as_a_plain_table_is_read_as_one(read):
    columns = {"ghi": "ALLSKY_SFC_SW_DWN", "T_air": "T2M"}
    keys = {"latitude": 39.0, "longitude": -105.0, "utc_offset": -7, "time": ["YEAR", "MO", "DY", "HR"]}
    assert read(power(DENVER, "LST", -7), columns=columns, stamp="start", **keys).site.latitude == 39


def anywhere(climate, method="End", kind="Timeseries", stamps=None):
    rows = climate.rows().shift(freq=f"{climate.minutes // (1 if method == 'End' else 2)}min")
    about = f"Type: {kind} / LatLon Resolution: 0.010 / Averaging Method: {method} of Period / TD: No"
    times = rows.index.strftime("%m/%d/%Y %H:%M") if stamps is None else stamps(rows.index)
    return [
        f'0,Some  Town,NA,{climate.zone},{climate.latitude},{climate.longitude},650,"{about}"',
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Direct Normal Irradiance (DNI) W/m2,"
        "AmbientTemperature (deg C),WindSpeed (m/s),Relative Humidity (%),Clear Sky GHI,"
        "Diffuse Horizontal Irradiance (DIF) W/m2",
        *(f"{t},{r.ghi},{r.dni},21.5,3,,999,{r.dhi}" for t, r in zip(times, rows.itertuples(), strict=True)),
    ]


@pytest.mark.parametrize("method", ["End", "Middle"])
def test_solar_anywhere_as_a_file_and_through_pvlib(read, write, method):
    lines = anywhere(DENVER, method)
    assert_is(read(lines), DENVER)
    for mapped in (True, False):
        assert_is(read(iotools.read_solaranywhere(write("sa.csv", "\n".join(lines)), mapped)), DENVER)


def test_a_typical_february_from_a_leap_year_ends_at_midnight_on_the_29th(read):
    def stamps(ends):
        return [
            f"{t:%m/%d}/{2004 if t.month == 2 else 2011} {t:%H:%M}".replace("03/01/2011 00", "02/29/2004 00")
            for t in ends
        ]

    climate = replace(DENVER, start="2001-02-27", days=4)
    assert_is(read(anywhere(climate, kind="Typical Year", stamps=stamps)), climate)


def cams(climate, reference="Universal time (UT)", air=";temp_air;wind_speed", ahead=0):
    rows = climate.rows().shift(freq=pd.Timedelta(hours=ahead - climate.zone))
    step, hours = pd.Timedelta(minutes=climate.minutes), climate.minutes / 60
    period = f"{climate.minutes // 60} h {climate.minutes % 60} min"
    return [
        "# Coding: utf-8",
        "# Title: CAMS Radiation Service v4.6 all-sky irradiation (derived from satellite data).",
        f"# Latitude (positive North, ISO 19115): {climate.latitude}",
        f"# Longitude (positive East, ISO 19115): {climate.longitude}",
        "# Altitude (m): 650.00",
        f"# Time reference: {reference}",
        f"# Summarization (integration) period: 0 year 0 month 0 day {period} 0 s",
        "# 1. Observation period (ISO 8601)",
        "#",
        "# Observation period;Clear sky GHI;GHI;DHI;BNI;Reliability" + air,
        *(
            f"{r.Index:%Y-%m-%dT%H:%M:%S}.0/{r.Index + step:%Y-%m-%dT%H:%M:%S}.0;1.0;{r.ghi * hours:.4f};"
            f"{r.dhi * hours:.4f};{r.dni * hours:.4f};1.0000" + ";21.5;3" * bool(air)
            for r in rows.itertuples()
        ),
    ]


@pytest.mark.parametrize("options", [{}, {"label": "right"}, {"integrated": True}, {"map_variables": False}])
@pytest.mark.parametrize("minutes", [60, 15])
def test_cams_as_a_file_and_through_pvlib(read, minutes, options):
    climate = replace(MADRID, minutes=minutes)
    assert_is(read(cams(climate), utc_offset=1), climate)
    frame, about = iotools.read_cams(io.StringIO("\n".join(cams(climate, air=""))), **options)
    with pytest.raises(InputError, match=r"CAMS gives none\. Add a column temp_air"):
        read((frame, about))
    assert_is(read((frame.assign(temp_air=21.5, wind_speed=3.0), about), utc_offset=1), climate)


@pytest.mark.parametrize("as_frame", [False, True])
def test_cams_in_true_solar_time(read, as_frame):
    """The sun culminates at 12:00 of the file, and the run's clock stays the site's."""
    lines = cams(replace(MADRID, minutes=15), "True solar time (TST)")
    weather = read(iotools.read_cams(io.StringIO("\n".join(lines))) if as_frame else lines, utc_offset=1)
    noon = weather.start + 13 * 3600  # the file begins at 23:00
    assert sun_at(weather, np.array([noon])).azimuth == pytest.approx(180, abs=0.2)
    legal = 12 + 1 + 3.7 / 15 - solarposition.equation_of_time_spencer71(300) / 60
    assert noon % 86400 / 3600 == pytest.approx(legal, abs=0.3)


def changed(lines, old, new):
    return "\n".join([lines] if isinstance(lines, str) else lines).replace(old, new)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lambda: cams(MADRID, air=""), "no air temperature. CAMS gives none. Add a column temp_air in °C"),
        (lambda: changed(cams(MADRID), ";GHI;DHI;BNI", ";A;B;C"), "McClear gives only a clear sky"),
        (lambda: cams(replace(MADRID, minutes=1440)), "Download a time step of 1 h or less"),
        (lambda: changed(power(DENVER), "T2M", "TS"), "no air temperature. .* parameter T2M"),
        (lambda: changed(power(DENVER), "DY,HR", "DY,X"), "not hourly data"),
        (lambda: changed(power(DENVER), "Wh/m^2", "kPa"), "ALLSKY_SFC_SW_DWN.*weather.units.ghi"),
        (lambda: changed(power(DENVER), "Latitude", "Lat"), "latitude, longitude or time zone is missing"),
        (lambda: meteo(DENVER, meteo_frame(DENVER, 0).iloc[:, :2]), "variable shortwave_radiation"),
        (lambda: meteo(DENVER, meteo_frame(DENVER, 0).iloc[:, 1:]), "variable temperature_2m"),
        (
            lambda: changed(meteo(DENVER, meteo_frame(DENVER, 0)), "X\n", "X\n1,2,3,0,GMT,X\n"),
            "several locations",
        ),
    ],
)
def test_a_download_that_will_not_do_says_what_to_get(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text())
