"""A user's main jobs, with the solarfmu that is installed in this Python, in the working folder.

    python jobs.py FIGURES.json [JOB ...]

The first call does all jobs and writes their figures. Later calls, from other Pythons, must get the same.
"""

import json
import math
import subprocess
import sys
import time
import tomllib
import zipfile
from pathlib import Path

# Loops converge to a tolerance, and a fit stops at one, so the last digits follow the C library's.
TOLERANCE = 1e-6


def solarfmu(line):
    subprocess.run([sys.executable, "-m", "solarfmu", *line.split()], check=True, timeout=1500)


def energies(folder):
    summary = json.loads(Path(folder, "summary.json").read_bytes())
    return {term: summary["energy_kWh"][term] for term in ("collected", "auxiliary", "load", "losses")}


def run():
    solarfmu("run pumped-dhw")
    assert "kWh" in Path("results/pumped-dhw/report.html").read_text(encoding="utf-8")
    return energies("results/pumped-dhw")


def python_runtime():
    solarfmu("run pumped-dhw --runtime python --days 2 --out interprété")
    return energies("interprété")


def sweep():
    solarfmu("sweep pumped-dhw --days 7 --vary store.volume=200L,400L --jobs 2 --out balayé")
    cases = [json.loads(path.read_bytes())["summary"] for path in Path("balayé/cases").iterdir()]
    low, high = sorted(case["solar_fraction"] for case in cases)
    return {"low": low, "high": high}


def export():
    from fmpy import simulate_fmu

    solarfmu("export pumped-dhw --days 7 --out chauffé.ssp")
    solarfmu("run chauffé.ssp --out paquet")
    solarfmu("export pumped-dhw --days 7 --weather-inside --out chauffé.fmu")
    assert "documentation/index.html" in zipfile.ZipFile("chauffé.fmu").namelist()
    rows = simulate_fmu("chauffé.fmu", output_interval=3600, output=["energy.collected"])
    return energies("paquet") | {"in FMPy": float(rows["energy.collected"][-1])}


def fit():
    solarfmu("fit collector example-collector --out ajusté.toml")
    solarfmu("build ajusté.toml")
    solarfmu("check fmus/Ajuste.fmu")
    values = tomllib.loads(Path("ajusté.toml").read_text(encoding="utf-8"))["component"]
    return {name: float(str(values[name]).split()[0]) for name in ("eta0_b", "a1", "a2")}


def main(file, *names):
    jobs = {job.__name__: job for job in (run, python_runtime, sweep, export, fit)}
    if not names:
        Path(file).write_text(json.dumps({name: job() for name, job in jobs.items()}), encoding="ascii")
    for name in names:
        started, expected, found = time.monotonic(), json.loads(Path(file).read_bytes())[name], jobs[name]()
        worst = max(abs(found[key] / expected[key] - 1) for key in expected)
        print(
            f"{name}: {len(found)} figures within {worst:.1e}, in {time.monotonic() - started:.0f} s",
            flush=True,
        )
        if not all(math.isclose(found[key], expected[key], rel_tol=TOLERANCE) for key in expected):
            sys.exit(f"{name}: expected {expected}, got {found}")


if __name__ == "__main__":
    main(*sys.argv[1:])
