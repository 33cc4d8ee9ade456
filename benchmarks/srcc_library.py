"""Rates every entry of SAM's library of SRCC collectors: python srcc_library.py "SRCC Collectors.csv".

Each must give less than its light, or be refused. The exit status is 1 if one does not.
"""

import csv
import sys
import warnings
from pathlib import Path

import solarfmu

LIGHT = 1000.0  # W/m², of the power table


def shares_of_light(library: Path, number: str) -> tuple[float, float]:
    """The peak power and the yearly output at 25 °C in Greensboro, each over its light."""
    with warnings.catch_warnings(action="ignore"):
        row = solarfmu.rate_collector(f"{library}:{number}", samples=0).rows[0]
    return row["power_W_m2"]["0 K"] / LIGHT, row["output_kWh_m2"] / row["irradiation_kWh_m2"]


if __name__ == "__main__":
    library, shares = Path(sys.argv[1]), []
    with library.open(encoding="utf-8-sig", newline="") as file:
        entries = [row for row in csv.DictReader(file) if row["Name"] not in ("Units", "[0]")]
    for entry in entries:
        try:
            shares.append(shares_of_light(library, entry["SRCC Number"]))
        except solarfmu.InputError as error:
            print(f"Refused: {entry['Name']}: {error}")
    peak, year = map(max, zip(*shares, strict=True))
    print(
        f"Rated {len(shares)} of {len(entries)}. Most of the light: {peak:.3f} at peak, {year:.3f} in a year"
    )
    sys.exit(max(peak, year) >= 1)
