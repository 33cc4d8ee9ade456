import pytest
from rig import Rig, kelvin

HOUR, DAY = 3600.0, 86400.0
# None of these divides the delays below.
awkward_steps = pytest.mark.parametrize("dt", [77.0, 701.0, 3299.0])


def signals(rig, dt, until, inputs=lambda time: {}):
    """The start of each step up to `until`, and its signal."""
    history = []
    while rig.time < until:
        start = rig.time
        history.append((start, rig.step(dt, inputs(start))["signal"]))
    return history


def share_within(start, dt, *spans):
    return sum(max(min(start + dt, end) - max(start, begin), 0) for begin, end in spans) / dt


def assert_on_during(history, dt, *spans):
    assert [signal for _, signal in history] == pytest.approx(
        [share_within(t, dt, *spans) for t, _ in history]
    )


def test_the_differential_controller_has_hysteresis():
    rig = Rig("DifferentialController", {"dT_on": 6, "dT_off": 2, "T_lower": 300})
    seen = [rig.step(60, {"T_upper": 300 + dT})["signal"] for dT in (0, 5.9, 6, 3, 2, 1.9, 3, 5.9, 7)]
    assert seen == [0, 0, 1, 1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize("name", ["T_lower", "T_check1", "T_check2"])
def test_each_limit_stops_the_differential_controller(name):
    rig = Rig("DifferentialController", {f"{name}_max": kelvin(70), "T_upper": kelvin(120)})
    assert [rig.step(60, {name: kelvin(T)})["signal"] for T in (69, 70.1, 69)] == [1, 0, 1]


@pytest.mark.parametrize(("action", "sign"), [("heating", -1), ("cooling", 1)])
def test_the_thermostat_has_a_dead_band(action, sign):
    rig = Rig("Thermostat", {"action": action, "T_set": 300, "dead_band": 3})
    assert [rig.step(60, {"T": 300 + sign * away})["signal"] for away in (2, 3.1, 0.1, 0, 2)] == [
        0,
        1,
        1,
        0,
        0,
    ]


@awkward_steps
def test_the_time_switch_keeps_its_week(dt):
    periods = {
        **{"period[1].start": 22 * HOUR, "period[1].end": 6.5 * HOUR, "period[1].days": "friday"},
        **{"period[2].start": 5 * HOUR, "period[2].end": 8 * HOUR, "period[2].days": "weekends"},
        **{"period[3].start": 12 * HOUR, "period[3].end": 12.1 * HOUR, "period[3].days": "weekdays"},
    }
    history = signals(Rig("TimeSwitch", periods, start=4 * DAY), dt, 8 * DAY)
    friday_night = (4 * DAY + 22 * HOUR, 5 * DAY + 8 * HOUR)  # runs into Saturday's period
    noons = [(day * DAY + 12 * HOUR, day * DAY + 12.1 * HOUR) for day in (4, 7)]
    assert_on_during(history, dt, friday_night, (6 * DAY + 5 * HOUR, 6 * DAY + 8 * HOUR), *noons)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"operation": "and"}, 0.25),
        ({"operation": "or"}, 0.5),
        ({"operation": "product"}, 0.125),
        ({"operation": "or", "input[1].invert": True}, 0.75),
        ({"operation": "and", "inputs": 3}, 0.0),
        ({"inputs": 1, "input[1].invert": True}, 0.75),
    ],
)
def test_logic(values, expected):
    rig = Rig("Logic", {"input[1].signal": 0.25, "input[2].signal": 0.5, **values})
    assert rig.step(60)["signal"] == expected


def test_the_set_point_follows_any_signal():
    rig = Rig("SetPointSwitch", {"T_off": 320, "T_on": 340})
    assert [rig.step(60, {"signal": signal})["T"] for signal in (0, 0.2, 1, 0)] == [320, 340, 340, 320]


@awkward_steps
def test_the_delay_lasts_exactly_and_is_cancelled(dt):
    rig = Rig("DelayTimer", {"delay": 2 * HOUR})
    assert rig.step(dt)["signal"] == 1
    history = signals(rig, dt, 5 * HOUR, lambda _: {"trigger": 1})
    assert_on_during(history, dt, (dt + 2 * HOUR, DAY))
    assert [rig.step(dt, {"trigger": trigger})["signal"] for trigger in (0, 1, 0, 1)] == [1, 0, 1, 0]


@awkward_steps
def test_a_timed_boost_lasts_exactly(dt):
    rig = Rig("BoostOverride", {"mode": "timed", "duration": 2 * HOUR})
    history = signals(rig, dt, 6 * HOUR, lambda time: {"T": kelvin(40 if time == 2 * dt else 50)})
    assert_on_during(history, dt, (2 * dt, 2 * dt + 2 * HOUR))


@awkward_steps
def test_a_timed_boost_starts_again_while_the_water_is_cold(dt):
    rig = Rig("BoostOverride", {"mode": "timed", "duration": 1000, "T": kelvin(40)})
    assert_on_during(signals(rig, dt, 3 * HOUR), dt, (0, DAY))


@awkward_steps
def test_a_one_shot_boost_is_locked_out_until_midnight(dt):
    rig = Rig("BoostOverride", {"mode": "one_shot", "T": kelvin(40)})
    history = signals(rig, dt, DAY + 4 * HOUR, lambda t: {"Q_flow_booster": 2000 * (2 * dt <= t < 5 * dt)})
    assert_on_during(history, dt, (0, 5 * dt), (DAY, 2 * DAY))


@awkward_steps
def test_a_one_shot_request_lapses_at_midnight(dt):
    rig = Rig("BoostOverride", {"mode": "one_shot"}, start=20 * HOUR)
    history = signals(rig, dt, DAY + 4 * HOUR, lambda time: {"T": kelvin(40 if time == 20 * HOUR else 50)})
    assert_on_during(history, dt, (20 * HOUR, DAY))


@awkward_steps
def test_sterilisation_starts_after_its_period_and_holds(dt):
    rig = Rig("SterilisationController", {"period": 10 * HOUR, "hold_time": HOUR})
    hot = dt * round(12 * HOUR / dt)
    cool_again = dt * round(16 * HOUR / dt)
    history = signals(rig, dt, 28 * HOUR, lambda time: {"T": kelvin(61 if hot <= time < cool_again else 50)})
    assert_on_during(history, dt, (10 * HOUR, hot + HOUR), (cool_again + 10 * HOUR, 2 * DAY))


def test_a_break_in_the_hold_starts_it_again():
    rig = Rig("SterilisationController", {"period": 0, "hold_time": 1500})
    seen = [rig.step(600, {"T": kelvin(T)})["signal"] for T in (50, 61, 61, 59, 61, 61, 61, 61)]
    assert seen == [1, 1, 1, 1, 1, 1, 0.5, 0]


def test_a_store_that_the_sun_heats_is_not_sterilised():
    rig = Rig("SterilisationController", {"period": DAY})
    history = signals(rig, HOUR, 5 * DAY, lambda time: {"T": kelvin(61 if time % DAY == 14 * HOUR else 40)})
    assert not any(signal for _, signal in history)


@pytest.mark.parametrize("dt", [60, 420, 3600])
def test_a_radiation_controller_runs_on_for_the_stop_delay(dt):
    rig = Rig("RadiationController", {"G_on": 100.0, "stop_delay": 600.0})
    assert [rig.step(dt, {"G": G})["signal"] for G in (99, 101)] == [0, 1]
    assert sum(rig.step(dt, {"G": 50})["signal"] for _ in range(20)) * dt == pytest.approx(600.0)


def test_strong_sunlight_goes_to_the_priority_store_until_that_is_full():
    rig = Rig("RadiationController")
    course = [(300, 40, 0), (500, 40, 1), (500, 59, 1), (500, 60, 0), (500, 59, 0), (500, 57, 1), (0, 40, 0)]
    for G, celsius, priority in course:
        assert rig.step(60, {"G": G, "T_priority": kelvin(celsius)})["priority"] == priority


def test_frost_protection_has_its_own_hysteresis_and_overrules_the_limits():
    values = {"frost_protection": True, "T_check1": kelvin(99), "T_lower": kelvin(40)}
    rig = Rig("DifferentialController", values)
    seen = [rig.step(60, {"T_upper": kelvin(T)})["signal"] for T in (5, 3.9, 6.9, 7, 5, -10)]
    assert seen == [0, 1, 1, 0, 0, 1]
    # Having run against frost, it still needs dT_on to collect.
    assert rig.step(60, {"T_check1": kelvin(40), "T_upper": kelvin(44)})["signal"] == 0
