"""Where a model's connectors sit on its icon: fluid from left to right, inputs above and outputs below."""

from collections.abc import Sequence
from typing import NamedTuple

from .sampling import TALLIES
from .wrapper import Named, Wrapper

_SIGNAL_PITCH, _PORT_PITCH = 20, 40
_SMALLEST, _WIDEST = 100, 200  # half of a side


class Pin(NamedTuple):
    """A connector's centre, half of its width, and its rotation in degrees."""

    x: float
    y: float
    size: float
    rotation: int = 0

    def __str__(self) -> str:
        extent = f"{{{{{-self.size:g},{-self.size:g}}},{{{self.size:g},{self.size:g}}}}}"
        origin = f"{{{self.x:g},{self.y:g}}}"
        return f"Placement(transformation(origin={origin}, extent={extent}, rotation={self.rotation}))"


class Icon:
    """The layout of a model's icon. `width` and `height` are half of its sides.

    `pins` go by the names of the fluid ports, signals and heat ports. The weather bus and the layers' heat
    ports have pins of their own.
    """

    def __init__(self, model: Wrapper) -> None:
        inputs = [item.name for item in model.inputs]
        outputs = [item.name for item in model.outputs if _is_shown(item)]
        inlets = [end.name for end in model.ends if not end.is_outlet]
        outlets = [end.name for end in model.ends if end.is_outlet]
        longest = max(len(inputs), len(outputs))
        labelled = sum(bool(passage.label) for passage in model.passages) > 1
        self.width = _WIDEST if labelled else min(max(_SMALLEST, _SIGNAL_PITCH * longest // 2), _WIDEST)
        self.height = max(_SMALLEST, _PORT_PITCH * max(len(inlets), len(outlets)) // 2)
        self.pins: dict[str, Pin] = {}
        for names, side in ((inlets, -1), (outlets, 1)):
            self.pins |= {name: Pin(side * self.width, 0 - y, 10) for name, y in _spread(names, self.height)}
        for names, side in ((inputs, 1), (outputs, -1)):
            size = round(min(10, self.width / max(len(names), 1)), 1)
            y = side * (self.height + size)
            self.pins |= {name: Pin(x, y, size, -90) for name, x in _spread(names, self.width)}
        for i, port in enumerate(model.heat_ports.values()):
            self.pins[port.name] = Pin(self.width - 40 - 30 * i, 12 - self.height, 10)
        self.weather_bus = Pin(20 - self.width, self.height - 10, 20)
        self.layers = Pin(0, 0, 10)


def _is_shown(output: Named) -> bool:
    """Whether an output has a pin. Of a store's many outputs, only those that other components read do."""
    if output.shape or output.variable.role.startswith(TALLIES):
        return False
    return "[" not in output.path or output.variable.unit in ("K", "Pa", "m", "1", "")


def _spread(names: Sequence[str], half: float) -> list[tuple[str, float]]:
    return [(name, round(half * ((2 * i + 1) / len(names) - 1), 1)) for i, name in enumerate(names)]
