"""The 80 annual runs of the Canadian study (Gemmell et al. 1986, §4.2), with one worker and with two.

The study has ten systems: A, and B, C and D with three stores each. Each runs with two collectors, two flows
and two sites. Sand Point and Greensboro stand in for Vancouver and Ottawa.
"""

import tempfile
import time
from argparse import ArgumentParser
from itertools import product
from pathlib import Path

from timing import print_table

from solarfmu.simulation.loading import load_scenario
from solarfmu.sweeps import sweep

STORES = {
    "stratifying": "",
    "fixed": 'store.port.1.inflow = "fixed"\nstore.port.2.inflow = "fixed"',
    "mixed": "store.fully_mixed = true",
}
COLLECTORS = {"plates": "", "tubes": 'collector.FR_tau_alpha = 0.65\ncollector.FR_UL = "1 W/(m2 K)"'}
FLOWS = {"nominal": 1.0, "quarter": 0.25}
SITES = ["sand-point", "greensboro"]


def write_variants(folder: Path) -> list[Path]:
    """A scenario file for each system, collector and flow."""
    paths = []
    for system in ("canada-a", "canada-b", "canada-c", "canada-d"):
        pump = load_scenario(system).components["pump"]
        stores = {"none": ""} if system == "canada-a" else STORES
        for store, collector, flow in product(stores, COLLECTORS, FLOWS):
            lines = ["format = 1", f'extends = "{system}"', "[components]"]
            lines += [stores[store], COLLECTORS[collector]]
            lines += [
                f"pump.{name} = {pump.value(name) * FLOWS[flow]}" for name in ("m_flow_nominal", "P_nominal")
            ]
            paths.append(folder / f"{system}-{store}-{collector}-{flow}.toml")
            paths[-1].write_text("\n".join(lines), encoding="utf-8")
    return paths


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, help="fewer days than a year, for a quick check")
    days = parser.parse_args().days
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        variants = write_variants(Path(folder))
        sweep(variants[::4], days=1)  # so that no FMU is built while the clock runs
        for jobs in (1, 2):
            began = time.perf_counter()
            result = sweep(variants, {"weather": SITES}, days=days, jobs=jobs, out=Path(folder, str(jobs)))
            seconds[jobs] = time.perf_counter() - began
            if result.failed:
                raise SystemExit("\n".join(filter(None, result.table["reason"])))
    rows = [[str(j), str(len(result.table)), f"{s:.1f}", f"{seconds[1] / s:.2f}"] for j, s in seconds.items()]
    print_table(["Workers", "Runs", "Wall time (s)", "Speed over one worker's"], rows)


if __name__ == "__main__":
    main()
