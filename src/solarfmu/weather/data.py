"""Weather as every reader delivers it."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.constants import DAY
from ..core.series import Floats

# The years in which a typical year's rows are placed. Both begin on a Monday.
COMMON_YEAR, LEAP_YEAR = 2001, 2024


@dataclass(frozen=True)
class WeatherSite:
    """Angles are degrees, north and east positive. `utc_offset` is that of local standard time, in hours."""

    name: str
    latitude: float
    longitude: float
    altitude: float
    utc_offset: float


@dataclass(frozen=True, eq=False)
class Weather:
    """Weather in rows of equal `interval` seconds, without gaps.

    `start` is in seconds since 00:00 on 1 January of `year`, in local standard time. The columns ghi, dni,
    dhi and longwave (W/m²) are means over the interval. T_air, T_dew (K) and wind_speed (m/s) are values at
    its end.

    The sun's position for a row is taken `sun_offset` seconds after the middle of its interval. With
    `solar_time`, the rows are stamped in true solar time, so the equation of time is applied too.
    """

    site: WeatherSite
    year: int
    start: float
    interval: float
    columns: Mapping[str, Floats]
    sun_offset: float = 0.0
    warnings: tuple[str, ...] = ()
    typical: bool = True  # whether it is of no real year; then every year has 365 days
    solar_time: bool = False

    @property
    def duration(self) -> float:
        """The time that the rows cover, in seconds."""
        return len(self.columns["T_air"]) * self.interval

    @property
    def is_whole_years(self) -> bool:
        """Whether the weather can be repeated without a jump in the season."""
        years = round(self.duration / (365.25 * DAY))
        return years > 0 and self.duration % DAY == 0 and 365 * years <= self.duration / DAY <= 366 * years
