"""How long each pump has run, and how often it has started."""

from ..core.constants import DAY, HOUR
from ..master.recording import Recording

Pumps = dict[str, dict[str, float]]


def pumps_of(recording: Recording) -> Pumps:
    """By component, its `hours` and `starts`."""
    found: Pumps = {}
    for ref, variable in recording.variables.items():
        if role := variable.role_in("pump"):
            value = float(recording.columns[ref][-1])
            figure = {"hours": value / HOUR} if role == "time" else {"starts": round(value)}
            found.setdefault(ref.component, {}).update(figure)
    return found


def pumps_table(pumps: Pumps, days: float) -> list[list[str]]:
    """Headings, and a row for each pump."""
    rows = [["Pump", "Hours", "Share of the time", "Starts", "Starts a day", "Mean run, min"]]
    for name, pump in pumps.items():
        hours, starts = pump.get("hours", 0.0), pump.get("starts", 0)
        share = f"{100 * hours * HOUR / (days * DAY):.0f} %"
        run = f"{60 * hours / starts:.0f}" if starts else "-"
        rows.append([name, f"{hours:.1f}", share, f"{starts:.0f}", f"{starts / days:.1f}", run])
    return rows
