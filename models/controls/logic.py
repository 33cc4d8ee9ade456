"""Combines signals, and turns a signal into a set point."""

from solarfmu.component import (
    ROOM_TEMPERATURE,
    Choice,
    Component,
    Group,
    input_,
    output,
    parameter,
    switch,
    temperature_input,
)

INPUTS = 8


class Operation(Choice):
    """How signals are combined."""

    AND = 1
    OR = 2
    PRODUCT = 3


class Operand(Group):
    """One of the signals to combine."""

    invert = parameter(False, "", "Whether this input is inverted first")
    signal = input_(0.0, "1", "A signal to combine", min=0.0, max=1.0)

    assumed = "signal"


class Logic(Component):
    """And, or, and not.

    For signals between 0 and 1, `and` is the least, `or` the greatest, and an inverted signal is 1 less the
    signal. `product` scales one signal by another. With one input, inverted, it is a plain not.
    """

    operation = parameter(Operation.AND, "", "How the inputs are combined")
    inputs = parameter(2, "", "Number of inputs in use", min=1, max=INPUTS)

    input = [Operand() for _ in range(INPUTS)]

    signal = switch("The combined signal")

    used_if = {f"inputs is at least {n}": f"input[{n}]" for n in range(2, INPUTS + 1)}

    def step(self, time: float, dt: float) -> None:
        result = 0.0 if self.operation == Operation.OR else 1.0
        for i in range(self.inputs):
            operand = self.input[i]
            u = 1.0 - operand.signal if operand.invert else operand.signal
            if self.operation == Operation.AND:
                result = min(result, u)
            elif self.operation == Operation.OR:
                result = max(result, u)
            else:
                result *= u
        self.signal = result


class SetPointSwitch(Component):
    """Chooses between two temperatures, such as a heater's usual set point and that for sterilising.

    It gives T_on in any step in which the signal is above 0.
    """

    signal = input_(0.0, "1", "Which to give", min=0.0, max=1.0)
    T_off = temperature_input(50.0, "Temperature while the signal is 0")
    T_on = temperature_input(65.0, "Temperature while the signal is above 0")

    T = output(ROOM_TEMPERATURE, "K", "The chosen temperature")

    def step(self, time: float, dt: float) -> None:
        self.T = self.T_on if self.signal > 0.0 else self.T_off
