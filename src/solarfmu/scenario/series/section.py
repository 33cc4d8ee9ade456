"""The keys of [series.NAME]."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ...config.sections import AnyCase, FileName, Names, Section, in_unit
from ...tabular.summer_time import zone_named


class SeriesSection(Section):
    """[series.NAME]. `columns` gives the unit of each column."""

    file: FileName
    columns: dict[str, str] = Field({})
    time: Names = Field([])
    time_unit: str = ""
    time_format: str | None = None
    interval: Annotated[float, in_unit("s"), Field(ge=1e-3)] | None = None
    stamp: Annotated[Literal["start", "end", "instant"], AnyCase] = "start"
    repeat: bool = False
    summer_time: Annotated[str, AfterValidator(zone_named)] = ""
    gaps: Annotated[Literal["zero", "hold"], AnyCase] | None = None

    def unused(self) -> Iterator[str]:
        """What another of its keys leaves without effect."""
        if self.interval:
            for key in ("time_unit", "time_format", "gaps"):
                if getattr(self, key):
                    yield f"{key} is not used, since the rows are evenly spaced by interval."
        elif self.time_unit:
            if self.time_format:
                yield "time_format is not used, since time_unit makes the times numbers."
            if self.time[1:]:
                yield f"with time_unit, '{self.time[0]}' gives the time; '{self.time[1]}' is not used."
