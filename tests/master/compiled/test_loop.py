"""The master on tiny FMUs, whose answers are known."""

import math

import numpy as np
import pytest
from tiny_systems import RING, link, ref, run

from solarfmu.core.series import Series
from solarfmu.errors import InputError, SimulationError
from solarfmu.master.system import BoundaryCondition, Clock, FmuComponent, Solver, System


@pytest.mark.parametrize("gain", [0.5, 0.95, -0.9, -50.0, -3.0])
def test_a_linear_loop_reaches_its_fixed_point_in_every_step(member, gain):
    system = System([member("a", gain=gain, bias=2.0), member("b", bias=1.0)], RING)
    recording, y, integral = run(system, "a.y", "b.integral")
    fixed = (2.0 + gain) / (1 - gain)
    assert y == pytest.approx([fixed] * 3, rel=1e-7)
    assert integral == pytest.approx(np.array([10, 20, 30]) * y)  # so no repeated step was counted twice
    assert recording.unconverged_steps == 0


def test_a_member_may_feed_itself(member):
    system = System([member("a", gain=0.0, square=-1.0, bias=1.0)], [link("a.y", "a.u")])
    assert run(system, "a.y")[1] == pytest.approx([(math.sqrt(5) - 1) / 2] * 3)


def test_a_chain_is_stepped_once_and_in_order_however_it_is_listed(member):
    members = [member("c", bias=1.0), member("b", gain=2.0), member("a", bias=3.0)]
    _, y, steps = run(System(members, [link("b.y", "c.u"), link("a.y", "b.u")]), "c.y", "c.steps")
    assert (y, steps) == ([7.0] * 3, [1, 2, 3])


def test_steps_that_do_not_converge_are_counted_and_the_run_goes_on(member):
    members = [member("a", bias=1.0), member("b")]  # y = y + 1 has no solution
    recording, steps = run(System(members, RING, solver=Solver(max_passes=7)), "a.steps")
    assert (recording.steps, recording.unconverged_steps) == (3, 3)
    assert steps == [7, 14, 21]


@pytest.mark.parametrize("max_flips", [1, 2, 5])
def test_a_controller_that_keeps_flipping_is_held(member, max_flips):
    members = [member("plant"), member("switch", threshold=0.5)]
    links = [link("plant.y", "switch.u"), link("switch.below", "plant.u")]
    system = System(members, links, solver=Solver(max_switches=max_flips, fixed_step=True))
    recording, steps, on, y = run(system, "switch.steps", "switch.below", "plant.y")
    assert steps == [max_flips, 2 * max_flips, 3 * max_flips]
    assert on == [n % 2 for n in steps]
    assert y == on  # the plant has run with the state that was held
    assert recording.unconverged_steps == 0


def test_an_fmu_that_cannot_restore_its_state_is_stepped_once(member):
    members = [member("a", {"restorable": False}, gain=0.5, bias=1.0), member("b")]
    _, steps, y, integral = run(System(members, RING), "a.steps", "a.y", "a.integral")
    assert steps == [1, 2, 3]
    assert y == [1.0, 1.5, 1.75]
    assert integral == [0.0, 10.0, 25.0]


def ramp_into_a_loop(member, restorable):
    """b integrates a ramp, and a, which comes first, is given a guess at that."""
    ramp = Series(np.array([0.0, 1000.0]), {"x": np.array([0.0, 1000.0])})
    members = [member("a", {"restorable": restorable}), member("b")]
    links = [link("a.y", "b.n_in"), link("b.integral", "a.u")]
    system = System(members, links, [BoundaryCondition(ramp, "x", ref("b.u"))])
    return run(system, "a.y", "a.steps", clock=Clock(10.0, 12))[1:]


def test_a_smooth_value_is_foreseen_and_takes_one_pass(member):
    y, steps = ramp_into_a_loop(member, restorable=True)
    assert y == pytest.approx(50.0 * np.arange(1, 13) ** 2)
    assert steps[0] > 1 and set(np.diff(steps[4:])) == {1}


def test_an_fmu_that_cannot_restore_its_state_is_given_the_last_value_and_no_forecast(member):
    y, _ = ramp_into_a_loop(member, restorable=False)
    assert y == pytest.approx(50.0 * np.arange(12) ** 2)


def test_each_flip_back_to_a_settled_state_takes_one_pass(member):
    """The switch starts a nonlinear loop of a and b, whose value then turns the switch off."""
    members = [member("a", square=0.1, gain=0.3), member("b"), member("switch", threshold=0.1)]
    links = [link("switch.below", "a.bias"), *RING, link("b.y", "switch.u")]
    passes = []
    for switches in (1, 5):
        system = System(members, links, solver=Solver(max_switches=switches))
        _, y, steps = run(system, "a.y", "a.steps", clock=Clock(10.0, 1))
        assert y == pytest.approx([2.0])  # the smaller root of y = 1 + 0.3 y + 0.1 y²
        passes += steps
    assert passes[0] > 5 and passes[1] == passes[0] + 4


def test_integers_and_booleans_are_linked(member):
    members = [member("a", n_in=-(2**31) + 3, b_in=True), member("b"), member("c")]
    links = [link(f"{s}.{kind}_out", f"{t}.{kind}_in") for s, t in ("ab", "bc") for kind in "nb"]
    _, n, b, y = run(System(members, [*links, link("a.n_out", "c.u")]), "c.n_out", "c.b_out", "c.y")
    assert (n, b, y) == ([-(2**31)] * 3, [0] * 3, [-(2**31) + 2] * 3)


def test_a_link_scales_its_value_in_a_loop_too(member):
    links = [link("a.y", "b.u", 1.8, 32.0), link("b.y", "a.u", -1.0, 0.0)]
    assert run(System([member("a"), member("b")], links), "a.y")[1] == pytest.approx([-32 / 2.8] * 3)


def test_a_guess_stays_within_the_range_of_its_input(member):
    """y = 0.3 + y² / 2 + y / 5 has the roots 0.6 and 1, and only the first is in range."""
    bounded = {"u": 'min="0" max="0.7"'}
    members = [member("a", bounded, bias=0.3, gain=0.2, square=0.5), member("b", bounded)]
    assert run(System(members, RING), "a.y")[1] == pytest.approx([0.6] * 3)


def test_a_failing_fmu_is_named_with_its_message_filled_in(member):
    system = System([member("a", bias=1.25), member("b", fail_at=86400.0)], RING[:1])
    with pytest.raises(SimulationError) as error:
        run(system, "a.y", clock=Clock(3600.0, 48))
    assert str(error.value) == "b failed on day 2: u is 1.25 at 86400 s in step -7 of the run, 100% wrong."


def test_a_feed_gives_step_means_and_the_last_row_may_be_short(member):
    ramp = Series(np.array([0.0, 1000.0]), {"x": np.array([0.0, 1000.0])})
    system = System([member("a")], boundaries=[BoundaryCondition(ramp, "x", ref("a.u"))])
    recording, y, integral = run(system, "a.y", "a.integral", clock=Clock(10.0, 5, 100.0, 2))
    assert recording.times.tolist() == [100, 120, 140, 150]
    assert y == pytest.approx([115, 135, 145])
    assert integral == pytest.approx([(t**2 - 100**2) / 2 for t in (120, 140, 150)])


def test_a_run_longer_than_the_buffers_loses_no_step(member):
    ramp = Series(np.array([0.0, 1e6]), {"x": np.array([0.0, 1e6])})
    system = System([member("a")], boundaries=[BoundaryCondition(ramp, "x", ref("a.u"))])
    _, y = run(system, "a.y", clock=Clock(1.0, 300_000))
    assert np.allclose(y, np.arange(300_000) + 0.5, rtol=1e-9)


def test_too_many_members_are_refused(member):
    folder = member("a").folder
    with pytest.raises(InputError, match="257 components, and the limit is 256"):
        run(System([FmuComponent(f"m{i}", folder) for i in range(257)]))
