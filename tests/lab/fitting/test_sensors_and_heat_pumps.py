"""Fits that use a store's sensors. The data come from plain models written here, and not from the FMUs."""

import json

import lxml.html
import numpy as np
import pandas as pd
import pytest

import solarfmu
from solarfmu import InputError
from solarfmu.cli import main
from solarfmu.lab.documents import toml_text
from solarfmu.lab.sharing.component_file import read_component_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CAPACITY = 0.2 * 4.18e6
HELD = ["volume", "nodes", "UA_top", "UA_bottom", "conductivity=1"]
DRAW = {"passage": "port[1]", "flow": {"column": "flow", "unit": "kg/s", "empty": 0}}
DRAW |= {name: {"column": name, "unit": "degC"} for name in ("T_in", "T_out")}


def described(kind, heights, sequences, **component):
    return {
        "format": 1,
        "component": {"type": kind, "volume": "200 L", "height": "1.2 m"} | component,
        "columns": {"time": {"column": "t", "unit": "s"}, "T_ambient": {"column": "air", "unit": "degC"}}
        | ({} if kind == "MultiportStore" else {"P": {"column": "P", "unit": "W"}}),
        "loops": {"draw": DRAW | {"fluid": {"cp": 4180, "density": 1000}}},
        "sensors": {f"T{i}": {"column": f"T{i}", "unit": "degC", "height": h} for i, h in enumerate(heights)},
        "sequences": sequences,
    }


def mixed_store(meter=1.0, sensors=12):
    """One node of 3 W/K: a day's stand-by from 60 °C, and an hour's draw whose flow `meter` misreads."""
    T, rows = 60.0, []
    for minute in range(1500):
        W = 0.05 * 4180 * (minute >= 1440)
        towards, rate = (3 * 20 + W * 10) / (3 + W), (3 + W) * 60 / CAPACITY
        mean = towards + (T - towards) * -np.expm1(-rate) / rate
        T = towards + (T - towards) * np.exp(-rate)
        rows.append([60 * minute, 20, meter * W / 4180, 10, mean, *[mean] * sensors])
    return pd.DataFrame(
        rows, columns=["t", "air", "flow", "T_in", "T_out", *(f"T{i}" for i in range(sensors))]
    )


def store_test(**sequence):
    losses = {"UA_top": 0, "UA_bottom": 0, "UA_side": 3, "nodes": 1}
    return described("MultiportStore", np.linspace(0, 1, 12).tolist(), {"a": sequence}, **losses)


def test_each_sensors_error_is_shown_also_beyond_the_fmus_ten():
    frame = mixed_store()
    frame["T11"] += 2.0 * (frame.index > 0)
    frame.loc[5:900, "T3"] = np.nan
    (compared,) = solarfmu.verify(store_test(use="verify"), data={"a": frame}).file.verification.sequences
    assert [one.mean_K for one in compared.sensors] == pytest.approx([0] * 11 + [-2], abs=0.01)
    assert compared.sensor_error_K == pytest.approx(2 / 12**0.5, abs=0.01)


@pytest.mark.parametrize("meter", [1.0, 1.1])
def test_the_meters_own_imbalance_is_that_of_a_flow_meter_that_misreads(meter):
    judged = solarfmu.verify(store_test(use="verify"), data={"a": mixed_store(meter)})
    assert judged.file.verification.sequences[0].meters.imbalance_percent == pytest.approx(
        100 / meter - 100, abs=0.7
    )
    assert any("the meters themselves leave -9" in note for note in judged.warnings) == (meter > 1)


def test_the_sensors_find_the_loss_that_a_wrong_flow_meter_hides_and_the_fit_says_how_it_misses():
    frame = mixed_store()
    frame["T_out"] = 10 + 1.1 * (frame["T_out"] - 10)
    with_sensors, without = (
        solarfmu.fit(store_test(use="fit"), {"a": frame}, hold=HELD, overrides={"fit.sensor_weight": weight})
        for weight in (1, 0)
    )
    assert (
        with_sensors.parameters["UA_side"] == pytest.approx(3, rel=0.05)
        and without.parameters["UA_side"] < 2.2
    )
    assert any("the fit misses its own sequence, by -8" in note for note in with_sensors.warnings)


def test_a_shortened_and_rounded_copy_of_the_fitted_data_is_no_independent_check():
    fitted = solarfmu.fit(store_test(use="fit"), {"a": mixed_store()}, hold=HELD)
    copy, other = mixed_store().iloc[5:].round(1).assign(flow=mixed_store()["flow"]), mixed_store()
    other.iloc[:, 4:] += 0.5
    for frame, seen in ((copy, True), (other, False)):
        warnings = solarfmu.verify(store_test(use="verify"), fitted, {"a": frame}).warnings
        assert any("also used for fitting" in note for note in warnings) == seen


def test_stand_by_alone_gives_the_loss_rate_but_verifies_nothing():
    idle = mixed_store().iloc[:1400].assign(flow=np.nan, T_in=np.nan, T_out=np.nan)
    test = store_test(use="fit")
    test["sequences"]["draw"], test["component"]["UA_side"] = {"use": "fit"}, 1
    fitted = solarfmu.fit(test, {"a": idle, "draw": mixed_store().iloc[1440:]}, hold=HELD)
    assert fitted.parameters["UA_side"] == pytest.approx(3, rel=0.01)
    with pytest.raises(InputError, match="transfers no heat"):
        solarfmu.verify(store_test(use="verify"), data={"a": idle})


def test_sensors_that_die_or_are_upside_down_are_named_and_the_meters_are_not_blamed():
    frame = mixed_store()
    frame.loc[750:, "T3"], frame["T0"] = np.nan, frame["T0"] + 3
    judged = solarfmu.verify(store_test(use="verify"), data={"a": frame})
    assert "T3 in 50%" in judged.warnings[0] and "lowest sensor is warmer" in judged.warnings[1]
    assert judged.file.verification.sequences[0].meters.imbalance_percent is None


def heater_day(air, litres=200.0, element=False):
    """40 layers with a mixed foot, a condenser on the lower half, and a thermostat at 0.3."""
    T, on, rows, layer = np.full(40, 52.0), False, [], litres / 40  # from the bottom up
    for minute in range(1440):
        drawn = layer * (minute % 300 in range(20, 32 + minute // 300 * 2))
        T_out = T[-1]
        if drawn:
            T = np.append(12.0, T[:-1])
            T[:4] = T[:4].mean()
        on = T[12] < (53 if on else 45)
        water = T[:20].mean() - 45
        Q = on * 1400 * np.exp(0.02 * (air - 20) - 0.006 * water)
        P = 380 * np.exp(-0.003 * (air - 20) + 0.016 * water) if on else 2.0
        gains = (
            2.0 / 40 * (air - T)
            + Q / 20 * (np.arange(40) < 20)
            + 5.0 * np.diff(T, 2, prepend=T[0], append=T[-1])
        )
        if element and 26 <= minute < 36:
            gains[24], P = gains[24] + 2000, P + 2000
        T = T + gains * 60 / (layer * 4180)
        while (inverted := np.flatnonzero(np.diff(T) < -1e-9)).size:
            top = inverted[0] + 1
            first = min(i for i in range(top + 1) if T[i : top + 1].mean() <= T[i] + 1e-12)
            while top < 39 and T[top + 1] < T[first : top + 1].mean():
                top += 1
            T[first : top + 1] = T[first : top + 1].mean()
        flow = [drawn / 60, 12, T_out] if drawn else [np.nan] * 3
        rows.append([60 * minute, air, P, *flow, *T[2::7]])
    return pd.DataFrame(
        rows, columns=["t", "air", "P", "flow", "T_in", "T_out", *(f"T{i}" for i in range(6))]
    )


def heater_test(**sequences):
    return described("HeatPumpWaterHeater", ((np.arange(2, 40, 7) + 0.5) / 40).tolist(), sequences)


@pytest.mark.slow
def test_a_heat_pump_is_found_from_two_days_and_ends_as_a_checked_fmu_in_a_system(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    days = {"cold": heater_day(10, element=True), "warm": heater_day(30), "large": heater_day(20, 260)}
    for name, frame in days.items():
        frame.to_csv(f"{name}.csv", index=False)
    uses = {name: {"file": f"{name}.csv", "use": "fit"} for name in days}
    uses["large"] |= {"use": "verify", "volume": "260 L"}
    (tmp_path / "test.toml").write_text(toml_text(heater_test(**uses)), encoding="utf-8")
    assert main(["fit", "heat-pump", "test.toml", "--out", "heater.toml"]) == 0
    assert "An element seems to heat for 10 min" in capsys.readouterr().err
    model = read_component_file(tmp_path / "heater.toml").model
    found = {name: model[f"heat_pump.{name}"] for name in ("Q_flow_nominal", "P_nominal", "P_standby")}
    assert found == pytest.approx({"Q_flow_nominal": 1400, "P_nominal": 380, "P_standby": 2}, rel=0.04)
    slopes = [model[f"heat_pump.{name}"] for name in ("Q_per_air", "Q_per_water", "P_per_air", "P_per_water")]
    assert slopes == pytest.approx([0.02, -0.006, -0.003, 0.016], abs=0.003)
    assert model["thermostat.T_set"] == pytest.approx(273.15 + 53, abs=0.5)
    assert model["heater[1].height"] == pytest.approx(0.6, abs=0.06)
    page = lxml.html.parse("heater.html").getroot()
    assert "Sensors and meters" in page.text_content() and len(page.find_class("chart")) == 5

    assert main(["verify", "test.toml", "heater.toml", "--json", "--sensor-limit", "0.01K"]) == 1
    assert json.loads(capsys.readouterr().out)["sequences"][0]["electricity"]["measured_kWh"] > 1
    (built,) = (path for path in solarfmu.build("heater.toml", tmp_path) if path.suffix == ".fmu")
    assert solarfmu.check(built).passed
    scenario = {
        "weather": {"file": "greensboro"},
        "components": {
            "heater": {"type": "heater.toml"},
            "load": {"type": "HotWaterLoad", "T_set": "45 degC"},
        },
        "circuits": {"tap": {"path": ["load", "heater.port[1]", "load"]}},
    }
    summer = solarfmu.simulate(scenario, days=10, overrides={"simulation.start_day": 150}).summary
    assert 3 < summer["figures"]["heater.heat_pump.total.COP"] < 5 and abs(summer["balance_residual"]) < 1e-8


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda test, frame: test.pop("sensors"), "Describe its sensors"),
        (lambda test, frame: test["columns"].pop("P"), "columns.P: say where this is"),
        (lambda test, frame: test["component"].pop("volume"), "the volume is missing"),
        (lambda test, frame: test["columns"]["P"].update(unit="mW"), "the compressor never runs"),
    ],
)
def test_a_day_that_cannot_identify_a_heat_pump_is_refused(spoil, words):
    test, frame = heater_test(a={"use": "fit"}), heater_day(20)
    spoil(test, frame)
    with pytest.raises(InputError, match=words):
        solarfmu.fit(test, {"a": frame})
