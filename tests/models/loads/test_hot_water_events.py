import csv

import pytest
from rig import Rig, kelvin

from solarfmu import InputError, simulate
from solarfmu.errors import SolarfmuError

# Qref in kWh, from the last row of table 1 in annex III of Regulation (EU) 814/2013
QREF = {"3xs": 0.345, "xxs": 2.1, "xs": 2.1, "s": 2.1, "m": 5.845}
QREF |= {"l": 11.655, "xl": 19.07, "xxl": 24.53, "3xl": 46.76, "4xl": 93.52}
SHOWER = {"draw[1].start": 25230, "draw[1].energy": 1.4 * 3.6e6, "draw[1].flow": 1e-4}
SHOWER |= {"draw[1].T_useful": kelvin(40)}


def day(values, celsius, dt=60, start=0.0, days=1):
    """kWh met, unmet and dumped, litres from the heater, and the steps with a flow."""
    rig = Rig("HotWaterEvents", values, start=start).set(
        {"T_mains": kelvin(10), "inlet.forward.T": kelvin(celsius)}
    )
    sums, steps = [0.0] * 4, {}
    for step in range(round(days * 86400 / dt)):
        rig.step(dt)
        now = [rig[name] / 3.6e6 for name in ("Q_flow", "Q_flow_unmet", "Q_flow_excess")] + [
            rig["outlet.m_flow"]
        ]
        sums = [total + dt * one for total, one in zip(sums, now, strict=True)]
        steps |= {step: now[3]} if now[3] else {}
    return *sums, steps


@pytest.mark.parametrize("step", ["1 min", "1 h"])
@pytest.mark.parametrize(("profile", "kWh"), QREF.items())
def test_each_eu_profile_delivers_its_reference_energy_from_a_hot_store(profile, kWh, step):
    store = {
        "type": "PlugFlowStore",
        "volume": "6 m3",
        "height": 2,
        "UA": 5,
        "T_start": "70 degC",
        "T_ambient": "20 degC",
    }
    scenario = {
        "weather": {"file": "none"},
        "components": {
            "store": store,
            "load": {"type": "HotWaterEvents", "profile": f"eu_{profile}", "T_mains": "10 degC"},
        },
        "circuits": {"tap": {"path": ["load", "store.port[1]", "load"]}},
    }
    summary = simulate(scenario, step=step, days=2).summary
    energy = summary["energy_kWh"]
    assert (energy["load"], energy["unmet"]) == pytest.approx((2 * kWh, 0), rel=1e-6, abs=1e-9)
    assert -energy["stored_change"] - energy["losses"] == pytest.approx(2 * kWh, rel=1e-6)
    assert summary["warnings"] == []


@pytest.mark.parametrize("profile", QREF)
def test_each_eu_profile_is_the_regulations_draw_by_draw(profile, data):
    with (data / "draws" / "eu-814-2013.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["profile"].lower() == profile]
    own = {}
    for i, row in enumerate(rows, 1):
        hours, minutes = map(int, row["start"].split(":"))
        own |= {
            f"draw[{i}].start": 3600 * hours + 60 * minutes,
            f"draw[{i}].flow": float(row["flow_L_min"]) / 6e4,
        }
        own |= {f"draw[{i}].energy": float(row["energy_kWh"]) * 3.6e6}
        own |= {f"draw[{i}].T_{key}": kelvin(float(row[f"T_{key}_degC"] or 0)) for key in ("useful", "peak")}
    for celsius in (30, 42):
        *bundled, steps = day({"profile": f"eu_{profile}"}, celsius, 300)
        *listed, own_steps = day(own, celsius, 300)
        assert bundled == pytest.approx(listed) and steps == pytest.approx(own_steps)


@pytest.mark.parametrize(
    ("profile", "gallons"), [("very_small", 10), ("low", 38), ("medium", 55), ("high", 84)]
)
def test_each_doe_pattern_draws_its_daily_volume(profile, gallons):
    values = {"profile": f"doe_{profile}", "tempering": False, "delay": 7 * 3600}
    assert day(values, 60, 900)[3] == pytest.approx(gallons * 3.785411784)


@pytest.mark.parametrize("dt", [7.3, 60, 3600, 43200])
def test_a_draw_is_exact_at_any_step(dt):
    met, unmet, dumped, litres, _ = day(SHOWER, 60, dt, days=3 if dt > 10 else 1)
    days = 3 if dt > 10 else 1
    assert (met, unmet, dumped, litres) == pytest.approx(
        (1.4 * days, 0, 0, days * 5040 / 4.18 / 50), abs=1e-9
    )


def test_a_draw_begins_within_its_step_and_runs_at_its_flow():
    """24.11 L at 6 L/min from 07:00:30."""
    assert day(SHOWER, 60)[4] == pytest.approx(
        {420: 0.05, 421: 0.1, 422: 0.1, 423: 0.1, 424: 3.1148 / 60}, rel=1e-4
    )
    assert day(SHOWER, 60, start=25260, days=0.5)[4] == {}


def test_water_below_the_useful_temperature_meets_nothing_and_a_missed_peak_is_unmet():
    assert day(SHOWER, 39)[:4] == pytest.approx((0, 1.4, 1.4 * 29 / 30, 5040 / 4.18 / 30))
    peaked = SHOWER | {"draw[1].T_peak": kelvin(55)}
    assert day(peaked, 50)[:3] == pytest.approx((1.4 * 40 / 45, 1.4 * 5 / 45, 0))


@pytest.mark.parametrize(
    ("tempering", "litres", "dumped"), [(True, 70, 0), (False, 100, 100 * 4.18 * 15 / 3600)]
)
def test_overlapping_volumes_are_served_at_the_set_temperature(tempering, litres, dumped):
    two = {
        f"draw[{i}].{key}": value
        for i in (1, 2)
        for key, value in (("volume", 0.05), ("flow", 1e-4), ("start", 86300))
    }
    found = day(two | {"tempering": tempering, "weekday": [1, 0, 0, 0, 0, 0, 0]}, 60, days=3)
    assert found[:4] == pytest.approx((100 * 4.18 * 35 / 3600, 0, dumped, litres))


def test_summer_time_neither_skips_nor_repeats_a_draw():
    calendar = {
        "calendar.summer_start": 7200,
        "calendar.summer_end": 86400 + 7200,
        "calendar.summer_shift": 3600,
    }
    assert day(SHOWER | calendar | {"draw[1].start": 9000}, 60, days=3)[0] == pytest.approx(3 * 1.4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"draw[1].volume": 0.1}, "keep one"),
        ({"draw[1].flow": 0}, "needs its flow"),
        ({"draw[1].T_useful": 100}, "T_useful or"),
        ({"draw[1].volume": 100, "draw[1].energy": 0}, "more than a day"),
    ],
)
def test_an_incomplete_draw_is_refused(change, words):
    with pytest.raises(SolarfmuError, match=words):
        Rig("HotWaterEvents", SHOWER | change)


def test_a_scenario_lists_draws_and_is_warned_of_none():
    draws = [
        {"start": "07:00", "volume": "40 L", "flow": "8 L/min"},
        {"start": "19:30", "volume": "60 L", "flow": "8 L/min"},
    ]
    load = {"type": "HotWaterEvents", "T_set": "50 degC", "T_mains": "10 degC"}

    def run(**more):
        return simulate({"extends": "pumped-dhw", "components": {"load": load | more}}, days=1).summary

    assert run(draw=draws)["energy_kWh"]["load"] == pytest.approx(100 * 4.18 * 40 / 3600)
    with pytest.warns(UserWarning, match="load has no draws"):
        run()
    with pytest.raises(InputError, match="draw"):
        run(draw=draws * 25)


@pytest.mark.parametrize("step", [600, 3600, 86400])
def test_what_is_left_of_a_draw_after_a_day_is_unmet(step):
    """6 L/h at 30 K above the mains carry 5.016 kWh a day, of 12 kWh that are wanted."""
    draw = {"draw[1].energy": 12 * 3.6e6, "draw[1].flow": 6e-3 / 3600, "draw[1].T_useful": 313.15}
    rig = Rig("HotWaterEvents", draw | {"T_mains": 283.15, "inlet.forward.T": 313.15})
    met = unmet = 0.0
    for _ in range(30 * 86400 // step):
        rig.step(step, {"inlet.m_flow": rig["outlet.m_flow"]})
        met, unmet = met + rig["Q_flow"] * step / 3.6e6, unmet + rig["Q_flow_unmet"] * step / 3.6e6
    assert met == pytest.approx(30 * 5.016, rel=1e-3)
    assert 29 * 12 <= met + unmet <= 30 * 12
    assert rig["draws_unfinished"] >= 28
