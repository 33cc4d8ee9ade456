"""Builds models/ into fmus/, and updates docs/roles.md. It takes the options of `solarfmu build`."""

import sys
from pathlib import Path

from solarfmu.cli import main
from solarfmu.core.roles import ROLES
from solarfmu.storage.files import write_together

ROOT = Path(__file__).parent
HEAD = "| Role | Variable | Unit | Meaning |\n|---|---|---|---|\n"


def update_roles(only_check: bool) -> int:
    """The table is the end of its page."""
    page = ROOT / "docs" / "roles.md"
    old = page.read_text(encoding="utf-8")
    rows = (f"| `{name}` | {role.kind} | {role.unit} | {role.meaning} |\n" for name, role in ROLES.items())
    if (new := old.partition(HEAD)[0] + HEAD + "".join(rows)) == old:
        return 0
    if only_check:
        print(f"{page} is not current. Build again.")
        return 1
    write_together({page: new})
    return 0


if __name__ == "__main__":
    status = main(["build", "--index", "--out", str(ROOT / "fmus"), *sys.argv[1:]])
    sys.exit(status or update_roles("--check" in sys.argv))
