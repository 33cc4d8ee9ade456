"""The keys of [series.NAME]."""

from typing import Annotated, Literal

from pydantic import Field

from ...config.sections import FileName, Names, in_unit
from ...config.timed import TimedSection


class SeriesSection(TimedSection):
    """[series.NAME]. `columns` gives the unit of each column."""

    file: FileName
    columns: dict[str, str] = Field({})
    time: Names = Field([])
    interval: Annotated[float, in_unit("s"), Field(ge=1e-3)] | None = None
    stamp: Literal["start", "end", "instant"] = "start"
    repeat: bool = False

    @property
    def only_meters(self) -> bool:
        """Whether `cumulative` names every column, or is true and there is only one."""
        if isinstance(self.cumulative, list):
            return {name.casefold() for name in self.columns} <= {name.casefold() for name in self.cumulative}
        return bool(self.cumulative) and len(self.columns) == 1
