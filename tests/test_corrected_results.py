"""Stored results of a release that were wrong. Their files stay as they are.

conftest.py runs the release's own tests with the wrong formula put back, which shows that nothing else has
changed. Here today's formula runs, and the size of the correction is bounded.
"""

import json
from pathlib import Path

import pytest

from solarfmu import simulate

RELEASE = Path(__file__).with_name("released") / "0.1.0-ed7dba5"


def test_the_shade_between_rows_takes_a_little_more_light_than_it_did():
    today = simulate(RELEASE / "system.toml").summary
    stored = json.loads((RELEASE / "summary.json").read_bytes())
    assert 0.997 < today["irradiation_kWh_m2"] / stored["irradiation_kWh_m2"] < 1
    assert today["energy_kWh"] == pytest.approx(stored["energy_kWh"], rel=0.005, abs=0.01)
    assert today["warnings"] == stored["warnings"]
