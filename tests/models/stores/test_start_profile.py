import pytest
from rig import Rig, kelvin

from solarfmu.errors import SolarfmuError

STORES = ["MultiportStore", "PlugFlowStore", "RegisterStore"]
# Cold up to 0.6, and hot from 0.8
PROFILE = {"start_points": 2, "start_heights": [0.6, 0.8], "start_temperatures": [kelvin(20), kelvin(60)]}


@pytest.mark.parametrize("store", STORES)
def test_a_store_starts_from_its_profile(store):
    rig = Rig(store, PROFILE | {"sensor[1].height": 0.9, "sensor[2].height": 0.7, "sensor[3].height": 0.3})
    assert rig["T_mean"] == pytest.approx(kelvin(0.6 * 20 + 0.2 * 40 + 0.2 * 60))
    assert [rig[f"sensor[{i}].T"] - 273.15 for i in (1, 2, 3)] == pytest.approx([60, 40, 20], abs=1)


@pytest.mark.parametrize("nodes", [1, 3, 7])
def test_few_nodes_hold_the_profiles_heat(nodes):
    assert Rig("MultiportStore", PROFILE | {"nodes": nodes})["T_mean"] == pytest.approx(kelvin(32))


def test_a_horizontal_store_has_its_profile_over_height_and_not_over_volume():
    """Above three quarters of its height lies (π/3 − sin 60° cos 60°)/π = 0.1955 of a lying cylinder."""
    lying = PROFILE | {"start_heights": [0.749, 0.751], "orientation": "horizontal", "height": 0.5}
    assert Rig("PlugFlowStore", lying)["T_mean"] == pytest.approx(kelvin(20 + 40 * 0.1955), abs=0.03)


@pytest.mark.parametrize("store", STORES)
def test_heights_that_fall_are_refused(store):
    with pytest.raises(SolarfmuError, match="start_heights that rise"):
        Rig(store, PROFILE | {"start_heights": [0.8, 0.6]})


def test_heights_without_temperatures_are_refused():
    with pytest.raises(SolarfmuError, match="needs its value in start_temperatures"):
        Rig("PlugFlowStore", {"start_points": 2, "start_heights": [0.2, 0.8]})
