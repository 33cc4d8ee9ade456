"""The site of a rating, whose weather must cover whole years."""

from dataclasses import dataclass

from ..core.constants import DAY, HOUR
from ..scenario.model import Scenario
from ..weather.readers import read_weather


@dataclass(frozen=True)
class RatingSite:
    """A site and its weather file. `latitude` is in degrees."""

    name: str
    file: str
    latitude: float
    days: int

    @property
    def years(self) -> int:
        """The number of years that the weather covers."""
        return round(self.days / 365.25)


def site_of(scenario: Scenario) -> RatingSite:
    """The site of a scenario's weather. Weather that is not of whole years is refused."""
    location = scenario.location_of("weather.file")
    if scenario.weather_file is None:
        raise location.error("a rating needs weather. Name a file with --weather.")
    weather = read_weather(scenario.weather_file, scenario.weather.description(), scenario.weather_data)
    if not weather.is_whole_years:
        days, rest = divmod(weather.duration, DAY)
        hours = f" and {rest / HOUR:.3g} h" if rest else ""
        raise location.error(
            f"{scenario.weather_file.name} covers {days:.0f} days{hours}, and a rating is of whole years. "
            "Give weather of 365 or 366 days for each year."
        )
    name, file = weather.site.name, scenario.weather_file.name
    return RatingSite(name or file, file, weather.site.latitude, round(weather.duration / DAY))
