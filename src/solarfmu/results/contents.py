"""The attributes of a result that the tables, the charts and the report may read."""

from typing import TYPE_CHECKING, Any, Protocol

from ..core.units import displayed

if TYPE_CHECKING:
    import pandas as pd

    from ..master.recording import Recording
    from ..scenario.model import Scenario


class Balanced(Protocol):
    """The result of a simulation or of an estimate."""

    @property
    def summary(self) -> dict[str, Any]: ...

    @property
    def monthly(self) -> "pd.DataFrame": ...


class Recorded(Balanced, Protocol):
    """The result of a simulation."""

    @property
    def scenario(self) -> "Scenario": ...

    @property
    def recording(self) -> "Recording": ...

    @property
    def timeseries(self) -> "pd.DataFrame": ...

    @property
    def component_figures(self) -> list[str]: ...


def column_name(name: str, unit: str) -> str:
    """The name of a variable's column in the time series."""
    shown = displayed(0.0, unit)[1]
    return f"{name} ({shown})" if shown else name
