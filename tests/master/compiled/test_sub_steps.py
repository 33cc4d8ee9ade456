"""The master divides a step where it would err, on tiny FMUs whose answers are known."""

import math

import numpy as np
import pytest
from tiny_systems import RING, link, ref, run

from solarfmu.core.series import Series
from solarfmu.master.system import BoundaryCondition, Clock, Solver, System

VARYING = {"abilities": 'canHandleVariableCommunicationStepSize="true"'}
HOURS = Clock(3600.0, 3)
RAMP = Series(np.array([0.0, 1e5]), {"x": np.array([0.0, 1e5])})


def filling(member, level, tank=VARYING, **solver):
    """The tank fills at a rate of 1 while it is below the level. Both are in seconds."""
    members = [member("tank", tank), member("switch", VARYING, threshold=level), member("clock", VARYING)]
    links = [link("tank.integral", "switch.u"), link("switch.below", "tank.u")]
    return System(members, links, [BoundaryCondition(RAMP, "x", ref("clock.u"))], Solver(**solver))


@pytest.mark.parametrize(("resolution", "piece"), [(600, 225), (60, 28.125)])
@pytest.mark.parametrize("level", [1000, 5000, 7300])
def test_a_switch_is_placed_within_half_the_resolution(member, level, resolution, piece):
    system = filling(member, level, resolution=resolution)
    recording, filled, clock = run(system, "tank.integral", "clock.integral", clock=HOURS)
    assert abs(filled[-1] - level) <= piece
    assert clock == pytest.approx([t**2 / 2 for t in (3600, 7200, 10800)])  # one with no link went back too
    assert recording.steps == 3 < recording.sub_steps
    assert recording.times.tolist() == [0, 3600, 7200, 10800] and not recording.warnings


def test_a_fixed_step_is_never_divided(member):
    recording, filled = run(filling(member, 5000, fixed_step=True), "tank.integral", clock=HOURS)
    assert (filled, recording.sub_steps, recording.warnings) == ([3600, 3600, 7200], 3, ())  # it waits a step


def test_a_step_within_the_resolution_is_taken_whole(member):
    recording, filled = run(filling(member, 1000), "tank.integral", clock=Clock(600.0, 3))
    assert (filled, recording.sub_steps) == ([600, 600, 1200], 3)


@pytest.mark.parametrize("tank", [{}, VARYING | {"restorable": False}], ids=["one step size", "no state"])
def test_an_fmu_that_forbids_division_runs_and_is_named(member, tank):
    recording, filled = run(filling(member, 5000, tank), "tank.integral", clock=HOURS)
    assert recording.sub_steps == 3 and filled[-1] in (3600, 7200)
    assert "could not be divided, as tank cannot" in recording.warnings[0]


@pytest.mark.parametrize("max_flips", [1, 2, 3, 4])
def test_a_controller_that_undoes_its_cause_is_on_for_half_the_time_whatever_max_flips(member, max_flips):
    members = [member("plant", VARYING), member("switch", VARYING, threshold=0.5)]
    links = [link("plant.y", "switch.u"), link("switch.below", "plant.u")]
    _, on = run(System(members, links, solver=Solver(max_switches=max_flips)), "plant.integral", clock=HOURS)
    assert on == [1800, 3600, 5400]


def test_a_temperature_that_closes_a_loop_is_followed_while_it_moves(member):
    """dT/dt = (50 K − T) / 1 h, by implicit Euler steps. Whole hours are 6.6 K off after the first."""
    fmu = VARYING | {"integral": 'unit="K"'}
    members = [member("a", fmu, gain=-1 / 3600, bias=50 / 3600), member("b", fmu)]
    links = [link("a.y", "b.u"), link("b.integral", "a.u")]
    recording, T = run(System(members, links), "b.integral", clock=Clock(3600.0, 24))
    assert T == pytest.approx(50 * -np.expm1(-np.arange(1, 25)), abs=1.2)  # 50 K × 450 s / (2 e × 1 h)
    assert recording.sub_steps < 24 + 4 * 7


def test_a_step_is_halved_until_its_loop_closes(member):
    """Over dt, x = x0 + dt (1 + x²) / 100 s has no root above 50 s. The true x is tan(t / 100 s)."""
    members = [member("a", VARYING, gain=0, bias=0.01, square=0.01), member("b", VARYING)]
    system = System(members, [link("a.y", "b.u"), link("b.integral", "a.u")])
    recording, x = run(system, "b.integral", clock=Clock(60.0, 1))
    first = (1 - math.sqrt(1 - 4 * 0.3 * 0.3)) / 0.6
    assert x == pytest.approx([(1 - math.sqrt(1 - 4 * 0.3 * (0.3 + first))) / 0.6])
    assert (recording.sub_steps, recording.unconverged_steps) == (2, 0)


def test_a_loop_with_no_solution_at_any_length_is_not_halved_for_ever(member):
    system = System([member("a", VARYING, bias=1.0), member("b", VARYING)], RING)
    recording, _ = run(system, "a.y", clock=Clock(60.0, 100))
    assert recording.unconverged_steps == 100 and recording.sub_steps < 120


def test_a_discarded_step_is_taken_in_pieces(member):
    system = System([member("a", VARYING, longest=20.0), member("b", VARYING)], RING[:1])
    recording, a, b = run(
        System(system.components, system.links, [BoundaryCondition(RAMP, "x", ref("a.u"))]),
        *("a.integral", "b.integral"),
        clock=Clock(60.0, 2),
    )
    assert a == b == pytest.approx([1800, 7200])
    assert (recording.sub_steps, recording.unconverged_steps) == (8, 0)


def test_after_a_request_to_end_the_others_finish_the_step(member):
    system = filling(member, 1000)
    members = [*system.components, member("last", VARYING, u=1.0, end_at=500.0)]
    recording, last, clock = run(
        System(members, system.links, system.boundaries), "last.integral", "clock.integral", clock=HOURS
    )
    assert (last, clock) == ([500], [pytest.approx(3600**2 / 2)])
    assert "last asked to end the run" in recording.warnings[0]
