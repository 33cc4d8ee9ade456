"""Writes the table of docs/validation.md. A comparison that cannot be run here keeps its rows."""

import re
import sys
import warnings

from comparisons import COMPARISONS, ROOT, Row, UnavailableError

from solarfmu.storage.files import write_together

PAGE = ROOT / "docs" / "validation.md"
HEAD = "| Subject | Fitted on | Against | Difference (target) | |\n|---|---|---|---|---|\n"


def line_of(row: Row) -> str:
    cells = (row.subject, row.fitted_on, row.against, ", ".join(map(str, row.figures)), row.verdict)
    return f"| {' | '.join(cells)} |\n"


def stated_lines(words: str) -> list[str]:
    """A comparison's rows as the page has them."""
    table = re.match(r"(\|.*\n)*", PAGE.read_text(encoding="utf-8").partition(HEAD)[2])
    return [line for line in table[0].splitlines(keepends=True) if words in line] if table else []


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    lines = []
    for words, comparison in COMPARISONS.items():
        try:
            lines += [line_of(row) for row in comparison()]
        except UnavailableError as reason:
            lines += stated_lines(words)
            print(f"\r{comparison.__name__}: its rows are kept, since {reason}.", file=sys.stderr)
    before, _, after = PAGE.read_text(encoding="utf-8").partition(HEAD)
    write_together({PAGE: before + HEAD + "".join(lines) + re.sub(r"\A(\|.*\n)*", "", after)})
    print("\r", *lines, f"Wrote {PAGE}", sep="")
