"""List the components and the bundled scenarios."""

from argparse import ArgumentParser, Namespace

from ..display import print_table


def add_arguments(parser: ArgumentParser) -> None:
    """There are none."""


def execute(options: Namespace) -> int:
    from ...catalog import bundled_components
    from ...packaging.interface import summary_of
    from ...scenario.document import bundled_scenarios, read_settings

    components = [[name, summary_of(component)] for name, component in bundled_components().items()]
    print_table([["Component", "Description"], *components], text_columns=2)
    print()
    scenarios = [[name, read_settings(path, {})["title"].value] for name, path in bundled_scenarios().items()]
    print_table([["Scenario", "Title"], *scenarios], text_columns=2)
    return 0
