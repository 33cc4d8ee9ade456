"""A thermometer in a store."""

from solarfmu.component import ROOM_TEMPERATURE, Group, output, parameter


class Sensor(Group):
    """It reads the water at its height."""

    height = parameter(0.5, "1", "Relative height of the sensor", min=0.0, max=1.0)
    T = output(ROOM_TEMPERATURE, "K", "Temperature at the sensor")
