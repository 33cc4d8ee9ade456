"""Another tool's FMU, for testing the master: master/tiny.c, with a model description to order.

y = bias + gain u + square u²     integral = ∫ u dt     below = u < threshold
n_out = n_in − 1     b_out = not b_in     steps counts calls of fmi2DoStep     letters = len(label)

y_start is y after initialization: 0, unless `starts` has it follow u AT_ONCE or ON_LEAVING that mode. In
steps from fail_at it returns fail_with, from nan_at y is gain × ∞, and from warn_at it warns, with `label` as
the format for a letter and the time. It ends the run at end_at, or when u > end_above. `trace` names a file
in which it lists the calls that end its life. It discards a step above `longest`.
"""

from functools import cache
from pathlib import Path

from solarfmu.packaging.build import zipped
from solarfmu.packaging.platforms import host_target
from solarfmu.packaging.toolchain import link, versions
from solarfmu.storage.cache import cached_folder
from solarfmu.storage.digests import digest

SOURCE = Path(__file__).parent / "master" / "tiny.c"
TARGET = host_target()
BINARY = f"binaries/{TARGET.name}/Tiny{TARGET.suffix}"
AT_ONCE, ON_LEAVING = 1, 2

# By type, in the order of their value references: name, causality and start.
VARIABLES = {
    "Real": "u input 0, y output, gain parameter 1, bias input 0, square parameter 0, "
    "threshold parameter 0, fail_at parameter 1e30, integral output 0, y_start output, "
    "warn_at parameter 1e30, end_at parameter 1e30, end_above parameter 1e30, nan_at parameter 1e30, "
    "longest parameter 1e30",
    "Integer": "n_in input 0, n_out output, steps output, letters output, fail_with parameter 3, "
    "starts parameter 0",
    "Boolean": "b_in input false, b_out output, below output",
    "String": "label parameter none, trace parameter none",
}
UNITS = """
    <Unit name="K"><BaseUnit K="1"/></Unit>
    <Unit name="Fahrenheit"><BaseUnit K="1" factor="0.5555555555555556" offset="255.3722222222222"/></Unit>
    <Unit name="kg/s"><BaseUnit kg="1" s="-1"/></Unit>
    <Unit name="t/h"><BaseUnit kg="1" s="-1" factor="0.2777777777777778"/></Unit>
    <Unit name="kW"><BaseUnit kg="1" m="2" s="-3" factor="1000"/></Unit>
    <Unit name="degC"/>"""


@cache
def binary(restorable):
    def make(out):
        source = (b"" if restorable else b"#define BARE\n") + SOURCE.read_bytes()
        (out / "tiny").write_bytes(link("Tiny", TARGET, [], {"tiny.c": source}))

    return (cached_folder(f"tiny-{digest(SOURCE, versions(), str(restorable))}", make) / "tiny").read_bytes()


def tiny_files(restorable=True, abilities="", **attributes):
    """The content of the FMU. A keyword gives more attributes of a variable, as in u='unit="K"'."""
    rows = []
    for kind, listed in VARIABLES.items():
        for reference, (name, causality, *start) in enumerate(map(str.split, listed.split(","))):
            variability = {"parameter": "fixed"}.get(
                causality, "continuous" if kind == "Real" else "discrete"
            )
            more = "".join(f'start="{value}" ' for value in start) + attributes.get(name, "")
            initial = 'initial="exact"' if start and causality == "output" else ""
            rows.append(
                f'<ScalarVariable name="{name}" valueReference="{reference}" causality="{causality}" '
                f'variability="{variability}" {initial}><{kind} {more}/></ScalarVariable>'
            )
    xml = f"""<fmiModelDescription fmiVersion="2.0" modelName="Tiny" guid="tiny">
    <CoSimulation modelIdentifier="Tiny" canGetAndSetFMUstate="{str(restorable).lower()}" {abilities}/>
    <UnitDefinitions>{UNITS}</UnitDefinitions>
    <ModelVariables>{"".join(rows)}</ModelVariables>
    <ModelStructure/>
    </fmiModelDescription>"""
    return {"modelDescription.xml": xml.encode(), BINARY: binary(restorable)}


def write_tiny(path, **options):
    path.write_bytes(zipped(tiny_files(**options)))
    return path
