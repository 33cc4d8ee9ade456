"""How the solar fraction of a year depends on the step, in every bundled system."""

import warnings

from timing import print_table

import solarfmu
from solarfmu.packaging.catalog import bundled_scenarios

SYSTEMS = [name for name in bundled_scenarios() if "/" not in name]
SITES = ("greensboro", "sand-point")
CASES = {"10 min": ("10 min", False), "1 h": ("1 h", False), "1 h, fixed": ("1 h", True)}


def solar_fraction(name: str, site: str, step: str, fixed: bool = False) -> float:
    overrides = {"simulation.fixed_step": fixed, "simulation.record": "1 d"}
    return solarfmu.simulate(name, site, step, overrides=overrides).summary["solar_fraction"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # of frost and boiling
    rows, errors = [], {heading: [] for heading in CASES}
    for name in SYSTEMS:
        for site in SITES:
            fine = solar_fraction(name, site, "1 min")
            for heading, case in CASES.items():
                errors[heading].append((solar_fraction(name, site, *case) - fine, name, site))
            rows.append([f"`{name}`", site, f"{fine:.4f}", *(f"{e[-1][0]:+.4f}" for e in errors.values())])
    print_table(["Scenario", "Site", "Solar fraction, 1 min", *CASES], rows)
    rows = []
    for heading, found in errors.items():
        found.sort(key=lambda error: abs(error[0]))
        (worst, name, site), median = found[-1], abs(found[len(found) // 2][0])
        rows.append([heading, f"{median:.4f}", f"{worst:+.4f}, `{name}` at {site}"])
    print_table(["Step", "Median difference", "Largest"], rows)
