"""Writes weather files of each format from one made-up clear-sky climate."""

from dataclasses import dataclass

import pandas as pd
from pvlib.location import Location
from pvlib.tools import cosd


@dataclass(frozen=True)
class Climate:
    latitude: float = 28.6
    longitude: float = 77.2
    zone: float = 5.5
    start: str = "2023-03-01"
    days: int = 4
    minutes: int = 60

    def rows(self):
        """Indexed by the start of each interval in local standard time, with the sun of its middle."""
        starts = pd.date_range(
            self.start, periods=self.days * 1440 // self.minutes, freq=f"{self.minutes}min"
        )
        middles = (starts + pd.Timedelta(minutes=self.minutes / 2 - self.zone * 60)).tz_localize("UTC")
        location = Location(self.latitude, self.longitude)
        sky, sun = (
            location.get_clearsky(middles, model="simplified_solis"),
            location.get_solarposition(middles),
        )
        sky["ghi"] = sky.dhi + sky.dni * cosd(sun.apparent_zenith)  # the model's own three do not add up
        return sky.set_axis(starts).round(1).assign(T=21.5)

    def epw(self, year=lambda start: start.year):
        header = [
            f"LOCATION,São Tomé,-,-,-,0,{self.latitude},{self.longitude},{self.zone},10",
            *["COMMENTS"] * 7,
        ]
        return header + [
            f"{year(t)},{t.month},{t.day},{t.hour + 1},{t.minute + self.minutes},?,{r.T},10,50,"
            f"101325,9999,9999,9999,{r.ghi},{r.dni},{r.dhi},999999,999999,999999,9999,999,3,"
            "99,99,9999,99999,9,999999999,999,0.999,999,99,999,999,99"
            for t, r in self._each()
        ]

    def sam(self):
        header = ["Source,lat,lon,tz,elev", f"x,{self.latitude},{self.longitude},{self.zone},10"]
        half = pd.Timedelta(minutes=self.minutes / 2)
        return [*header, "Year,Month,Day,Hour,Minute,GHI,DNI,DHI,Tdry,Tdew,Wspd"] + [
            f"{t + half:%Y,%m,%d,%H,%M},{r.ghi},{r.dni},{r.dhi},{r.T},10,3" for t, r in self._each()
        ]

    def mos(self):
        header = ["#1", "double tab1(96,30)", "#" + self.epw()[0]]
        january = pd.Timestamp(self.start[:4])
        return header + [
            "\t".join(
                map(str, [(t - january).total_seconds() + 60 * self.minutes, r.T, 10, 50, 1e5, 0, 0, 300])
            )
            + f"\t{r.ghi}\t{r.dni}\t{r.dhi}"
            + "\t3" * 19
            for t, r in self._each()
        ]

    def pvgis(self):
        header = [
            f"Latitude (decimal degrees): {self.latitude}",
            f"Longitude (decimal degrees): {self.longitude}",
        ]
        header += ["Elevation (m): 10", "Irradiance Time Offset (h): 0.5", "month,year", "3,2023"]
        rows = [
            f"{t - pd.Timedelta(hours=self.zone):%Y%m%d:%H%M},{r.T},50,{r.ghi},{r.dni},{r.dhi},300,3"
            for t, r in self._each()
        ]
        return [
            *header,
            "time(UTC),T2m,RH,G(h),Gb(n),Gd(h),IR(h),WS10m",
            *rows,
            "",
            "T2m: 2-m air temperature",
        ]

    def pvgis_hourly(self, slope=0):
        """Its stamps are the moments of the irradiance, so the zone must be whole hours."""
        header = [*self.pvgis()[:3], "Radiation database:\tPVGIS-SARAH3", "", "", f"Slope: {slope} deg. "]
        to_utc = pd.Timedelta(hours=0.5 - self.zone)
        rows = [f"{t + to_utc:%Y%m%d:%H%M},{r.ghi - r.dhi:.1f},{r.dhi},0.0,{r.T},3" for t, r in self._each()]
        legend = ["", "Gb(i): Beam (W/m2)", "T2m: 2-m air temperature"]
        return [*header, "Azimuth: 0 deg. ", "time,Gb(i),Gd(i),Gr(i),T2m,WS10m", *rows, *legend]

    def plain(self):
        end = pd.Timedelta(minutes=self.minutes)
        return ["when,global,direct,diffuse,air,wind,rh"] + [
            f"{t + end:%Y-%m-%d %H:%M},{r.ghi},{r.dni},{r.dhi},{r.T},3,50" for t, r in self._each()
        ]

    def _each(self):
        return ((row.Index, row) for row in self.rows().itertuples())
