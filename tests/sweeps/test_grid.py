"""Lists of values, and the mistakes that are found before anything runs."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarfmu import InputError
from solarfmu.cli import main
from solarfmu.sweeps import sweep
from solarfmu.sweeps.values import as_numbers, split_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("200L, 300 L", ["200L", "300 L"]),
        ("0,5kW", ["0", "5kW"]),
        ("[1,2],[3,4]", ["[1,2]", "[3,4]"]),
        ("\"Madison, WI.epw\",o'hare.epw,d'or.epw", ['"Madison, WI.epw"', "o'hare.epw", "d'or.epw"]),
        (r"C:\data\a.epw,../b.epw", [r"C:\data\a.epw", "../b.epw"]),
        ("06:30,22:00", ["06:30", "22:00"]),
        ("100L..300L:3,1m3", ["100 L", "200 L", "300 L", "1m3"]),
        ("-10..10 degC:3", ["-10 degC", "0 degC", "10 degC"]),
        ("0.1..0.3:3", ["0.1", "0.2", "0.3"]),
    ],
)
def test_values_are_split(text, values):
    assert split_values(text) == values


@given(st.integers(-999, 999), st.integers(1, 50), st.integers(2, 40))
def test_a_range_is_evenly_spaced(first, stride, count):
    expected = [first + stride * i for i in range(count)]
    numbers, unit = as_numbers(split_values(f"{first}..{expected[-1]}kg/h:{count}"))
    assert (numbers, unit) == (pytest.approx(expected, abs=1e-9), "kg/h")


def test_charts_place_quantities_in_one_unit_and_names_nowhere():
    assert as_numbers(["200 L", "0.5 m3", 0]) == (pytest.approx([200, 500, 0]), "L")
    assert as_numbers([1, 2.5]) == ([1, 2.5], "")
    for names in (["miami", "1"], ["2019_tmy.epw", "2020_tmy.epw"], ["1 m", "1 s"]):
        assert as_numbers(names) is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing is varied"),
        ("--vary store.volume", "write NAME=V1,V2"),
        ("--vary store.volume=200L,,300L", "a value is empty"),
        ("--vary store.volume=200,300L", "200 has no unit"),
        ("--vary store.volume=200L,200L", "twice"),
        ("--vary store.volume=1L..5L", "FIRST..LAST:COUNT"),
        ("--vary stor.volume=200L,300L", "Did you mean 'store'"),
        ("--vary store.volum=200L,300L", "Did you mean 'volume'"),
        ("--vary store.volume=200L,300kg", "does not convert"),
        ("--vary store.nodes=1,2 --vary store.volume=200L,-1L", "out of range"),
        ("--vary collector.tilt=20,30", "needs its unit"),
        ("--vary weather=miami,nowhere.epw", "no weather file"),
        ("--vary weather=miami --weather miami", "both varied and set"),
        ("--vary store.nodes=1 --vary store.nodes=2", "varied twice"),
        ("--vary store.hx.1.UA=1 --vary components.store.hx[1].UA=2", "the same setting"),
        ("--vary store.nodes=1,2 --jobs 0", "1 or more"),
        ("--vary store.volume=1..9L:999999999999", "limit is 10,000"),
        ("--vary store.volume=1..9L:101 --vary store.nodes=1..100:100", "101 × 100 cases"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(arguments, message, tmp_path, capsys):
    assert main(["sweep", "pumped-dhw", *arguments.split(), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("values", "message"), [("200 L", "not a list"), ([], "no values"), (itertools.count(), "limit")]
)
def test_python_values_are_checked(values, message):
    with pytest.raises(InputError, match=message):
        sweep("pumped-dhw", {"store.volume": values})
