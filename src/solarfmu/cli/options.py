"""Options that several commands share."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import Any

from ..errors import InputError

PLATFORMS = ("linux64", "win64", "darwin64", "aarch64-linux", "aarch64-darwin")


def add_platform(parser: ArgumentParser) -> None:
    """The option that `platforms_of` reads."""
    parser.add_argument(
        "--platform",
        choices=(*PLATFORMS, "all"),
        action="append",
        help="may be repeated (default: this machine's)",
    )


def platforms_of(options: Namespace) -> Sequence[str]:
    """The platforms to build for, where none means this machine's."""
    named = options.platform or []
    return PLATFORMS if "all" in named else named


def add_host(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--host", choices=("openmodelica",), default="", help="describe the FMU as this host's import needs"
    )


def add_runtime(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--runtime", choices=("native", "python"), default="native", help="kind of FMU (default: native)"
    )


def add_scenario(parser: ArgumentParser) -> None:
    """The scenario, and the options that `overrides_of` reads."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a TOML or .ssp file, or a name from 'solarfmu list'"
    )
    parser.add_argument(
        "--weather", metavar="FILE", help="a weather file, or greensboro, sand-point or miami"
    )
    parser.add_argument("--step", help="communication step, such as 5min")
    parser.add_argument("--fixed-step", action="store_true", help="never divide a step, as other hosts don't")
    parser.add_argument("--days", type=float, metavar="N", help="days to simulate (default: all the weather)")
    add_set(parser)


def add_set(parser: ArgumentParser) -> None:
    """The option whose values `assignments` reads."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting, as in store.volume=400L",
    )


def overrides_of(options: Namespace) -> dict[str, Any]:
    """What the options change in the scenario, by dotted key."""
    from ..simulation.loading import with_arguments

    overrides = assignments(options.set, "store.volume=400L")
    if options.fixed_step:
        overrides["simulation.fixed_step"] = True
    return with_arguments(overrides, options.weather, options.step, options.days)


def assignments(texts: Sequence[str], example: str) -> dict[str, Any]:
    """The values of --set by name."""
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"--set {text}: write NAME=VALUE, as in {example}.")
        values[name.strip()] = parse_value(value)
    return values


def parse_value(text: str) -> Any:
    """A number, truth value or list as in TOML. Anything else is text, which needs no quotes."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()
