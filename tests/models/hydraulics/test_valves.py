import pytest
from rig import Rig, kelvin, ordinary_inputs

CP = 4180.0


def stream(port, m_flow, celsius):
    return {f"{port}.m_flow": m_flow, f"{port}.forward.T": kelvin(celsius)}


def test_a_diverter_sends_the_signals_share_to_its_second_outlet():
    rig = Rig("Diverter").step(60, {**stream("inlet", 0.2, 40), "signal": 0.25})
    assert (rig["outlet[1].m_flow"], rig["outlet[2].m_flow"]) == pytest.approx((0.15, 0.05))
    assert rig["outlet[1].forward.T"] == rig["outlet[2].forward.T"] == kelvin(40)


@pytest.mark.parametrize(
    ("inlet", "source", "mixed"), [(10, 80, 45), (10, 30, 30), (10, 10, 10), (50, 80, 50), (60, 20, 45)]
)
def test_a_thermostatic_diverter_and_a_mixer_come_as_near_to_the_set_point_as_they_can(inlet, source, mixed):
    valve = Rig("Diverter", {"control": "thermostatic"})
    valve.step(60, {**stream("inlet", 0.1, inlet), "T_source": kelvin(source), "T_set": kelvin(45)})
    through = stream("inlet[1]", valve["outlet[1].m_flow"], source)
    tee = Rig("Mixer").step(60, through | stream("inlet[2]", valve["outlet[2].m_flow"], inlet))
    assert (tee["outlet.m_flow"], tee["outlet.forward.T"]) == pytest.approx((0.1, kelvin(mixed)))


def test_a_mixer_conserves_mass_and_heat():
    rig = Rig("Mixer")
    for _, values in zip(range(200), ordinary_inputs("Mixer", 1), strict=False):
        rig.step(60, values)
        streams = [(values[f"inlet[{i}].m_flow"], values[f"inlet[{i}].forward.T"]) for i in range(1, 5)]
        assert rig["outlet.m_flow"] == pytest.approx(sum(m for m, _ in streams))
        assert rig["outlet.m_flow"] * rig["outlet.forward.T"] == pytest.approx(sum(m * T for m, T in streams))


@pytest.mark.parametrize(
    ("inlet", "store", "outlet"),
    [(90, None, 90), (110, None, 100), (110, 97, 110), (110, 99, 105), (110, 101, 100)],
)
def test_a_relief_valve_lets_off_what_is_above_its_limit(inlet, store, outlet):
    check = {} if store is None else {"T_check": kelvin(store)}
    rig = Rig("PressureRelief").step(60, stream("inlet", 0.1, inlet) | check)
    assert rig["outlet.forward.T"] == pytest.approx(kelvin(outlet))
    assert rig["Q_flow"] == pytest.approx(0.1 * CP * (inlet - outlet))
    assert rig["m_flow_steam"] == pytest.approx(rig["Q_flow"] / 2257e3)


def test_a_relief_valve_conserves_heat():
    rig = Rig("PressureRelief", {"T_max": kelvin(40)})
    for _, values in zip(range(200), ordinary_inputs("PressureRelief", 2), strict=False):
        rig.step(60, values)
        fall = values["inlet.forward.T"] - rig["outlet.forward.T"]
        assert rig["Q_flow"] == pytest.approx(values["inlet.m_flow"] * CP * fall, abs=1e-8)
