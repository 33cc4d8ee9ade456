"""The result of `fit` and `verify`: a component, and the evidence for its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..results.pages import notebook_html
from ..storage.files import write_together
from .fitting.evidence_tables import estimate_table, verdict_of, verification_table
from .fitting.verification import Replay
from .sequences.description import TestDescription
from .sharing.component_file import ComponentFile, parameter_table
from .sharing.datasheet import datasheet_html

if TYPE_CHECKING:
    import pandas as pd

NOT_VERIFIED = 'No sequence has use = "verify", so the fit is not verified.'


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """A component with its fit and its verification.

    Attributes:
        file: Everything that its component file holds.
    """

    file: ComponentFile
    _test: TestDescription
    _replays: Sequence[Replay]

    def __repr__(self) -> str:
        verdict = {None: "not verified", True: "passed", False: "failed"}[self.passed]
        return f"<Assessment of a {self.file.model.component.__name__}: {verdict}>"

    def _repr_html_(self) -> str:
        fit, verification = self.file.fit, self.file.verification
        tables = [estimate_table(fit, self.file.model)] if fit else []
        tables += [verification_table(verification)] if verification else []
        lines = [verdict_of(verification)] if verification else []
        return notebook_html(self.title, warnings=self.warnings, lines=lines, tables=tables)

    @property
    def title(self) -> str:
        """The test's title, with a remark if its data are synthetic."""
        about = self._test.about
        return (about.title or self._test.path.stem.strip("<>")) + " (synthetic data)" * about.synthetic

    @property
    def passed(self) -> bool | None:
        """Whether the verification has passed, or None if there is none."""
        return self.file.verification.passed if self.file.verification else None

    @property
    def warnings(self) -> list[str]:
        """The warnings of the fit, followed by those of the verification."""
        fit, verification = self.file.fit, self.file.verification
        return [*(fit.warnings if fit else ()), *(verification.warnings if verification else [NOT_VERIFIED])]

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that were given or fitted, by name and in SI units."""
        return dict(self.file.model.values)

    @property
    def component(self) -> dict[str, Any]:
        """The type and the parameters, as a table for `components` in a scenario."""
        return {"type": self.file.model.component.__name__, **parameter_table(self.file.model)}

    @property
    def estimates(self) -> "pd.DataFrame":
        """A row for each parameter, with its value, status, standard error and 95 % interval in SI units."""
        import pandas as pd

        rows = [estimate.model_dump() for estimate in self.file.fit.estimates] if self.file.fit else []
        return pd.DataFrame(rows).set_index("name") if rows else pd.DataFrame()

    @property
    def errors(self) -> "pd.DataFrame":
        """A row for each sequence and loop, with measured and predicted energy in kWh, and errors in %."""
        import pandas as pd

        rows = [
            {"sequence": one.name, **loop.model_dump(), "power_error_percent": one.power_error_percent}
            | ({"sensor_error_K": one.sensor_error_K} if one.sensors else {})
            for one in (self.file.verification.sequences if self.file.verification else [])
            for loop in (*one.loops, *filter(None, [one.electricity]))
        ]
        frame = pd.DataFrame(rows).rename(columns={"name": "loop"})
        return frame.set_index(["sequence", "loop"]) if rows else frame

    def datasheet(self, name: str) -> str:
        """Render the datasheet, with the plots of the verification.

        Args:
            name: The page's title, if the component has none of its own.

        Returns:
            The HTML of a page that needs no other file.
        """
        return datasheet_html(self.file, name, list(self._replays))

    def write(self, path: str | Path) -> list[Path]:
        """Write the component file, and its datasheet beside it.

        Args:
            path: A .toml file other than the test description. The datasheet has the same name, with .html.

        Returns:
            The paths of the component file and the datasheet.

        Raises:
            InputError: If the name does not suit, or a file cannot be written.
        """
        path = Path(path)
        check_destination(path, self._test.path)
        contents = {path: self.file.text(), path.with_suffix(".html"): self.datasheet(path.stem)}
        write_together(contents)
        return list(contents)


def check_destination(path: Path, description: Path) -> None:
    """Refuse a name that does not suit a component file."""
    if path.suffix.casefold() != ".toml" or path.resolve() == description.resolve():
        raise InputError(f"{path}: name a .toml file other than the description.")
