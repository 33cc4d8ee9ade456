"""How the results of a year depend on the communication step."""

from timing import print_table

import solarfmu

if __name__ == "__main__":
    rows = []
    for scenario in ("pumped-dhw", "sam-reference"):
        for site in ("greensboro", "sand-point"):
            years = [solarfmu.simulate(scenario, site, step).summary for step in ("1 min", "10 min", "1 h")]
            fine = years[0]["solar_fraction"]
            changes = [f"{year['solar_fraction'] - fine:+.4f}" for year in years[1:]]
            residual = max(abs(year["balance_residual"]) for year in years)
            unconverged = sum(year["unconverged_steps"] for year in years)
            rows.append([f"`{scenario}`", site, f"{fine:.4f}", *changes, f"{residual:.0e}", str(unconverged)])
    print_table(
        ["Scenario", "Site", "Solar fraction, 1 min", "10 min", "1 h", "Worst balance", "Unconverged"], rows
    )
