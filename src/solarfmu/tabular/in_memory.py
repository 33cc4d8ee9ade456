"""Data that a Python program gives in place of a file, such as a DataFrame in place of a table."""

import datetime
import hashlib
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .dates import Times
from .table import Table

if TYPE_CHECKING:
    import pandas as pd

INDEX = "index"  # the name of a frame's index as a column


@dataclass(frozen=True, eq=False, repr=False)
class InMemory:
    """A copy of a DataFrame, or of a Series as one column. `about` holds its metadata."""

    frame: "pd.DataFrame"
    about: Mapping[str, Any] = field(default_factory=dict)
    is_series: bool = False

    def __str__(self) -> str:
        return "<Series>" if self.is_series else "<DataFrame>"

    def __repr__(self) -> str:
        return f"{str(self)[:-1]} {self.sha256}>"

    @cached_property
    def sha256(self) -> str:
        """A digest of the column names, the index, the values and the metadata."""
        import pandas as pd

        frame = self.frame
        digest = hashlib.sha256(repr((list(frame), frame.index.dtype, self.about)).encode())
        try:
            rows = pd.util.hash_pandas_object(frame)
        except TypeError:  # a cell holds a list or the like
            rows = pd.util.hash_pandas_object(frame.astype(str))
        digest.update(rows.to_numpy().tobytes())
        return digest.hexdigest()

    def table(self, label: str = "") -> "FrameTable":
        """The data as a table, with the index as one more column. Messages call the table `label`."""
        return FrameTable.of(self.frame, Path(label or str(self)))


@dataclass(frozen=True)
class FrameTable(Table):
    """A DataFrame as a table. Numbers and times are taken as they are, and text is read as in a file."""

    columns: "list[pd.Series[Any]]" = field(default_factory=list)

    @classmethod
    def of(cls, frame: "pd.DataFrame", path: Path) -> "FrameTable":
        """Build the table. The index becomes a column, both as "index" and under its own name."""
        import pandas as pd

        if frame.empty:
            raise InputError(f"{path}: there are no rows. Add them.")
        index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        names, columns = [str(name) for name in frame], [column for _, column in frame.items()]
        for name in dict.fromkeys(map(str, (INDEX, frame.index.name or INDEX))):
            if name not in names:
                names.append(name)
                columns.append(index.to_series())
        rows = list(range(1, len(frame) + 1))
        return cls(path, [], 0, names, [[]] * len(frame), rows, counted="row", columns=columns)

    def cells(self, name: str, most: int | None = None) -> list[str]:
        column = self.columns[self._column(name)].iloc[:most]
        return ["" if missing else str(cell) for cell, missing in zip(column, column.isna(), strict=True)]

    def _parsed(self, name: str, text_as_gap: bool) -> NDArray[np.float64]:
        """Timedeltas are read as seconds."""
        column = self.columns[self._column(name)]
        column = column.dt.total_seconds() if column.dtype.kind == "m" else column
        if column.dtype.kind not in "biuf":
            return super()._parsed(name, text_as_gap)
        return column.to_numpy(float, na_value=np.nan, copy=True)

    def heading(self, name: str) -> tuple[str, list[str]]:
        """The index has the heading that its own name gives, which may state a zone or a unit."""
        return str(self.columns[self._column(name)].name or name), []

    def dtype_kind(self, name: str) -> str:
        return str(self.columns[self._column(name)].dtype.kind)

    def times(self, *names: str, pattern: str | None = None) -> Times:
        column = self.columns[self._column(names[0])]
        if len(names) > 1 or column.dtype.kind != "M":
            return super().times(*names, pattern=pattern)
        for row in np.flatnonzero(column.isna())[:1]:
            raise InputError(f"{self.location(row, names[0])}: there is no time. Add one.")
        utc = column.dt.tz is not None
        return Times((column.dt.tz_convert(None) if utc else column).to_numpy("datetime64[ms]"), utc)


def taken(value: Any) -> Any:
    """Convert a Python value to what TOML would give, but wrap pandas objects in `InMemory`.

    A DataFrame may come as a pair with its metadata or a pvlib Location. A Series may come as the "values" of
    a dict, whose other keys describe it.
    """
    if isinstance(value, str | int | float | InMemory):
        return value
    if pandas := sys.modules.get("pandas"):
        if isinstance(value, pandas.DataFrame | pandas.Series):
            value = (value, value.attrs) if isinstance(value, pandas.DataFrame) else {"values": value}
        if isinstance(value, Mapping) and isinstance(series := value.get("values"), pandas.Series):
            about = {key: taken(item) for key, item in value.items() if key != "values"}
            frame = series.to_frame("values" if series.name is None else series.name).copy()
            return InMemory(frame, about, is_series=True)
        if isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], pandas.DataFrame):
            return InMemory(value[0].copy(), _metadata(value[1]))
    value = as_written(value)
    if isinstance(value, Mapping):
        return {str(key): taken(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return taken(value.tolist())
    if isinstance(value, list | tuple):
        return [taken(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _metadata(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return dict(given)
    if not hasattr(given, "latitude"):
        raise InputError(
            f"a DataFrame comes with a {type(given).__name__}. Pair it with a pvlib Location, or with a dict "
            "that has its latitude and longitude."
        )
    return {key: getattr(given, key, None) for key in ("name", "latitude", "longitude", "altitude", "tz")}


def as_written(value: Any) -> Any:
    """Write a timedelta or a pint quantity as a scenario would. Any other value is returned unchanged."""
    pint = sys.modules.get("pint")  # None if not yet imported
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s"
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's'):.15g} s"
    if pint and isinstance(value, pint.Quantity):
        numbers, unit = value.magnitude, format(value.units, "C").replace("dimensionless", "1")
        numbers = numbers.tolist() if hasattr(numbers, "tolist") else numbers
        return {"values": numbers, "unit": unit} if isinstance(numbers, list) else f"{numbers} {unit}"
    return value
