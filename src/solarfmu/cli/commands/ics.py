"""Estimate an integral collector-storage heater month by month, or reduce its test data."""

import json
from argparse import SUPPRESS, ArgumentParser, Namespace
from calendar import month_abbr
from collections.abc import Callable, Sequence
from typing import Any

from ...errors import InputError
from ..display import print_table
from ..options import WEATHER_HELP, add_json

FORMAT = 1

# The arguments of solarfmu.methods.ics, each of which is an option.
HELP = {
    "area": "aperture area, such as 2.07m2",
    "volume": "volume of the tank, such as 159L",
    "tau_alpha": "transmittance-absorptance product",
    "UL": "heat loss coefficient per aperture area, in W/(m2 K)",
    "nodes": "mixed nodes in series (default: 2)",
    "stratification": "correlation (the paper's eq. 17; the default), or exact for an even draw",
    "cp": "specific heat of the water (default: 4180 J/(kg K))",
    "daily_volume": "hot water drawn in a day, such as 300L",
    "T_set": "temperature at which hot water is wanted, such as 50degC",
    "sky_share": "the sky's share in the sink temperature; 0 if UL was measured outdoors (default: 0.25)",
    "UA_jacket": "heat loss rate of the auxiliary tank, in W/K (default: 0)",
    "T_room": "temperature round the auxiliary tank (default: 20degC)",
    "tilt": "tilt of the aperture, such as 30deg",
    "azimuth": "direction faced, clockwise from north (default: the equator)",
    "sky": "isotropic, hay-davies or perez (default: perez)",
    "albedo": "reflectance of the ground (default: 0.2)",
    "b0": "coefficient of the incidence angle modifier (default: 0)",
    "irradiation": "a day's irradiation on the aperture, such as 18.9MJ/m2",
    "T_air": "mean air temperature; below zero, write --t-air=-5degC",
    "T_sky": "mean sky temperature (default: that of the air)",
    "T_mains": "mains temperature",
    "days": "days in the month (default: 30)",
    "T_start": "mean water temperature at the start",
    "T_end": "mean water temperature at the end",
    "duration": "length of the test, such as 16h",
    "Q_net": "heat that the heater delivered in the day, such as 27.9MJ",
}
# For each source of monthly means: the options that it needs, and those that it may take.
CLIMATES = {
    "weather": (["tilt"], ["azimuth", "sky", "albedo", "b0", "T_mains"]),
    "means": ([], []),
    "irradiation": (["T_air", "T_mains"], ["T_sky", "days"]),
}
CLIMATE_OPTIONS = list(dict.fromkeys(name for pair in CLIMATES.values() for names in pair for name in names))
MONTHLY_COLUMNS = {
    "irradiation_MJ_m2": ("MJ/m² a day", ".2f"),
    "T_sink_degC": ("Sink °C", ".1f"),
    "T_mains_degC": ("Mains °C", ".1f"),
    "T_draw_degC": ("Draw °C", ".1f"),
    "f_mixed": ("f mixed", ".3f"),
    "f_stratified": ("f stratified", ".3f"),
    "f_with_jacket": ("f with jacket", ".3f"),
    "load_kWh": ("Load kWh", ".1f"),
    "solar_kWh": ("Solar kWh", ".1f"),
    "auxiliary_kWh": ("Auxiliary kWh", ".1f"),
}

Given = dict[str, Any]
Task = Callable[[Given, bool], dict[str, Any]]


def add_arguments(parser: ArgumentParser) -> None:
    tasks = parser.add_subparsers(metavar="TASK", required=True)

    def add_task(task: Task, needed: Sequence[str], optional: Sequence[str]) -> ArgumentParser:
        own = tasks.add_parser(task.__name__, help=task.__doc__, description=task.__doc__)
        for name in ("area", "volume", *needed):
            own.add_argument(flag(name), dest=name, required=True, help=HELP[name])
        for name in (*optional, "cp"):
            own.add_argument(flag(name), dest=name, default=SUPPRESS, help=HELP[name])
        add_json(own)
        own.set_defaults(task=task)
        return own

    system = ["nodes", "stratification", "sky_share", "UA_jacket", "T_room"]
    own = add_task(monthly, ["tau_alpha", "UL", "daily_volume", "T_set"], system)
    climate = own.add_argument_group("climate", "a weather file, a table of means, or one month's means")
    source = climate.add_mutually_exclusive_group(required=True)
    source.add_argument("--weather", metavar="FILE", default=SUPPRESS, help=WEATHER_HELP)
    source.add_argument("--means", metavar="FILE", default=SUPPRESS, help="a CSV file of monthly means")
    source.add_argument("--irradiation", default=SUPPRESS, help=HELP["irradiation"])
    for name in CLIMATE_OPTIONS:
        climate.add_argument(flag(name), dest=name, default=SUPPRESS, help=HELP[name])

    add_task(cooldown, ["T_start", "T_end", "T_air", "duration"], [])
    test_day = ["irradiation", "daily_volume", "T_set", "T_mains", "T_air"]
    add_task(ashrae95, ["UL", "Q_net", *test_day], ["nodes", "stratification"])
    own = add_task(odoe, [], ["UL"])
    own.add_argument("tests", metavar="FILE", help="a CSV file with a row for each test")


def flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")


def execute(options: Namespace) -> int:
    from ...methods.ics.inputs import ArgumentError

    given = {k: v for k, v in vars(options).items() if k in HELP or k in CLIMATES or k == "tests"}
    try:
        result = options.task(given, not options.json)
    except ArgumentError as error:
        raise InputError(f"{flag(error.name)}: {error.problem}") from error
    if options.json:
        print(json.dumps({"format": FORMAT, **result}, indent=2, allow_nan=False))
    return 0


def monthly(given: Given, show: bool) -> dict[str, Any]:
    """Estimate the solar fraction of each month, by the method of Zollner, Klein and Beckman (1985)."""
    from ...methods import ics

    source = next(name for name in CLIMATES if name in given)
    needed, optional = CLIMATES[source]
    value, climate = given.pop(source), {name: given.pop(name) for name in CLIMATE_OPTIONS if name in given}
    for name in CLIMATE_OPTIONS:
        if name in needed and name not in climate:
            raise InputError(f"{flag(source)} needs {flag(name)}. Add it.")
        if name in climate and name not in needed + optional:
            raise InputError(f"{flag(name)} has no meaning with {flag(source)}. Leave it out.")
    if source == "weather":
        means = ics.means_of_weather(value, **climate)
    elif source == "means":
        means = ics.read_means(value)
    else:
        means = ics.means_of_month(irradiation=value, **climate)
    months = ics.monthly_method(means, **given)
    records, total = months.reset_index().to_dict("records"), ics.totals(months)
    if show:
        labelled: list[tuple[str, Any]] = [(month_abbr[record["month"]], record) for record in records]
        labelled = [("", records[0])] if source == "irradiation" else [*labelled, ("All", total)]
        rows = [["Month", *(heading for heading, _ in MONTHLY_COLUMNS.values())]]
        for label, record in labelled:
            cells = (format(record[k], f) if k in record else "" for k, (_, f) in MONTHLY_COLUMNS.items())
            rows.append([label, *cells])
        print_table(rows, total=len(labelled) > 1)
    return {"months": records, "total": total}


def cooldown(given: Given, show: bool) -> dict[str, Any]:
    """Find the heat loss coefficient UL from a cool-down test."""
    from ...methods import ics

    UL = ics.cooldown_UL(**given)
    if show:
        print(f"UL = {UL:.3f} W/(m2 K)")
    return {"UL": UL}


def ashrae95(given: Given, show: bool) -> dict[str, Any]:
    """Find the transmittance-absorptance product from the result of an ASHRAE 95 test."""
    from ...methods import ics

    tau_alpha = ics.ashrae95_tau_alpha(**given)
    if show:
        print(f"tau_alpha = {tau_alpha:.4f}")
    return {"tau_alpha": tau_alpha}


def odoe(given: Given, show: bool) -> dict[str, Any]:
    """Fit the efficiency line of ODOE collection tests. With --ul, find the transmittance-absorptance too."""
    from ...methods import ics
    from ...methods.ics.inputs import ArgumentError

    path = given.pop("tests")
    tests = ics.read_odoe_tests(path)
    try:
        line = ics.odoe_line(tests, **given)
    except ArgumentError:
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    points = line.points.to_dict("records")
    if show:
        rows = [[str(i), f"{p['P_E_m2K_W']:.4f}", f"{p['efficiency']:.4f}"] for i, p in enumerate(points, 1)]
        print_table([["Test", "P_E m2K/W", "Efficiency"], *rows])
        equation = f"efficiency = {line.FR_tau_alpha:.4f} - {line.FR_UL:.3f} P_E"
        print(f"\n{equation}, with r2 = {line.r_squared:.3f}")
        if line.tau_alpha is not None:
            print(f"FR = {line.FR:.4f} and tau_alpha = {line.tau_alpha:.4f}")
    return {**vars(line), "points": points}
