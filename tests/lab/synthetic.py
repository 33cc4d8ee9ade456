"""Synthetic sequences in the two Keymark layouts. Run this file to write the bundled examples again.

The collector is eq. 5, integrated here without the FMU. The store is the FMU with known parameters.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from solarfmu.lab.sequences.description import EXAMPLES
from solarfmu.lab.sequences.fluid import WATER

NOTE = "# SYNTHETIC: computed with random noise, not measured. Keymark {} layout.\n"

COLLECTOR = {"eta0_b": 0.78, "b0": 0.16, "Kd": 0.92, "a1": 3.2, "a2": 0.014, "a3": 0.25, "a5": 8000.0}
# Inlet temperature in °C, and the sun's distance from the plane's normal at noon in degrees.
DAYS = {
    "day1": (22, 3),
    "day2": (45, 12),
    "day3": (65, 6),
    "day4": (88, 18),
    "day5": (35, 9),
    "day6": (75, 15),
}

STORE = {
    "volume": 0.28,
    "UA_top": 0.5,
    "UA_side": 1.6,
    "UA_bottom": 0.4,
    "conductivity": 1.5,
    "nodes": 16,
    "hx[1].UA": 420.0,
    "hx[2].UA": 330.0,
    "port[1].inlet_height": 0.03,
    "port[1].outlet_height": 0.97,
    "hx[1].inlet_height": 0.41,
    "hx[1].outlet_height": 0.09,
    "hx[2].inlet_height": 0.84,
    "hx[2].outlet_height": 0.59,
}
TAP, SOLAR, AUXILIARY = "port[1]", "hx[1]", "hx[2]"
CONDITIONING, DRAW = (1.5, TAP, 600, 20), (4, TAP, 150, 20)
# Phases of hours, loop, kg/h and inlet temperature in °C.
TESTS = {
    "charge": [CONDITIONING, (4, SOLAR, 200, 65), DRAW],
    "standby": [CONDITIONING, (5, SOLAR, 300, 65), (24, None, 0, 0), DRAW],
    "top": [CONDITIONING, (2, AUXILIARY, 200, 65), (16, None, 0, 0), DRAW],
    "mixed": [
        *(CONDITIONING, (2, SOLAR, 120, 50), (1, AUXILIARY, 250, 70), (0.5, TAP, 200, 15)),
        *((6, None, 0, 0), (2, SOLAR, 250, 60), (3, TAP, 180, 15)),
    ],
}


@cache
def collector_day(name):
    """The true means over each 30 s from noon on, integrated in steps of 1 s."""
    celsius, declination = DAYS[name]
    random, p = np.random.default_rng(int(name[-1])), COLLECTOR
    t = np.arange(-600.0, 16200.0)

    def drift(seconds):
        values = gaussian_filter1d(random.normal(size=len(t) // 20), seconds / 20)
        return np.interp(t, t[::20], values / values.std())

    cosine = np.cos(np.radians(t / 240)) * np.cos(np.radians(declination))
    cloud = 1 / (1 + np.exp(3 - 4 * drift(400)))
    G_b, G_d = 900 * cosine * (1 - 0.9 * cloud), 110 + 230 * cloud * cosine
    T_a, u = 20 + t / 6000 + 0.3 * drift(900), np.clip(2.5 + drift(600), 0, None)
    T_in, m = celsius + 0.2 * drift(1200), 72.0
    gain = p["eta0_b"] * ((1 - p["b0"] * (1 / cosine - 1)) * G_b + p["Kd"] * G_d)
    T_m = T_in
    for _ in range(6):  # a5 dT_m/dt = source − 2 W T_m by the trapezoidal rule, with the loss iterated
        W, dT = m / 3600 * WATER.cp(T_m + 273.15), T_m - T_a
        source = gain - (p["a1"] + p["a2"] * abs(dT) + p["a3"] * u) * dT - 2 * (W - 83.6) * (T_m - T_in)
        k = 83.6 / p["a5"]
        rise = lfilter([0.5, 0.5], [1 + k, k - 1], (source + 2 * 83.6 * (T_in - celsius)) / p["a5"])
        T_m = celsius + rise
    rows = np.array(
        [G_b, G_d, T_a, T_in, 2 * T_m - T_in, np.full_like(t, m), np.degrees(np.arccos(cosine)), u]
    )
    return rows[:, 600:].reshape(len(rows), -1, 30).mean(axis=2)


def collector_text(name, random):
    true = collector_day(name)
    noise = np.array([2, 1, 0.05, 0.02, 0.02, 0.25, 0, 0.05])[:, None] * random.normal(size=true.shape)
    G_b, G_d, T_a, T_in, T_out, m, angle, u = true + noise
    T_m, none = (T_in + T_out) / 2, np.full_like(m, 9999)
    power = m / 3600 * WATER.cp(T_m + 273.15) * (T_out - T_in)
    columns = [
        43200 + 30 * np.arange(len(m)),
        G_b + G_d,
        G_b,
        G_d,
        none,
        T_a,
        T_in,
        T_out,
        T_m,
        m,
        power,
        angle,
    ]
    columns += [none, none, abs(u), np.gradient(T_m, 30)]
    formats = ["%.0f", *["%.1f"] * 3, "%.0f", "%.2f", *["%.3f"] * 3, "%.2f", "%.1f", "%.2f"]
    return NOTE.format("collector") + _lines(columns, [*formats, "%.0f", "%.0f", "%.2f", "%.4f"])


@cache
def store_test(name):
    """For each 90 s, each loop's true inlet and outlet temperature and its flow in kg/s."""
    from rig import Rig

    rig, rows = Rig("MultiportStore", STORE | {"height": 1.4, "T_start": 303.15, "T_ambient": 293.15}), []
    for hours, running, flow, celsius in TESTS[name]:
        inlets = {
            loop: (celsius, flow / 3600) if loop == running else (20, 0) for loop in (TAP, SOLAR, AUXILIARY)
        }
        for loop, (T_in, m) in inlets.items():
            rig.set({f"{loop}.inlet.forward.T": T_in + 273.15, f"{loop}.inlet.m_flow": m})
        for _ in range(round(hours * 40)):
            rig.step(90)
            rows.append([(T, rig[f"{loop}.outlet.forward.T"] - 273.15, m) for loop, (T, m) in inlets.items()])
    return np.array(rows).transpose(1, 2, 0)


def store_text(name, random):
    loops = store_test(name)
    count = loops.shape[2]
    columns, formats = [np.arange(count) / 40, 20 + random.normal(0, 0.05, count)], ["%.3f", "%.2f"]
    for i, (T_in, T_out, m) in enumerate(loops):
        volume = m * 4180 / WATER.cp((T_in + T_out) / 2 + 273.15) / WATER.density(T_in + 273.15)
        columns += [T + random.normal(0, 0.03, count) for T in (T_in, T_out)]
        columns += [volume * random.normal(1, 0.001, count)] + [np.full(count, 9999)] * (i > 0)
        formats += ["%.2f", "%.2f", "%.5g"] + ["%.0f"] * (i > 0)
    return NOTE.format("store") + _lines(columns, formats)


def write_sequences(kind, folder, seed=0):
    """Write the files that the bundled description of a "collector" or "store" names."""
    random = np.random.default_rng(seed)
    for name in DAYS if kind == "collector" else TESTS:
        text = (collector_text if kind == "collector" else store_text)(name, random)
        (folder / f"synthetic-{kind}-{name}.dat").write_text(text, encoding="ascii", newline="\n")


def _lines(columns, formats):
    return "".join(" ".join(formats) % tuple(row) + "\n" for row in np.array(columns).T)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    write_sequences("collector", EXAMPLES)
    write_sequences("store", EXAMPLES)
