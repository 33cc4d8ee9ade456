"""Stores on a rig, with no loss or conduction unless a test asks for them."""

import pytest
from rig import Rig, kelvin

from solarfmu.errors import InputError

STORES = ("MultiportStore", "PlugFlowStore", "RegisterStore")
each_store = pytest.mark.parametrize("name", STORES)

CP, MASS = 4180, 300
C = CP * MASS
LOSSLESS = {"UA_top": 0, "UA_side": 0, "UA_bottom": 0, "conductivity": 0}


def store(name, values, T_start=20):
    return Rig(name, LOSSLESS | {"T_start": kelvin(T_start)} | values)


def member(prefix, **values):
    return {f"{prefix}.{name}": value for name, value in values.items()}


def stream(prefix, m_flow, celsius):
    return {f"{prefix}.inlet.m_flow": m_flow, f"{prefix}.inlet.forward.T": kelvin(celsius)}


def joules(rig, name, dt, times):
    return sum(rig.step(dt)[name] * dt for _ in range(times))


def refusal(name, values):
    with pytest.raises(InputError) as error:
        Rig(name, values)
    return str(error.value)
