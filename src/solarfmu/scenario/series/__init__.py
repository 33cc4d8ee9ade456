"""[series.NAME]: input series, which drive inputs from the columns of a user's table."""

from .file import SeriesFile, read_series, series_for
from .section import SeriesSection

__all__ = ["SeriesFile", "SeriesSection", "read_series", "series_for"]
