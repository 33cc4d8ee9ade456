"""Steps the plant from event to event, by appendix B of Gemmell et al. (1986).

Between events every heat flow is a linear form: an array of the coefficients of 1, cos ωt, sin ωt, the
store's temperature and the idle collector's. So is every switch: a quantity whose change of sign is an event.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...core.constants import DAY
from ...core.roles import TERMS
from ...core.series import Floats
from .plant import Day, Plant
from .waves import OMEGA, Response, wave_integrals

ONE, _, _, T_STORE, T_COLLECTOR = np.eye(5)
ZERO = np.zeros(5)
_SEARCH = 300.0  # s between the times at which the switches are looked at, to bracket the next event
_PAST = 1e-3  # s by which a step passes its event, so that the new sign is certain
_NOISE = 1e-7  # a switch must exceed this, so that round-off about 0 is no event


class Stepper:
    """The plant's state, carried from day to day. `steps` counts the closed-form solutions."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.steps = plant, 0
        self.T_store, self._T_collector = plant.store.T_start, plant.loop.T_start
        self._pumping, self._heating_allowed = False, True
        self._switches: list[Floats] = []
        self._now = ZERO

    def run_day(self, day: Day) -> dict[str, float]:
        """The day's energy terms in J. `solar_to_heating` and `solar_to_hot_water` are parts of the load."""
        joules = dict.fromkeys((*TERMS, "solar_to_heating", "solar_to_hot_water"), 0.0)
        sun, T_air = (np.append(wave, (0.0, 0.0)) for wave in (day.G, day.T_air))
        t, T_before = 0.0, self.T_store
        for until in sorted({*day.draws, DAY}):
            while t < until:
                t = self._step(sun, T_air, t, until, joules)
            if until in day.draws:
                self._draw(day.draws[until], day.T_mains, joules)
        joules["stored_change"] = self.plant.store.capacity * (self.T_store - T_before)
        return joules

    def _step(
        self, sun: Floats, T_air: Floats, start: float, until: float, joules: dict[str, float]
    ) -> float:
        """Advance to the next event, and return its time."""
        loop, store = self.plant.loop, self.plant.store
        angle = OMEGA * start
        self._now = np.array([1, math.cos(angle), math.sin(angle), self.T_store, self._T_collector])
        self._switches = []
        G = sun if self._positive(sun) else ZERO
        flows, net = self._flows(G, T_air)

        rate = net / store.capacity  # eq. B.9
        T_store = Response(-float(rate[3]), rate[:3], start, self.T_store)
        T_collector = T_store
        if loop.capacity and not self._pumping:  # eq. B.11
            drive = (loop.FR_tau_alpha * G + loop.FR_UL * T_air) / loop.capacity
            T_collector = Response(loop.FR_UL / loop.capacity, drive[:3], start, self._T_collector)

        def terms(t: Any) -> Floats:
            m = math if isinstance(t, float) else np  # math is much quicker for one number
            cos, sin = m.cos(OMEGA * t), m.sin(OMEGA * t)
            T = T_store.at(t)
            return np.array([t * 0 + 1, cos, sin, T, T if T_collector is T_store else T_collector.at(t)])

        end = _next_event(np.array(self._switches), self._now, terms, start, until)
        integrals = np.array([*wave_integrals(start, end), T_store.integral(end), 0.0])
        for term, form in flows.items():
            joules[term] += float(form @ integrals)
        self.T_store, self._T_collector = float(T_store.at(end)), float(T_collector.at(end))
        self.steps += 1
        return end

    def _positive(self, switch: Floats) -> bool:
        """Whether a form is above 0 now. The step ends when that changes."""
        self._switches.append(switch - _NOISE * ONE)
        return bool(self._switches[-1] @ self._now > 0)

    def _flows(self, G: Floats, T_air: Floats) -> tuple[dict[str, Floats], Floats]:
        """The terms of the balance in the present mode, and the net heat flow into the store."""
        loop, store = self.plant.loop, self.plant.store
        collected, pipe_loss = self._collect(G, T_air)
        store_loss = store.UA * (T_STORE - store.T_ambient * ONE)  # eq. B.6
        demand, solar = self._heat_space(T_air, store_loss)
        net, dumped = collected - pipe_loss - store_loss - solar, ZERO
        limited = self._pumping and store.T_max < math.inf and self._positive(T_STORE - store.T_max * ONE)
        if limited and self._positive(net):  # §2.4.7
            collected, dumped = (collected, net) if store.relief else (collected - net, ZERO)
            net = ZERO
        flows = _served(demand, solar, self.plant.heating.efficiency if self.plant.heating else None)
        flows["losses"] = flows["losses"] + pipe_loss + store_loss
        return flows | {
            "incident": loop.area * G,
            "collected": collected,
            "dumped": dumped,
            "parasitic": loop.P_pumps * self._pumping * ONE,
            "solar_to_heating": solar,
        }, net

    def _collect(self, G: Floats, T_air: Floats) -> tuple[Floats, Floats]:
        """The collector's gain and the pipes' loss, after switching the pump."""
        loop = self.plant.loop
        gain = loop.area * loop.exchanger_factor * (loop.FR_tau_alpha * G - loop.FR_UL * (T_STORE - T_air))
        T_outlet = T_STORE + gain / loop.W_exchanger
        pipe_loss = loop.UA_pipes * ((T_outlet + T_STORE) / 2 - T_air)  # eqs. B.3 and B.4
        T_idle = T_COLLECTOR if loop.capacity else T_air + loop.FR_tau_alpha / loop.FR_UL * G
        self._pumping = self._positive(gain - pipe_loss) and (  # eq. B.13
            self._pumping or self._positive(T_idle - T_STORE - loop.dT_on * ONE)  # eq. B.12
        )
        return (gain, pipe_loss) if self._pumping else (ZERO, ZERO)

    def _heat_space(self, T_air: Floats, store_loss: Floats) -> tuple[Floats, Floats]:
        """The house's demand (eq. B.8), and the part of it that the store meets (§2.4.6)."""
        heating = self.plant.heating
        if heating is None:
            return ZERO, ZERO
        T_switch = heating.T_store_min + (0.0 if self._heating_allowed else heating.dead_band)
        if self._positive(T_STORE - T_switch * ONE) != self._heating_allowed:
            self._heating_allowed = not self._heating_allowed
            self._switches.pop()
            return self._heat_space(T_air, store_loss)
        demand = heating.UA * (heating.T_heating * ONE - T_air) - heating.Q_flow_internal * ONE
        demand = demand - heating.store_indoors * store_loss
        if not self._positive(demand):
            return ZERO, ZERO
        excess = T_STORE - heating.T_room * ONE
        most = heating.W_emitter * excess
        if heating.series:  # the store warms the return of a supply that is hot enough
            most = heating.W * (excess - demand / heating.W_emitter) + demand
        if not (self._heating_allowed and self._positive(most)):
            return demand, ZERO
        return demand, demand if self._positive(most - demand) else most

    def _draw(self, m_cp: float, T_mains: float, joules: dict[str, float]) -> None:
        """A point demand. It is tempered until the store is down to T_set, and then dilutes the store."""
        taps, capacity = self.plant.hot_water, self.plant.store.capacity
        if taps is None or taps.T_set <= T_mains:
            return
        demand = m_cp * (taps.T_set - T_mains)
        tempered = min(demand, capacity * max(self.T_store - taps.T_set, 0.0))
        units = m_cp * (1 - tempered / demand) / capacity
        solar = tempered - capacity * (self.T_store - tempered / capacity - T_mains) * math.expm1(-units)
        self.T_store -= solar / capacity
        for term, energy in (_served(demand, solar, taps.efficiency) | {"solar_to_hot_water": solar}).items():
            joules[term] += energy


def _served(demand: Any, solar: Any, efficiency: float | None) -> dict[str, Any]:
    """The terms of a demand of which the store meets a part, and a heater, if there is one, the rest."""
    if efficiency is None:
        return {"load": solar, "unmet": demand - solar, "losses": 0 * solar}
    bought = (demand - solar) / efficiency
    return {"load": demand, "auxiliary": bought, "losses": bought * (1 - efficiency)}


def _next_event(
    switches: Floats, now: Floats, terms: Callable[[Any], Floats], start: float, until: float
) -> float:
    """Eq. B.14: the first change of sign, bracketed on a grid and then found by Brent's method."""
    times = np.linspace(start, until, math.ceil((until - start) / _SEARCH) + 1)
    before = switches @ now > 0
    changed = (switches @ terms(times[1:]) > 0) != before[:, None]
    if not changed.any():
        return until
    i = int(changed.any(axis=0).argmax())

    def root(switch: Floats) -> float:
        def value(t: float) -> float:
            return float(switch @ terms(t))

        first, last = float(times[i]), float(times[i + 1])
        # With the same sign at both ends, the change is within round-off of the start.
        return float(brentq(value, first, last, xtol=_PAST / 10)) if value(first) * value(last) < 0 else first

    return min(min(map(root, switches[changed[:, i]])) + _PAST, until)
