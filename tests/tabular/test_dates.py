import numpy as np
import pytest

from solarfmu.errors import InputError
from solarfmu.tabular.dates import column_times
from solarfmu.tabular.table import read_table

EXPECTED = np.array(["2025-03-04T23:30", "2025-03-05T00:00"], "datetime64[ms]")


def times(*cells, pattern=None):
    return column_times(cells, lambda row: f"line {row + 2}", pattern)


@pytest.mark.parametrize(
    "cells",
    [
        ("2025-03-04 23:30", "2025-03-05 00:00"),
        ("2025-03-04T23:30:00.000", "2025-03-05T00:00:00.000"),
        ("2025-03-04 23:30:00,000", "2025-03-05 00:00:00,000"),
        ("2025-03-04 23:30", "2025-03-04 24:00"),
        ("2025/03/04 23:30", "2025/03/05"),
        ("2025 3 4 23 30", "2025 3 4 24 0"),
        ("202503042330", "2025030500"),
        ("20250304:2330", "20250305:0000"),
        ("04.03.2025 23:30", "05.03.2025 00:00"),
        ("4.3.25  23:30:00", "5.3.25  0:00:00"),
        ("04.03.2025, 23:30", "05.03.2025, 00:00"),
        ("04/03/2025 23:30", "05/03/2025 00:00"),
        ("3/4/2025 11:30 PM", "3/5/2025 12:00 AM"),
        ("3/4/2025 11:30\u202fpm", "3/5/2025 12:00\u202fam"),
        ("04-Mar-2025 23:30:00", "05-Mar-2025"),
        ("March 4, 2025 23:30", "March 5, 2025 00:00"),
    ],
)
def test_spellings(cells):
    read = times(*cells)
    np.testing.assert_array_equal(read.values, EXPECTED)
    assert not read.utc


@pytest.mark.parametrize(
    "cells",
    [
        ("2025-03-04T23:30Z", "2025-03-05T00:00Z"),
        ("2025-03-05 00:30+01:00", "2025-03-05 02:00+02:00"),
        ("2025-03-04 23:30:00 UTC", "2025-03-05 00:00:00 UTC"),
    ],
)
def test_times_with_a_zone_become_utc(cells):
    read = times(*cells)
    np.testing.assert_array_equal(read.values, EXPECTED)
    assert read.utc


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("03/04/2025 10:00", "03/04/2025 10:01"), "line 2: .* day or the month first"),
        (("2025-03-04 10:00", "2025-02-30 10:00"), "line 3: '2025-02-30 10:00' is not a date"),
        (("2025-03-04 10:00", ""), "line 3: '' is not a date"),
        (("2025-03-04 10:00", "now"), "line 3: 'now' is not a date"),
        (("45720.5", "45720.6"), "line 2: '45720.5' is not a date.*count of days"),
        (("2025-03-04 10:00Z", "2025-03-04 10:01"), "line 3: .* time zone"),
        (("2025-03-04 10:00", "2025-03-04 10:01+01:00"), "line 3: .* time zone"),
    ],
)
def test_a_doubtful_time_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        times(*cells)


def test_a_pattern_settles_the_order():
    assert times("04/03/2025 23:30", pattern="%d/%m/%Y %H:%M").values == EXPECTED[0]


def test_date_and_clock_in_two_columns(write):
    table = read_table(write("t.csv", "Date;Time\n04.03.2025;23:30\n05.03.2025;00:00\n"), ["date"])
    np.testing.assert_array_equal(table.times("date", "time").values, EXPECTED)
