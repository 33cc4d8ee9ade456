"""The tariff, the boost and the sterilisation work together, in a climate that needs all three."""

import pytest

from solarfmu import simulate


@pytest.fixture(scope="module")
def winter():
    overrides = {"simulation.record": "5 min", "load.daily_energy": "45 MJ"}
    return simulate("off-peak", weather="sand-point", days=30, overrides=overrides).timeseries


def test_the_lower_element_runs_only_off_peak_or_to_sterilise(winter):
    hour = (winter["time_s"] - 1) % 86400 / 3600
    heating = winter["store.heater[1].Q_flow (W)"] > 0
    assert heating.any()
    assert not (heating & (hour > 6) & (hour < 23) & (winter["steriliser.signal"] == 0)).any()


def test_the_upper_element_starts_at_most_once_a_day(winter):
    heating = winter["store.heater[2].Q_flow (W)"] > 0
    starts = (heating & ~heating.shift(fill_value=False)).groupby((winter["time_s"] - 1) // 86400).sum()
    assert starts.max() == 1


def test_the_store_is_sterilised_every_week(winter):
    hot = winter["time_s"][winter["store.sensor[3].T (degC)"] >= 60]
    gaps = hot.diff().dropna()
    assert (gaps > 86400).sum() == 3
    assert gaps.max() < 7.2 * 86400
