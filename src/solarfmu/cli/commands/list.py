"""List the components, and the bundled scenarios and procedures."""

from argparse import ArgumentParser, Namespace

from ..display import print_table


def add_arguments(parser: ArgumentParser) -> None:
    """This command takes no arguments."""


def execute(options: Namespace) -> int:
    from ...config.documents import read_document
    from ...packaging.catalog import bundled_components, bundled_procedures, bundled_scenarios, by_family
    from ...packaging.interface import summary_of
    from ...scenario.read.layers import read_settings

    rows = [
        ["" if i else family.title, component.__name__, summary_of(component)]
        for family, components in by_family(bundled_components().values()).items()
        for i, component in enumerate(components)
    ]
    print_table([["Family", "Component", "Description"], *rows], text_columns=3)
    print()
    scenarios = [[name, read_settings(path, {})["title"].value] for name, path in bundled_scenarios().items()]
    print_table([["Scenario", "Title"], *scenarios], text_columns=2)
    print()
    procedures = [[name, read_document(path)["title"]] for name, path in bundled_procedures().items()]
    print_table([["Procedure", "Title"], *procedures], text_columns=2)
    return 0
