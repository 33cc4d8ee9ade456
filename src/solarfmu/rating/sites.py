"""The site of a rating, whose weather must cover whole years."""

from dataclasses import dataclass

from ..core.constants import DAY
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
        raise location.error(
            f"{scenario.weather_file.name} covers {weather.duration / DAY:.0f} days, and a rating is of "
            "whole years. Give such a file."
        )
    name, file = weather.site.name, scenario.weather_file.name
    return RatingSite(name or file, file, weather.site.latitude, round(weather.duration / DAY))
