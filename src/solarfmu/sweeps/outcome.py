"""The outcome of a case, and the folder of finished cases from which a sweep resumes."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..storage.files import write_together
from ..storage.shortage import cannot_be_written

FORMAT = 1


@dataclass(frozen=True)
class Outcome:
    """A run's summary, or the reason for its failure. One that is not `final` is tried again next time."""

    summary: dict[str, Any] | None
    reason: str = ""
    final: bool = True
    refused: bool = False  # for a mistake in its input


class Finished:
    """The finished cases, each a JSON file named after its fingerprint. Without a folder none is saved."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / "cases"
        if self._folder:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(cannot_be_written(folder, error)) from error

    def get(self, fingerprint: str) -> Outcome | None:
        """The case's outcome, unless its file is missing or damaged."""
        if self._folder is None:
            return None
        path = self._folder / f"{fingerprint}.json"
        try:
            stored = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return None
        match stored:
            case {"format": int(number)} if number != FORMAT:
                fix = "Upgrade solarfmu, or choose another folder."
                raise InputError(f"{path}: format {number} is not known. {fix}")
            case {"format": 1, "summary": {"energy_kWh": dict()}}:
                return Outcome(stored["summary"])
            case {"format": 1, "summary": None, "reason": str(reason)}:
                return Outcome(None, reason)
        return None

    def put(self, fingerprint: str, outcome: Outcome) -> None:
        """Save an outcome, if it is final."""
        if self._folder and outcome.final:
            stored = {"format": FORMAT, "summary": outcome.summary, "reason": outcome.reason}
            write_together({self._folder / f"{fingerprint}.json": json.dumps(stored, indent=2) + "\n"})
