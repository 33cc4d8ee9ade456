"""Daily cosine waves: their fit to the weather, and the closed form of a temperature that they drive.

A wave is the array (a, b, c) of a + b cos ωt + c sin ωt, with t in seconds from midnight.
"""

import math
from typing import Any

import numpy as np

from ...core.constants import DAY
from ...core.series import Floats

OMEGA = 2 * math.pi / DAY
_SHORTEST_DAY = 3600.0  # s; twilight gives some irradiance where the sun does not rise


def fit_wave(means: Floats) -> Floats:
    """The mean and first harmonic of a day, given as its means over equal intervals."""
    middles = OMEGA * DAY * (np.arange(len(means)) + 0.5) / len(means)
    scale = 2 / len(means) / np.sinc(1 / len(means))  # a mean over an interval flattens a cosine
    return np.array([means.mean(), scale * means @ np.cos(middles), scale * means @ np.sin(middles)])


def fit_irradiance(means: Floats, day_length: float) -> Floats:
    """§2.4.9: the wave that is above 0 for `day_length` seconds, and in that time gives the day's total.

    It peaks when the day's first harmonic does.
    """
    mean, b, c = fit_wave(means)
    peak, half = math.atan2(c, b), OMEGA * max(day_length, _SHORTEST_DAY) / 2
    amplitude = math.pi * mean / (math.sin(half) - half * math.cos(half))
    return np.array([amplitude * x for x in (-math.cos(half), math.cos(peak), math.sin(peak))])


def day_length(latitude: float, day: int) -> float:
    """Seconds from sunrise to sunset, at a latitude in degrees, on a day of the year counted from 1."""
    from pvlib.solarposition import declination_spencer71

    cos_sunset = -math.tan(math.radians(latitude)) * math.tan(declination_spencer71(day))
    return 2 * math.acos(min(max(cos_sunset, -1.0), 1.0)) / OMEGA


class Response:
    """Eq. B.10: the solution of dT/dt + alpha T = wave (eq. B.9) that has T = T_start at `start`."""

    def __init__(self, alpha: float, wave: Floats, start: float, T_start: float) -> None:
        self._alpha, self._start = alpha, start
        self._constant, b, c = wave.tolist()
        size = alpha**2 + OMEGA**2
        self._cos, self._sin = (alpha * b - OMEGA * c) / size, (OMEGA * b + alpha * c) / size
        self._first = T_start - self._cos * math.cos(OMEGA * start) - self._sin * math.sin(OMEGA * start)

    def at(self, t: Any) -> Any:
        """T at a time, or at an array of times."""
        m = math if isinstance(t, float) else np  # math is much quicker for one number
        periodic = self._cos * m.cos(OMEGA * t) + self._sin * m.sin(OMEGA * t)
        return periodic + self._first + self._slope * self._ramp(t - self._start)

    def integral(self, end: float) -> float:
        """∫ T dt from the start."""
        h, (_, cos, sin) = end - self._start, wave_integrals(self._start, end)
        x = self._alpha * h
        series = h * h * (1 / 2 - x / 6 + x * x / 24)  # for a small x, where the closed form cancels
        under_ramp = series if abs(x) < 1e-4 else (h - self._ramp(h)) / self._alpha
        return float(self._cos * cos + self._sin * sin + self._first * h + self._slope * under_ramp)

    @property
    def _slope(self) -> float:
        return float(self._constant - self._alpha * self._first)

    def _ramp(self, h: Any) -> Any:
        """(1 − exp(−alpha h)) / alpha: B.10's exponential term, which becomes its linear one at alpha = 0."""
        expm1 = math.expm1 if isinstance(h, float) else np.expm1
        return -expm1(-self._alpha * h) / self._alpha if self._alpha else h


def wave_integrals(start: float, end: float) -> tuple[float, float, float]:
    """The integrals of 1, cos ωt and sin ωt."""
    first, last = OMEGA * start, OMEGA * end
    return end - start, (math.sin(last) - math.sin(first)) / OMEGA, (math.cos(first) - math.cos(last)) / OMEGA
