"""The component that an SSP puts into a link between variables of two types, which SSP cannot join.

It is compiled as any other, so it imports no more than they do.
"""

from typing import cast

from solarfmu.component import Component, Field, input_, output, parameter


class Conversion(Component):
    """Passes a value on as another type: rounded to an Integer, and true unless that is 0."""

    factor = parameter(1.0, "", "Factor on the value")
    offset = parameter(0.0, "", "Added after the factor")

    from_Real = input_(0.0, "", "The value, if it is a Real")
    from_Integer = input_(0, "", "The value, if it is an Integer")
    from_Boolean = input_(False, "", "The value, if it is a Boolean")

    to_Real = cast(float, Field("output", 0.0, "", "The value as a Real", discrete=True))
    to_Integer = output(0, "", "The value as an Integer")
    to_Boolean = output(False, "", "The value as a Boolean")

    def initialize(self) -> None:
        self.to_Real = self.offset

    def step(self, time: float, dt: float) -> None:
        self.to_Real = self.factor * (self.from_Real + self.from_Integer + self.from_Boolean) + self.offset
        self.to_Integer = round(self.to_Real)
        self.to_Boolean = self.to_Integer != 0
