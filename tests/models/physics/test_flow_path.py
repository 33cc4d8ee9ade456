"""The closed forms of a node, whose series must meet the functions that they stand for."""

from decimal import Decimal, localcontext

import pytest

from solarfmu.models.physics.flow_path import exponential_weight, relax, response
from solarfmu.models.stores.stack.quick_exponential import decayed


@pytest.mark.parametrize("x", [1e-9, 0.000999, 0.001, 0.00999, 0.01, 0.0999, 0.1, 1.0, 39.9, 40.1, 1e3])
def test_each_is_exact_on_both_sides_of_its_series(x):
    with localcontext(prec=60):
        X = Decimal(x)
        reached = 1 - (-X).exp()
        weight, at_end, in_mean = 1 / X - 1 / (X.exp() - 1), reached / X, (1 - reached / X) / X
    assert decayed(x) == pytest.approx(float(reached), rel=1e-15, abs=0)
    assert exponential_weight(1.0, x) == pytest.approx(float(weight), rel=1e-14, abs=0)
    assert response(x, 2.0, 2.0) == pytest.approx((float(at_end), float(in_mean)), rel=1e-9, abs=0)


@pytest.mark.parametrize(("U", "C"), [(0.0, 0.0), (5e-324, 0.0), (0.0, 5e-324), (5e-324, 5e-324)])
def test_a_node_that_holds_and_passes_nothing_stays_as_it_is(U, C):
    assert relax(300.0, 350.0, 0.0, C, 0.0, U, 0.0, 60.0) == (300.0, 300.0)
