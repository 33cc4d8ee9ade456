"""Writes docs/task-vi.md: the studies of Gemmell et al. (1986), with the report's figures beside ours.

SOLARFMU_DATA names a folder whose `weather` holds the files in WEATHER.
"""

import os
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from statistics import fmean
from typing import Any

import jinja2
import pandas as pd

import solarfmu
from solarfmu.methods.daysim import daysim
from solarfmu.packaging.catalog import bundled_scenarios
from solarfmu.storage.files import write_together

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "task-vi.md"
WEATHER = {
    "Madison": "USA_WI_Madison.726410_TMY2.epw",
    "Washington": "USA_VA_Sterling-Washington.Dulles.724030_TMY2.epw",
    "Fort Worth": "USA_TX_Fort.Worth.722596_TMY2.epw",
    "Santiago": "santiago_855740.epw",
    "Piedmont": "tmy_45.000_8.000_2005_2023.csv",
}
FAMILIES = ("canada", "colorado", "dutch", "freiburg", "mountain", "provost", "sydney")
GJ = 3.6e-3  # in a kWh
HEATING_SEASON, COOLING_SEASON = (274, 182), (152, 92)  # first day, days

Settings = dict[str, Any]
summaries: list[dict[str, Any]] = []  # of every run


def weather(site: str) -> str:
    """The file of a site, or the name of bundled weather."""
    return str(Path(os.environ["SOLARFMU_DATA"]) / "weather" / WEATHER[site]) if site in WEATHER else site


def run(name: str, site: str, settings: Settings | None = None, season: Sequence[int] = (1, 365)) -> Any:
    """Each month's energy in kWh, for the balance's terms and for every recorded power."""
    return _run(name, site, tuple((settings or {}).items()), *season)


@cache
def _run(name: str, site: str, settings: tuple[tuple[str, Any], ...], start: int, days: int) -> pd.DataFrame:
    print(f"\r{len(summaries) + 1:4} {name:20}", end="", file=sys.stderr)
    overrides = {"simulation.start_day": start, "simulation.record": "1 h", **dict(settings)}
    result = solarfmu.simulate(name, weather(site) or None, days=days, overrides=overrides)
    shown = ", ".join(f"{key} = {value:.3g}" for key, value in settings if isinstance(value, float))
    summaries.append(result.summary | {"name": name, "settings": shown})
    series = result.timeseries
    by_month = series.groupby((series.index - pd.Timedelta(minutes=30)).month)
    months = (by_month.sum().filter(like="(W)") / 1000).rename(columns=lambda c: c.removesuffix(" (W)"))
    months["days"], months["T_air"] = by_month.size() / 24, by_month["weather.T_air (degC)"].mean()
    return months.join(result.monthly.rename(columns=lambda c: c.removesuffix("_kWh")))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """As Markdown."""
    return "\n".join(f"| {' | '.join(map(str, r))} |" for r in (headings, ["---"] * len(headings), *rows))


def beside(ours: float, theirs: float | str, form: str) -> str:
    """Our figure, and the report's in brackets."""
    return f"{ours:{form}} ({theirs if isinstance(theirs, str) else format(theirs, form)})".replace("-", "−")


def change(value: float, base: float) -> float:
    """In per cent."""
    return 100 * (value / base - 1)


def rises(values: Iterable[float]) -> bool:
    """Whether each value is above the one before."""
    return all(a < b for a, b in pairwise(values))


def colorado() -> dict[str, Any]:
    """The rows "TRNSYS, TMY" of tables 3.4.2 to 3.4.6."""
    heating = {
        "Madison": (91.95, 47.33, 90.36, 40.21, 2.079, 5.577, 0.264),
        "Washington": (98.38, 50.00, 62.32, 38.77, 3.030, 6.630, 2.230),
        "Fort Worth": (130.0, 62.49, 34.06, 30.40, 5.955, 9.344, 16.93),
    }
    cooling = {
        "Fort Worth": (84.57, 41.53, 27.94, 32.10, 3.091, 5.051, 0.3262),
        "Washington": (73.58, 30.48, 10.65, 17.51, 3.452, 5.071, 4.454),
    }
    headings = ["Collected / incident", "Incident", "Collected", "Load", "Solar to it", "Store loss"]
    page: dict[str, Any] = {}
    for kind, user, season, report in (
        ("heating", "heating", HEATING_SEASON, heating),
        ("cooling", "chiller", COOLING_SEASON, cooling),
    ):
        rows, misses, gross = [], [], []
        for site, theirs in report.items():
            e = run(f"colorado-{kind}", site, season=season).sum() * GJ
            ours = [e.incident, e["exchanger.Q_flow"], e[f"house.Q_flow_{kind}"], e[f"{user}.Q_flow_solar"]]
            ours += [e["store.Q_flow_loss"], -e["store.port[3].Q_flow"], e.dumped]
            cells = [beside(a, b, ".1f") for a, b in zip(ours, theirs, strict=True)]
            rows.append([site, beside(ours[1] / ours[0], theirs[1] / theirs[0], ".3f"), *cells])
            misses.append(abs(ours[1] / ours[0] - theirs[1] / theirs[0]))
            gross.append(f"{e.collected / e.incident:.3f}")
        page[kind] = table(["Site", *headings, "Solar to hot water", "Dumped"], rows)
        page[f"{kind}_miss"], page[f"{kind}_gross"] = max(misses), ", ".join(gross)

    rows, (start, days) = [], HEATING_SEASON
    for site, difference in zip(
        heating, (change(49.70, 47.33), change(49.25, 50.00), change(60.34, 62.49)), strict=True
    ):
        estimate = daysim(
            "colorado-heating", weather(site), days=days, overrides={"simulation.start_day": start}
        )
        quick = estimate.summary["energy_kWh"]["collected"] * GJ
        full = run("colorado-heating", site, season=HEATING_SEASON).collected.sum() * GJ
        rows.append([site, f"{quick:.1f}", f"{full:.1f}", beside(change(quick, full), difference, "+.1f")])
        page["daysim_miss"] = max(page.get("daysim_miss", 0), abs(change(quick, full)))
    return page | {"daysim": table(["Site", "`daysim`, GJ", "Co-simulation, GJ", "Difference, %"], rows)}


def sydney() -> dict[str, Any]:
    """Tables 4.1.1 and 4.1.2: the base case in MJ/(m² d), and the change of cases 1 to 5."""
    report = {
        (6, 50): (4.13, -10.95, 15.94, 0.69, -15.10, -0.53),
        (6, 80): (2.37, -16.86, 42.36, 0.25, -17.17, 20.86),
        (6, 120): (0.35, -79.17, 351.33, -0.76, 8.52, 356.0),
        (1, 50): (11.46, -8.50, 4.96, 0.90, -10.13, -5.37),
        (1, 80): (8.94, -10.34, 10.57, 0.61, -10.72, -0.77),
        (1, 120): (5.54, -14.66, 24.49, 1.12, -3.95, 19.62),
    }
    rows, errors = [], {}
    for (month, inlet), theirs in report.items():
        names = ["sydney-array", *(f"sydney/case-{k}" for k in range(1, 6))]
        base, *cases = (run(name, "Santiago", {"sink.T_set": f"{inlet} degC"}).loc[month] for name in names)
        errors[month, inlet] = [change(case.collected, base.collected) for case in cases]
        cells = [beside(a, b, "+.1f") for a, b in zip(errors[month, inlet], theirs[1:], strict=True)]
        output = beside(base.collected * 3.6 / 40 / base.days, theirs[0], ".2f")
        rows.append(["June" if month == 6 else "January", f"{inlet} °C", output, *cells])
    models = [
        "1: no modifier",
        "2: no capacity",
        "3: modifier on all light",
        "4: line",
        "5: line, no capacity",
    ]
    return {
        "table": table(["Month", "Inlet", "Base case, MJ/(m² d)", *models], rows),
        "modifier": all(rises([0, *(-errors[m, T][0] for T in (50, 80, 120))]) for m in (1, 6)),
        "capacity": all(rises([0, *(errors[m, T][1] for T in (50, 80, 120))]) for m in (1, 6)),
    }


CANADIAN_SITES = ("Madison", "sand-point")
STRATEGIES: dict[str, Settings] = {
    "independent": {},
    "dependent": {"store.port.1.inflow": "fixed", "store.port.2.inflow": "fixed"},
    "mixed": {"store.fully_mixed": True},
}
CANADIAN_PUMPS = {"a": (0.9451, 1429), "b": (0.05024, 25), "c": (0.05024, 25), "d": (1.913, 1690)}  # kg/s, W
# Table 4.2.1 at a quarter of the flow: FR UL of flat plates and of tubes, and the flow in kg/(s m²)
QUARTER_FLOW = {"a": (4.14, 0.963, 10.05 / 3800), "d": (3.83, 0.949, 7.1 / 4180)}
QUARTER_FLOW |= dict.fromkeys("bc", (4.17, 0.965, 10.5 / 4180))


def canadian(
    system: str, tubes: bool, strategy: str = "independent", slow: str = "", divided: bool = False
) -> float:
    """Collected over incident energy, as the mean of both sites.

    `slow` takes a quarter of the flow, with the coefficients of the "table" or those that "FR" gives.
    Unless its steps are `divided`, a shutdown of system D lasts a whole step.
    """
    settings = STRATEGIES[strategy] | {"simulation.fixed_step": system == "d" and not divided}
    if tubes:
        settings |= {"collector.FR_tau_alpha": 0.65, "collector.FR_UL": 1.0}
    if slow:
        (m_flow, power), (*FR_UL, test_flow) = CANADIAN_PUMPS[system], QUARTER_FLOW[system]
        settings |= {"pump.m_flow_nominal": m_flow / 4, "pump.P_nominal": power / 4}
        if slow == "table":
            settings |= {"collector.FR_UL": FR_UL[tubes], "collector.test_flow": test_flow}
    years = [run(f"canada-{system}", site, settings).sum() for site in CANADIAN_SITES]
    return fmean(year.collected / year.incident for year in years)


def canada() -> dict[str, Any]:
    """The 80 runs of §4.2. Each of the report's pairs is for flat plates, then tubes."""
    both = (False, True)
    efficiency = {"a": (69.3, 62.0), "b": (53.3, 56.2), "c": (55.8, 57.3), "d": (27.6, 44.0)}  # table 4.2.2
    ours = {
        (s, t): 100 * canadian(s, t, "independent" if s == "a" else "dependent") for s in "abcd" for t in both
    }
    types = [[s.upper(), *(beside(ours[s, t], efficiency[s][t], ".1f") for t in both)] for s in "abcd"]

    kept = {  # table 4.2.3
        ("b", "dependent"): (93.1, 96.8),
        ("b", "mixed"): (63.5, 84.0),
        ("c", "dependent"): (97.7, 98.1),
        ("c", "mixed"): (73.7, 88.9),
        ("d", "dependent"): (100, 100),
        ("d", "mixed"): (94.6, 96.2),
    }
    left = {(s, how, t): 100 * canadian(s, t, how) / canadian(s, t) for s, how in kept for t in both}
    mixing = [[s.upper(), h, *(beside(left[s, h, t], kept[s, h][t], ".1f") for t in both)] for s, h in kept]

    gained = {  # table 4.2.4
        ("a", "independent"): (-2.2, -1.0),
        ("b", "independent"): (-2.7, -4.2),
        ("b", "dependent"): (2.0, -2.7),
        ("b", "mixed"): (3.3, -7.6),
        ("c", "independent"): (11.0, 1.9),
        ("c", "dependent"): (6.0, 0.6),
        ("c", "mixed"): (5.3, -5.0),
        ("d", "independent"): (-13.8, -35.4),
        ("d", "dependent"): (-18.2, -34.2),
        ("d", "mixed"): (-21.4, -36.6),
    }
    slow = {(s, h, t): change(canadian(s, t, h, "table"), canadian(s, t, h)) for s, h in gained for t in both}
    flow = [
        [
            s.upper(),
            "no store" if s == "a" else h,
            *(beside(slow[s, h, t], gained[s, h][t], "+.1f") for t in both),
        ]
        for s, h in gained
    ]
    headings = ["Flat plates", "Tubes"]
    by_FR = [
        [
            h,
            *(
                beside(change(canadian("d", t, h, "FR"), canadian("d", t, h)), gained["d", h][t], "+.1f")
                for t in both
            ),
        ]
        for h in STRATEGIES
    ]
    return {
        "types": table(["System", *headings], types),
        "mixing": table(["System", "Store", *headings], mixing),
        "flow": table(["System", "Store", *headings], flow),
        "by_FR": table(["Store", *headings], by_FR),
        "divided": change(canadian("d", True, slow="table", divided=True), canadian("d", True, divided=True)),
        "plates_win_cold": ours["a", False] > ours["a", True],
        "tubes_win_hot": ours["d", True] > ours["d", False],
        "mixing_hurts_plates": all(left[s, "mixed", False] < left[s, "mixed", True] < 100 for s in "bcd"),
        "a_loses_little": all(-5 < slow["a", "independent", t] < 0 for t in both),
        "c_gains": all(slow["c", h, False] > 0 for h in STRATEGIES),
        "d_loses_much": all(slow["d", h, t] < -10 for h, t in product(STRATEGIES, both)),
    }


def dutch_year(name: str, tubes: bool, collector_flow: float, load_flow: float, control: str = "") -> Any:
    """In GJ. The flows are in L/(m² h) and L/h."""
    settings: Settings = {"heating.control": control} if control else {}
    for key, flow in (("pump.m_flow_nominal", 25 * collector_flow), ("heating.m_flow_max", load_flow)):
        settings |= {key: flow / 3600, f"{key.partition('.')[0]}.P_nominal": 25 * (flow / 375) ** 1.75}
    if not tubes:
        settings |= {"collector.FR_tau_alpha": 0.96 * 0.76, "collector.FR_UL": 0.96 * 6.2}
    year = run(name, "sand-point", settings).sum() * GJ
    year["gain"] = year.load - year.auxiliary
    year["displaced"] = year.gain - year.parasitic
    return year


def netherlands() -> dict[str, Any]:
    """Table 4.3.1 and §4.3.1.1."""
    stores = {"dutch/high-flow": "mixed, high flows", "dutch/mixed": "mixed", "dutch-combi": "stratified"}
    report = {
        ("dutch/high-flow", False, 60, 200): 13.7,
        ("dutch/mixed", False, 25, 70): 15.4,
        ("dutch/high-flow", True, 60, 200): 16.4,
        ("dutch-combi", False, 13.5, 75): 18.0,
        ("dutch/mixed", True, 15, 85): 18.6,
        ("dutch-combi", True, 8.5, 75): 20.0,
    }
    ours = {case: dutch_year(*case).displaced for case in report}
    ranking = [
        ["tubes" if c[1] else "flat plates", stores[c[0]], *c[2:], beside(ours[c], theirs, ".1f")]
        for c, theirs in report.items()
    ]
    flows, scans, best = (2, 4, 6, 8.5, 12, 15, 20, 25, 40, 60), [], {}
    for name, tubes, their_best, load_flow in (case for case in report if case[0] != "dutch/high-flow"):
        scan = {flow: dutch_year(name, tubes, flow, load_flow).displaced for flow in flows}
        best[name, tubes] = max(scan, key=scan.__getitem__)
        label = f"{'tubes' if tubes else 'flat plates'}, {stores[name]}"
        scans.append(
            [label, *(f"{e:.2f}" for e in scan.values()), beside(best[name, tubes], their_best, "g")]
        )
    controls, ordered = [], []
    for name, flow, load_flow, theirs in (
        ("dutch/mixed", 60, 80, (19.1, 18.3, 17.6)),
        ("dutch-combi", 12, 75, (20.1, 19.7, 19.1)),
    ):
        names = ("fixed_flow", "heating_curve", "fixed_temperature")
        gains = [dutch_year(name, True, flow, load_flow, control).gain for control in names]
        controls.append([stores[name], *(beside(a, b, ".1f") for a, b in zip(gains, theirs, strict=True))])
        ordered.append(rises(reversed(gains)))
    return {
        "ranking": table(
            ["Collector", "Store", "Flow, L/(m² h)", "Load flow, L/h", "Displaced, GJ"], ranking
        ),
        "scan": table(["Flow, L/(m² h)", *map(str, flows), "Best"], scans),
        "controls": table(["Store", "Control I", "Control II", "Control III"], controls),
        "ranked": rises(ours.values()),
        "ranked_by_collector": all(rises(e for c, e in ours.items() if c[1] == t) for t in (False, True)),
        "low_flow": all(best["dutch-combi", t] < best["dutch/mixed", t] for t in (False, True)),
        "controls_ranked": all(ordered),
    }


def one_store(litres: float) -> Settings:
    """Freiburg's type A at another size: the same shape, with 500 L heated."""
    scale, heated = (litres / 2500) ** (1 / 3), 500 / litres
    settings = {f"UA_{part}": UA * scale**2 for part, UA in (("top", 1.55), ("side", 9.56), ("bottom", 1.55))}
    settings |= {"volume": litres / 1000, "height": 1.97 * scale, "heater.1.height": 1 - heated}
    settings |= {"heater.1.sensor_height": 1 - 0.6 * heated, "port.2.inlet_height": 1 - 0.8 * heated}
    return {f"store.{key}": value for key, value in settings.items()}


def freiburg() -> dict[str, Any]:
    """§4.5.1.1 and §4.5.3.1, in the month nearest to the report's 2.6 kWh/(m² d) and in the year."""
    months = run("freiburg/type-b", "Piedmont")
    daily = months.irradiation_kWh_m2 / months.days
    month = (daily - 2.6).abs().idxmin()
    periods = {pd.Timestamp(2001, month, 1).month_name(): [month], "year": list(months.index)}
    plates = {"collector.gross_area": 65, "collector.eta0_b": 0.7, "collector.a1": 6.2}
    collectors = {"tubes": ({}, (-1.0, -2.4, -5.0), 4.0), "flat plates": (plates, (-5.3, -12.4, -24.0), 7.0)}
    volumes, thresholds = (2500, 2000, 1500, 1000), (100, 250, 400, 600, 800, 1000)

    def stored(name: str, settings: Settings, period: list[int]) -> float:
        return float(run(name, "Piedmont", settings).loc[period].filter(like="hx[1].Q_flow").sum().sum())

    sizes, scans, lost, broad, interior = [], [], {}, [], []
    for (label, period), (kind, (settings, theirs, gain)) in product(periods.items(), collectors.items()):
        years = [run("freiburg/type-a", "Piedmont", settings | one_store(litres)) for litres in volumes]
        full, *smaller = (year.collected.loc[period].sum() for year in years)
        lost[label, kind] = [change(e, full) for e in smaller]
        sizes.append(
            [label, kind, *(beside(a, b, "+.1f") for a, b in zip(lost[label, kind], theirs, strict=True))]
        )

        base = stored("freiburg/type-b", settings, period)
        cases = {G: settings | {"controller.G_priority": G} for G in thresholds}
        scan = {G: change(stored("freiburg/type-c", case, period), base) for G, case in cases.items()}
        best = max(scan, key=scan.__getitem__)
        cells = [
            beside(e, gain, "+.1f") if G == 400 else f"{e:+.1f}".replace("-", "−") for G, e in scan.items()
        ]
        scans.append([label, kind, *cells, beside(best, 400, "d")])
        interior.append(best not in (thresholds[0], thresholds[-1]))
        broad.append(scan[best] - min(scan[G] for G in (250, 400, 600)))
    return {
        "month": f"{next(iter(periods))}: {daily[month]:.1f} kWh/(m² d) and {months.T_air[month]:.1f} °C",
        "sizes": table(["Period", "Collector", *(f"{litres} L" for litres in volumes[1:])], sizes),
        "scan": table(["Period", "Collector", *map(str, thresholds), "Best"], scans),
        "hurts_plates": all(
            a < b < 0 for p in periods for a, b in zip(lost[p, "flat plates"], lost[p, "tubes"], strict=True)
        ),
        "optimum": all(interior),
        "flatness": max(broad),
    }


def plants() -> str:
    """Measured collected over incident energy: tables 3.2.2, 3.2.3 and 3.2.5, and §3.5.2."""
    rows = []
    for name, site, period, season, heat, measured in (
        (
            "mountain-spring",
            "Madison",
            "17 August to 6 September",
            (229, 21),
            "store.port[2].Q_flow",
            29731 / 103612,
        ),
        ("colorado-house", "Madison", "1 December to 23 March", (335, 113), "collected", 35115 / 112490),
        ("provost", "Madison", "October and November", (274, 61), "collected", 133.4 / 268.0),
        ("freiburg", "Piedmont", "27 September to 13 October", (270, 17), "collected", 0.470),
    ):
        e = run(name, site, season=season).sum()
        rows.append([f"`{name}`", site, period, beside(e[heat] / e.incident, measured, ".2f")])
    return table(["Plant", "Weather", "Period", "Collected / incident"], rows)


def balances() -> dict[str, Any]:
    """A year of each scenario as it is bundled, and all the runs before."""
    names, first = [name for name in bundled_scenarios() if name.startswith(FAMILIES)], len(summaries)
    for name in names:
        run(name, "")

    def worst(runs: list[dict[str, Any]]) -> str:
        return f"{max(abs(s['balance_residual']) for s in runs):.0e}"

    studies, bundled = summaries[:first], summaries[first:]
    unclosed = [s for s in studies if abs(s["balance_residual"]) > 1e-6]
    rows = [[f"`{s['name']}`", s["settings"], worst([s]), s["unconverged_steps"]] for s in unclosed]
    return {
        "scenarios": len(bundled),
        "worst": worst(bundled),
        "unconverged": sum(s["unconverged_steps"] for s in bundled),
        "runs": len(studies),
        "closed": len(studies) - len(unclosed),
        "unclosed": rows and table(["Scenario", "With, in SI", "Residual", "Unconverged steps"], rows),
    }


if __name__ == "__main__":
    if "SOLARFMU_DATA" not in os.environ or not all(Path(weather(site)).is_file() for site in WEATHER):
        sys.exit(f"Set SOLARFMU_DATA to a folder whose 'weather' holds {', '.join(WEATHER.values())}.")
    studies = {study.__name__: study() for study in (colorado, sydney, canada, netherlands, freiburg, plants)}
    text = (HERE / "task_vi.md.j2").read_text(encoding="utf-8")
    template = jinja2.Template(text, undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    write_together({PAGE: template.render(**studies, balance=balances(), files=WEATHER)})
    print(f"\rWrote {PAGE}", file=sys.stderr)
