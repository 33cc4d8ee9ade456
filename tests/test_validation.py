"""Each figure of the comparisons with measurements and other programs is what docs/validation.md states."""

import re
from importlib.util import find_spec

import pytest
from comparisons import COMPARISONS, Figure, Row
from openmodelica import needs_library, needs_omc
from stated import NUMBER, ROOT, agrees
from validation import HEAD, PAGE, line_of, stated_lines

import solarfmu

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VALUE = rf"(?<=[ *]){NUMBER}"  # not a target, which follows a bracket
TOOLS = {
    "SAM, a year": [pytest.mark.skipif(not find_spec("PySAM"), reason="NREL-PySAM is not installed")],
    "IBPSA's, a year": [needs_omc, needs_library("Modelica", "IBPSA")],
}


def split(line):
    """A line of the table without its figures' values, and those values."""
    *before, figures, verdict, _ = line.split("|")
    return [*before, re.sub(VALUE, "", figures), verdict], re.findall(VALUE, figures)


def is_as_stated(row, line):
    """Whether the words, targets and verdict are the same, and each figure agrees."""
    words, values = split(line)
    return words == split(line_of(row))[0] and all(
        agrees(figure.value, value, figure.missed) for figure, value in zip(row.figures, values, strict=True)
    )


@pytest.mark.slow
@pytest.mark.parametrize("words", [pytest.param(words, marks=TOOLS.get(words, ())) for words in COMPARISONS])
def test_each_figure_is_as_stated(words, request):
    if words not in TOOLS:
        request.getfixturevalue("data")
    pairs = list(zip(COMPARISONS[words](), stated_lines(words), strict=True))
    assert pairs and [(row, line) for row, line in pairs if not is_as_stated(row, line)] == []


def test_each_row_of_the_table_belongs_to_one_comparison():
    assert HEAD in PAGE.read_text(encoding="utf-8")
    assert [line for words in COMPARISONS for line in stated_lines(words)] == stated_lines("")


@pytest.mark.parametrize(
    ("change", "accepted"),
    [
        ({}, True),
        ({"draw": 2.07, "sensors": 2.13}, True),
        ({"electricity": -8.63}, True),
        ({"draw": 2.1}, False),
        ({"draw": -2.0}, False),
        ({"draw": float("nan")}, False),
        ({"sensors": 2.3}, False),
        ({"electricity": -8.76}, False),
        ({"electricity": -87.0}, False),
        ({"electricity": -6.0}, False),
        ({"target": 6}, False),
    ],
    ids=str,
)
def test_a_changed_figure_is_noticed_whether_it_is_met_missed_or_without_a_target(change, accepted):
    line = "| A | B | C | draw +2.0 % (3), electricity **−8.7 %** (5), sensors 2.2 K | **missed** |\n"
    found = {"draw": 2.0, "electricity": -8.7, "target": 5, "sensors": 2.2} | change
    figures = [
        Figure("draw", found["draw"], 3),
        Figure("electricity", found["electricity"], found["target"]),
        Figure("sensors", found["sensors"], None, ".1f", "K"),
    ]
    assert is_as_stated(Row("A", "B", "C", figures), line) == accepted


@pytest.mark.slow
def test_the_regression_says_where_re_simulation_does_much_better(data):
    plain = {"fit.refine": False}
    condat = solarfmu.fit(ROOT / "docs/lab/condat.toml", data / "tracker", overrides=plain)
    assert sum("Fit again with --refine" in warning for warning in condat.warnings) == 1
    graz = solarfmu.fit(ROOT / "docs/lab/graz.toml", data / "collector")
    assert all(", the first at line" in warning for warning in graz.warnings)  # only of rejected rows
