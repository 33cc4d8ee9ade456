"""The comparisons with measurements come out as docs/validation.md says."""

import importlib
from pathlib import Path

import pytest

import solarfmu

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "words", ["[Graz", "[Condat", "[Uncovered", "[Store", "[Heat pump", "Pipe of", "TRNSYS, a year"]
)
@pytest.mark.slow
def test_each_aim_is_met_or_missed_as_stated(words, data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    validation = importlib.import_module("validation")
    stated = [line.split("|")[-2].strip() for line in validation.stated_lines(words)]
    assert [row.verdict for row in validation.COMPARISONS[words]()] == stated and any(stated)


def test_the_regression_says_where_re_simulation_does_much_better(data):
    plain = {"fit.refine": False}
    condat = solarfmu.fit(ROOT / "docs/lab/condat.toml", data / "tracker", overrides=plain)
    assert sum("Fit again with --refine" in note for note in condat.warnings) == 1
    assert solarfmu.fit(ROOT / "docs/lab/graz.toml", data / "collector").warnings == []
