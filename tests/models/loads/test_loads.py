import pytest
from hypothesis import given
from hypothesis import strategies as st
from rig import Rig, kelvin

HOUR, DAY, CP = 3600.0, 86400.0, 4180.0
MAINS = {"T_mains": kelvin(10), "T_set": kelvin(50)}


def total(rig, name, duration, dt):
    result = 0.0
    while duration > 0:
        step = min(dt, duration)
        result += rig.step(step)[name] * step
        duration -= step
    return result


@pytest.mark.parametrize("dt", [60.0, 1700.0, 3600.0])
def test_a_day_draws_its_volume_at_any_step(dt):
    assert total(Rig("HotWaterLoad", {"daily_volume": 0.17}), "m_flow_tap", DAY, dt) == pytest.approx(170)


def test_weekday_and_month_scale_the_day():
    factors = {"weekday": [1, 1, 1, 1, 1, 2, 3], "monthly": [1, 1, 0.5] + [1] * 9}
    sunday_4_march, thursday_1_march, wednesday_28_february = 62, 59, 58
    for day, factor in ((sunday_4_march, 1.5), (thursday_1_march, 0.5), (wednesday_28_february, 1)):
        rig = Rig("HotWaterLoad", factors, start=day * DAY)
        assert total(rig, "m_flow_tap", DAY, HOUR) == pytest.approx(200 * factor)


def test_the_as2813_pattern_is_that_of_trnaus_appendix_6():
    rig = Rig("HotWaterLoad", {"pattern": "as2813", "daily_volume": 0.1})
    drawn = {hour: rig.step(HOUR)["m_flow_tap"] * HOUR for hour in range(24)}
    expected = {7: 30, 8: 18, 11: 5, 12: 7, 15: 10, 17: 12, 18: 13, 22: 5}
    assert {hour: litres for hour, litres in drawn.items() if litres} == pytest.approx(expected)


def test_monthly_mains():
    mains = {"mains": "monthly", "T_mains_monthly": [280.0 + month for month in range(12)]}
    rig = Rig("HotWaterLoad", mains, start=30.99 * DAY)
    assert [rig.step(0.01 * DAY)["outlet.forward.T"] for _ in range(2)] == [280, 281]


def test_tempering_mixes_down_to_the_set_point():
    rig = Rig("HotWaterDraw", {**MAINS, "m_flow_demand": 0.1, "inlet.forward.T": kelvin(90)}).step(60)
    assert rig["outlet.m_flow"] == pytest.approx(0.05)
    assert rig["T_delivered"] == kelvin(50)
    assert rig["Q_flow"] == pytest.approx(0.1 * CP * 40)


def test_without_tempering_the_excess_is_dumped():
    values = {**MAINS, "tempering": False, "V_flow_demand": 1e-4, "inlet.forward.T": kelvin(60)}
    rig = Rig("HotWaterDraw", values).step(60)
    assert (rig["outlet.m_flow"], rig["Q_flow_excess"]) == pytest.approx((0.1, 0.1 * CP * 10))


@pytest.mark.parametrize("tempering", [True, False])
@pytest.mark.parametrize(("T_hot", "share"), [(85, 1), (50, 1), (40, 0.75)])
def test_an_energy_load_gets_its_energy_or_reports_the_shortfall(tempering, T_hot, share):
    values = {**MAINS, "tempering": tempering, "daily_energy": 30e6, "inlet.forward.T": kelvin(T_hot)}
    names = ("Q_flow", "Q_flow_unmet", "Q_flow_excess")
    totals = [total(Rig("HotWaterLoad", values), name, DAY, 1700) for name in names]
    assert totals == pytest.approx([30e6 * share, 30e6 * (1 - share), 0], abs=1e-3)


@given(
    T_mains=st.floats(274, 310),
    above_mains=st.floats(1.001, 70),
    T_hot=st.floats(260, 380),
    m_flow=st.floats(0, 1),
    Q_flow=st.floats(0, 1e5),
    tempering=st.booleans(),
)
def test_the_taps_take_what_the_water_brings(T_mains, above_mains, T_hot, m_flow, Q_flow, tempering):
    T_set = T_mains + above_mains
    values = {"T_mains": T_mains, "T_set": T_set, "inlet.forward.T": T_hot, "tempering": tempering}
    rig = Rig("HotWaterDraw", {**values, "m_flow_demand": m_flow, "Q_flow_demand": Q_flow}).step(60)
    brought = rig["outlet.m_flow"] * CP * (T_hot - T_mains)
    assert rig["Q_flow"] + rig["Q_flow_excess"] == pytest.approx(brought, rel=1e-9, abs=1e-6)
    assert rig["Q_flow"] + rig["Q_flow_unmet"] == pytest.approx(m_flow * CP * above_mains + Q_flow, abs=1e-4)
    assert rig["T_delivered"] <= (T_set if tempering else T_hot)


@pytest.mark.parametrize(("celsius", "heat"), [(62, 0.1 * 4180 * 12), (45, -0.1 * 4180 * 5)])
def test_a_heat_sink_takes_what_brings_the_flow_to_its_temperature(celsius, heat):
    rig = Rig("HeatSink").step(60, {"inlet.m_flow": 0.1, "inlet.forward.T": kelvin(celsius)})
    assert (rig["Q_flow"], rig["outlet.forward.T"]) == pytest.approx((heat, kelvin(50)))
