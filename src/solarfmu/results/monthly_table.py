"""The monthly balance as text, for the terminal and the report."""

from calendar import month_abbr
from collections.abc import Mapping
from typing import Any

from .balance import imbalance
from .contents import Balanced

# term: heading
HEADINGS = {
    "collected": "Collected",
    "auxiliary": "Auxiliary",
    "gains": "Gains",
    "load": "Load",
    "losses": "Losses",
    "dumped": "Dumped",
    "stored_change": "Stored",
}


def month_labels(result: Balanced) -> list[str]:
    """The months' names, with the year of the run if there are several."""
    months, years = result.monthly.index.tolist(), result.monthly["year"].tolist()
    several = len(set(months)) < len(months)
    return [f"{month_abbr[m]} {y}" if several else month_abbr[m] for m, y in zip(months, years, strict=True)]


def balance_table(result: Balanced) -> list[list[str]]:
    """Headings, a row for each month, and the total. Gains and dumped heat are left out if there are none."""
    energy = result.summary["energy_kWh"]
    terms = [term for term in HEADINGS if abs(energy[term]) > 1e-6 or term not in ("gains", "dumped")]

    def row(label: str, values: Mapping[Any, Any]) -> list[str]:
        fraction = values["solar_fraction"]
        return [
            label,
            f"{values['irradiation_kWh_m2']:.1f}",
            *(f"{values[f'{term}_kWh']:z.1f}" for term in terms),
            f"{values['imbalance_kWh']:z.4f}",
            "-" if fraction is None or fraction != fraction else f"{fraction:z.3f}",
        ]

    total = result.summary | {f"{term}_kWh": value for term, value in energy.items()}
    months = zip(month_labels(result), result.monthly.to_dict("records"), strict=True)
    return [
        ["Month", "Sun, per m²", *(HEADINGS[term] for term in terms), "Imbalance", "Solar fraction"],
        *(row(label, values) for label, values in months),
        row("Total", total | {"imbalance_kWh": imbalance(energy)}),
    ]
