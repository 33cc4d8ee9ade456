"""[series.NAME]: columns of a user's file, to feed inputs."""

from .file import SeriesFile, read_series, series_for
from .section import SeriesSection

__all__ = ["SeriesFile", "SeriesSection", "read_series", "series_for"]
