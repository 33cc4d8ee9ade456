"""Whether the meters of a store's test agree with each other."""

import numpy as np

from ...core.constants import JOULES_PER_KWH
from ..documents import Model
from ..sequences.periods import Periods
from .evidence import MeterBalance
from .replay import as_tested, measured_powers, profile_of

_LAYERS = np.linspace(0.005, 0.995, 100)  # their relative heights


def meter_balance(model: Model, periods: Periods) -> MeterBalance:
    """The store's balance by its meters alone, from the first step that is used to the last.

    The model supplies only the heat capacity and the loss rates.
    """
    sequence, span = periods.sequence, slice(periods.steps.min(), periods.steps.max() + 1)
    kWh = sequence.step / JOULES_PER_KWH
    powers = measured_powers(sequence)[:, span]
    flows = {"in_kWh": np.maximum(powers, 0).sum() * kWh, "out_kWh": np.maximum(-powers, 0).sum() * kWh}
    if not sequence.sensors or not all(s.known[[span.start, span.stop - 1]].all() for s in sequence.sensors):
        return MeterBalance(**flows)
    heights, readings = profile_of(sequence)
    shares = [np.interp(_LAYERS, heights, unit).mean() for unit in np.eye(len(heights))]
    mean, ambient = shares @ readings[:, span], sequence.channels["T_ambient"][span]
    surfaces = {"UA_top": readings[-1, span], "UA_side": mean, "UA_bottom": readings[0, span]}
    capacity = as_tested(model, sequence)["volume"] * model["rho"] * model["cp"]
    return MeterBalance(
        **flows,
        stored_kWh=capacity * (mean[-1] - mean[0]) / JOULES_PER_KWH,
        lost_kWh=sum(model[name] * (T - ambient).sum() for name, T in surfaces.items()) * kWh,
    )
