"""Array parameters read from data files."""

import math

import pytest

from solarfmu import simulate
from solarfmu.errors import InputError
from solarfmu.simulation.loading import load_scenario

# Table 2 of Morrison (2020)
ANGLES = [3, 4, 5, 7, 9, 10, 25, 45, 65, 85]
NORTH_SOUTH = [1.0, 0.95, 0.79, 0.33, 0.14, 0.085, 0.085, 0.085, 0.085, 0.0]
EAST_WEST = [1.0, 1.0, 0.99, 0.998, 0.997, 0.996, 0.943, 0.737, 0.344, 0.0]
PAIRS = "".join(f"{a}\t\t\t\t\t{b}\t\t\t\t\n" for a, b in zip(NORTH_SOUTH, EAST_WEST, strict=True))
TABLE_2 = "\t".join(map(str, ANGLES)) + "\n" + PAIRS.replace("1.0", "1.")

# Tables 4 and 5 print two of their five sets. The others are made up here.
AXES = "5 15 35 55 75\n2.5 7.5 10 12.5 15 17.5 20 22.5 60 90\n"
SETS = [
    [1.0, 1.01, 0.864, 0.703, 0.587, 0.477, 0.373, 0.287, 0.182, 0.0],
    [0.98, 0.98, 0.838, 0.68, 0.567, 0.46, 0.361, 0.278, 0.176, 0.0],
    *([level] * 9 + [0.0] for level in (0.5, 0.4, 0.3)),
]
TABLE_4 = AXES + "".join(f"{x}\t\t\n" for row in SETS for x in row)
TABLE_4 = TABLE_4.replace("0.587\t", "0.587\tdata for East-West").replace(
    "0.477\t", "0.477\tangle = 5 deg. and"
)
TABLE_5 = AXES + "".join(" ".join(map(str, row)) + "\n" for row in SETS)

RIG = """format = 1
[simulation]
step = "1 min"
duration = "1 min"
[weather]
file = "none"
[components.collector]
type = "Collector"
"""


@pytest.fixture
def scenario(write):
    def scenario(lines, content=TABLE_2):
        write("optics.dat", content)
        return write("rig.toml", RIG + lines)

    return scenario


def values_of(path, overrides=None):
    return {
        name: s.value for name, s in load_scenario(path, overrides).components["collector"].values.items()
    }


def column(values, name, count):
    return [values[f"{name}[{i}]"] for i in range(1, count + 1)]


def modifier(path, longitudinal, transverse):
    sun = {"longitudinal": f"{longitudinal} deg", "transverse": f"{transverse} deg"}
    return simulate(path, overrides={"collector.weather": sun}).timeseries["collector.Kb"].iloc[-1]


@pytest.mark.parametrize(
    "content",
    [
        TABLE_2,
        TABLE_2.replace("\n", "\r\n"),
        TABLE_2.replace("\t10\t", "\n10\t"),
        TABLE_2.replace("1.", "1").replace(".", ","),
    ],
    ids=["as printed", "Windows", "angles on two lines", "decimal comma"],
)
def test_table_2_is_read(scenario, content):
    values = values_of(scenario('file.biaxial = "optics.dat"', content))
    assert values["Kb_points"] == 10
    assert column(values, "Kb_angles", 10) == pytest.approx([math.radians(angle) for angle in ANGLES])
    assert column(values, "Kb_longitudinal", 10) == NORTH_SOUTH
    assert column(values, "Kb_transverse", 10) == EAST_WEST


def test_table_2_reaches_the_collector(scenario):
    assert modifier(scenario('file.biaxial = "optics.dat"'), 5, 45) == pytest.approx(0.79 * 0.737)


@pytest.mark.parametrize(
    "content", [TABLE_4, TABLE_5, TABLE_5.replace(" 20 ", "\n20 ")], ids=["4", "5", "wrapped"]
)
def test_tables_4_and_5_reach_the_collector(scenario, content):
    path = scenario('file.optical_map = "optics.dat"', content)
    assert modifier(path, -12.5, 15) == pytest.approx(0.68)
    assert modifier(path, 15, 10) == pytest.approx((0.587 + 0.567) / 2)


def test_a_map_with_negative_angles_is_asymmetric(scenario):
    path = scenario('file.optical_map = "optics.dat"', "0 60\n-40 0 40\n0.2 1 0.8\n0.1 0.5 0.4\n")
    assert (modifier(path, -40, 0), modifier(path, 40, 0)) == pytest.approx((0.2, 0.8))


def test_a_table_of_one_modifier_is_read(scenario):
    values = values_of(scenario('file.modifier_table = "optics.dat"', "0 50 80\n1\n0.9\n0.4\n"))
    assert column(values, "Kb_values", 3) == [1, 0.9, 0.4]


def test_a_written_choice_and_a_later_layer_overrule_the_file(scenario):
    path = scenario('optics = "b0"\nfile.biaxial = "optics.dat"')
    values = values_of(path, {"collector.Kb_transverse[2]": 1.5})
    assert (values["optics"], column(values, "Kb_transverse", 3)) == (1, [1.0, 1.5, 0.99])


def test_a_file_replaces_the_arrays_that_a_scenario_inherits(write):
    write("optics.dat", TABLE_2)
    lines = 'format = 1\nextends = "evacuated-tube"\ncomponents.collector.file.biaxial = "optics.dat"'
    assert column(values_of(write("mine.toml", lines)), "Kb_transverse", 10) == EAST_WEST


@pytest.mark.parametrize(
    ("lines", "content", "words"),
    [
        ('file.biaxial = "missing.dat"', TABLE_2, r"missing\.dat: cannot be read"),
        ('file.biaxal = "optics.dat"', TABLE_2, "no layout 'biaxal'.*biaxial"),
        ('file = "optics.dat"', TABLE_2, "name the layout"),
        ("file.biaxial = 3", TABLE_2, "not the name of a file"),
        ('file.biaxial = "optics.dat"\nKb_transverse = [1]', TABLE_2, "Keep one"),
        ('file.biaxial = "optics.dat"', "0 30 60\n1 1\n0.9 1.1\n", "3 points need 6 values, but 4 follow"),
        ('file.biaxial = "optics.dat"', "30 0\n1 1\n1 1\n", "must rise"),
        ('file.biaxial = "optics.dat"', "0 95\n1 1\n1 1\n", "95 deg is out of range"),
        ('file.biaxial = "optics.dat"', "0 30\n1 1\n1 1.O\n", r"line 3: '1\.O' is not a number"),
        (
            'file.optical_map = "optics.dat"',
            TABLE_5.rsplit("\n", 2)[0],
            "5 by 10 points need 50 values, but 40",
        ),
        ('file.optical_map = "optics.dat"', "5 15\n", "need 2 values, but 0"),
        ('file.modifier_table = "optics.dat"', " ".join(map(str, range(51))) + "\n1" * 51, "Give 1 to 50"),
        ("Kb_map = [[1, 1], [1]]", "", "rows differ in length"),
        ('[components.pump]\ntype = "Pump"\nfile.biaxial = "optics.dat"', TABLE_2, "reads no data file"),
    ],
    ids=range(14),
)
def test_a_mistake_is_named_with_its_place(scenario, lines, content, words):
    with pytest.raises(InputError, match=rf"rig\.toml, line \d+, components\..*{words}"):
        load_scenario(scenario(lines, content))


@pytest.mark.parametrize(
    ("name", "written", "si"),
    [
        ("test_flow", "72 kg/(h m2)", 0.02),
        ("FR_UL", "18 kJ/(h m2 K)", 5.0),
        ("a2", "0.036 kJ/(h m2 K2)", 0.01),
        ("a3", "23.04 kJ s/(h m3 K)", 6.4),
        ("a_radiation", "3.6e-8 kJ/(h m2 K4)", 1e-8),
        ("K2", "0.1404 kJ/(h K)", 0.039),
        ("K3", "3.06e-8 kJ/(h K4)", 8.5e-9),
        ("sky_allowance", "3 K", 3.0),
    ],
)
def test_the_units_of_a_trnaus_deck_are_understood(scenario, name, written, si):
    assert values_of(scenario(f'{name} = "{written}"'))[name] == pytest.approx(si, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("given", "K_sky"), [({}, 0.5), ({"collector.Kd": 0.7}, 0.7), ({"collector.diffuse": "given"}, 0.91)]
)
def test_optics_from_a_file_decide_the_diffuse_modifiers_unless_the_user_gives_these(write, given, K_sky):
    overrides = {"collector.file.modifier_table": str(write("half.dat", "0 90\n0.5 0.5\n"))} | given
    series = simulate("pumped-dhw", days=1, overrides=overrides).timeseries
    assert series["collector.K_sky"].iloc[-1] == pytest.approx(K_sky)
