import io

import numpy as np
import pandas as pd
import pytest

from solarfmu.results.timeseries_csv import timeseries_csv


def test_numbers_of_any_size_keep_seven_digits_and_times_twelve():
    random = np.random.default_rng(1)
    numbers = random.normal(size=1000) * 10.0 ** random.integers(-40, 40, 1000)
    numbers[:6] = 0.0, 1.0, -250.0, 1e7, 0.1 + 0.2, 5e-324
    seconds = 3e9 + np.arange(1000) / 4
    index = pd.date_range("2001-01-01", periods=1000, freq="h", name="time")
    text = timeseries_csv(pd.DataFrame({"time_s": seconds, "x": numbers}, index)).decode()
    assert text.splitlines()[:3] == [
        "time,time_s,x",
        "2001-01-01T00:00:00,3000000000,0",
        "2001-01-01T01:00:00,3000000000.25,1",
    ]
    read = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    assert read["time_s"].tolist() == seconds.tolist()
    assert read["x"].tolist() == pytest.approx([float(f"{x:.7g}") for x in numbers], rel=1e-15, abs=0)
