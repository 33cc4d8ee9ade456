"""Options that several commands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError

PLATFORMS = ("linux64", "win64", "darwin64", "aarch64-linux", "aarch64-darwin")
WEATHER_HELP = "a weather file, or greensboro, sand-point or miami"


def add_out(parser: ArgumentParser, default: str, metavar: str = "DIR", what: str = "where to write") -> None:
    """Add an optional --out. `default` is only for the help: the command itself works out the path."""
    parser.add_argument("--out", type=Path, metavar=metavar, help=f"{what} (default: {default})")


def add_json(parser: ArgumentParser, what: str = "the result") -> None:
    """Add --json."""
    parser.add_argument("--json", action="store_true", help=f"print {what} as JSON")


def add_repeated(parser: ArgumentParser, flag: str, metavar: str, help: str) -> None:
    """Add an option that may be given any number of times, and whose value is a list."""
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=help)


def add_components(parser: ArgumentParser, default: str) -> None:
    """Add the list of components to build."""
    help = f"names, .py files or .toml component files ({default})"
    parser.add_argument("components", nargs="*", metavar="COMPONENT|FILE", help=help)


def add_platform(parser: ArgumentParser) -> None:
    """Add --platform, which `platforms_of` reads."""
    help = "the platform to build for; may be repeated (default: this machine's)"
    parser.add_argument("--platform", choices=(*PLATFORMS, "all"), action="append", help=help)


def platforms_of(options: Namespace) -> Sequence[str]:
    """The platforms to build for. An empty list means this machine's."""
    named = options.platform or []
    return PLATFORMS if "all" in named else named


def add_host(parser: ArgumentParser) -> None:
    help = "adapt the FMU to this tool's importer"
    parser.add_argument("--host", choices=("openmodelica",), default="", help=help)


def add_runtime(parser: ArgumentParser) -> None:
    help = "kind of FMU (default: native)"
    parser.add_argument("--runtime", choices=("native", "python"), default="native", help=help)


def add_scenario(parser: ArgumentParser) -> None:
    """Add the scenario, and the options that `overrides_of` reads."""
    help = "a TOML or .ssp file, or a name from 'solarfmu list'"
    parser.add_argument("scenario", metavar="SCENARIO", help=help)
    parser.add_argument("--weather", metavar="FILE", help=WEATHER_HELP)
    parser.add_argument("--step", help="communication step, such as 5min")
    parser.add_argument("--fixed-step", action="store_true", help="take no sub-steps, like other FMI hosts")
    parser.add_argument("--days", type=float, metavar="N", help="days to simulate (default: all the weather)")
    add_set(parser)


def add_set(parser: ArgumentParser, example: str = "store.volume=400L") -> None:
    """Add --set, whose values `assignments` reads."""
    add_repeated(parser, "--set", "NAME=VALUE", f"change a setting, as in {example}")


def overrides_of(options: Namespace) -> dict[str, Any]:
    """The overrides of the scenario that the options ask for, by dotted key."""
    from ..simulation.loading import with_arguments

    overrides = assignments(options.set)
    if options.fixed_step:
        overrides["simulation.fixed_step"] = True
    return with_arguments(overrides, options.weather, options.step, options.days)


def assignments(texts: Sequence[str], example: str = "store.volume=400L") -> dict[str, Any]:
    """The values of --set by name."""
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"--set {text}: write NAME=VALUE, as in {example}.")
        values[name.strip()] = parse_value(value)
    return values


def parse_value(text: str) -> Any:
    """Read a number, a truth value or a list as TOML does. Anything else is text, which needs no quotes."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def keywords(options: Namespace, *names: str) -> dict[str, Any]:
    """The options that the Python function takes under their own names."""
    return {name: getattr(options, name) for name in names}
