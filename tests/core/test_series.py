from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarfmu.core.record import blank
from solarfmu.core.series import Series
from solarfmu.master.compiled.input_series import InputSeries, mean_over

TIMES, VALUES = np.array([10.0, 20.0, 40.0]), np.array([1.0, 3.0, 1.0])


def feed_of(series):
    boundary = blank(InputSeries)
    boundary.times, boundary.numbers = series.times.ctypes.data, series.columns["x"].ctypes.data
    boundary.count, boundary.held, boundary.repeats = len(series.times), series.held, series.repeats
    return boundary


def at_once(series, edges):
    return series.means(["x"], edges)[:, 0]


def step_by_step(series, edges):
    boundary = feed_of(series)
    return np.array([mean_over(boundary, *step) for step in pairwise(edges)])


each_way = pytest.mark.parametrize("means_of", [at_once, step_by_step])


@pytest.mark.parametrize(
    ("shape", "edges", "means"),
    [
        ({}, [10, 15, 30, 40], [1.5, (2.5 * 5 + 2.5 * 10) / 15, 1.5]),
        ({}, [-10, 0, 20, 60, 70], [1, 1.5, 1.5, 1]),
        ({"held": True}, [0, 15, 25, 50], [1, 2, (3 * 15 + 10) / 25]),
        ({"repeats": True}, [-20, -15, 100, 105], [1.5, (4 * 60 - 7.5) / 115, 1.5]),
        ({"held": True, "repeats": True}, [35, 45, 3045], [2, 7 / 3]),
    ],
)
@each_way
def test_means_are_those_worked_out_on_paper(means_of, shape, edges, means):
    series = Series(TIMES, {"x": VALUES}, **shape)
    assert means_of(series, np.array(edges, float)) == pytest.approx(means)


@given(st.lists(st.tuples(st.integers(-200, 200), st.integers(1, 70))), st.booleans(), st.booleans())
def test_the_loop_may_ask_for_steps_in_any_order(steps, held, repeats):
    series = Series(TIMES, {"x": VALUES}, held, repeats)
    boundary = feed_of(series)
    for start, length in steps:
        edges = np.array([start, start + length], float)
        assert mean_over(boundary, *edges) == pytest.approx(at_once(series, edges)[0])


@given(st.lists(st.integers(-200, 200), min_size=3, max_size=9, unique=True), st.booleans(), st.booleans())
def test_the_integral_does_not_depend_on_the_steps(edges, held, repeats):
    series, edges = Series(TIMES, {"x": VALUES}, held, repeats), np.sort(edges) * 0.7
    parts, whole = series.means(["x"], edges)[:, 0], series.means(["x"], edges[[0, -1]])[0, 0]
    assert parts @ np.diff(edges) == pytest.approx(whole * (edges[-1] - edges[0]))
    assert parts.min() >= 1 and parts.max() <= 3


@each_way
def test_a_ramp_that_repeats_is_a_sawtooth(means_of):
    series = Series(np.array([0.0, 10.0]), {"x": np.array([0.0, 4.0])}, repeats=True)
    assert means_of(series, np.arange(0.0, 35.0, 5.0)) == pytest.approx([1, 3] * 3)


@each_way
def test_a_constant_is_exact(means_of):
    series = Series(TIMES * 1e6, {"x": np.full(3, 0.1)})
    assert set(means_of(series, np.arange(0.0, 5e7, 7777.7))) == {0.1}
