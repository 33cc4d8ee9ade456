"""A reader for each format of weather file. All deliver `WeatherRows`."""
