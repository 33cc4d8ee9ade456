"""The shape of a cylindrical store, as tables over depth.

Depth is the share of the volume that lies above a level: 0 at the top and 1 at the bottom. Each table holds a
running total from the top, so what belongs to a slice of water is the difference between its two faces.
"""

import math

from solarfmu.component import Group, work

CELLS = 200
END_CELLS = 10  # the loss through the top or the bottom is taken from this outer 5 % of the volume


class Vessel(Group):
    """The tables, at depths of 0, 1/CELLS and so on to 1."""

    drop = work([0.0] * (CELLS + 1))  # m below the top
    shell = work([0.0] * (CELLS + 1))  # share of the curved wall
    resistance = work([0.0] * (CELLS + 1))  # K/W, to conduction
    UA = work([0.0] * (CELLS + 1))  # W/K, to the surroundings
    diameter = work(0.0)
    length = work(0.0)  # along the axis
    upright = work(False)
    conducts = work(False)


def look_up(table: list[float], depth: float) -> float:
    """A table's value at a depth."""
    position = min(max(depth, 0.0), 1.0) * CELLS
    cell = min(int(position), CELLS - 1)
    return table[cell] + (position - cell) * (table[cell + 1] - table[cell])


def drop_at(vessel: Vessel, depth: float) -> float:
    """How far a depth is below the top, in m."""
    return depth * vessel.drop[CELLS] if vessel.upright else look_up(vessel.drop, depth)


def resistance_at(vessel: Vessel, depth: float) -> float:
    """The resistance to conduction from the top to a depth, in K/W."""
    return depth * vessel.resistance[CELLS] if vessel.upright else look_up(vessel.resistance, depth)


def depth_of(vessel: Vessel, height: float) -> float:
    """The depth of a relative height."""
    drop, cell = (1.0 - height) * vessel.drop[CELLS], 0
    while cell < CELLS - 1 and vessel.drop[cell + 1] < drop:
        cell += 1
    return (cell + (drop - vessel.drop[cell]) / (vessel.drop[cell + 1] - vessel.drop[cell])) / CELLS


def angle_at(depth: float) -> float:
    """In a horizontal cylinder, the angle φ from the top at which (φ − sin φ cos φ)/π = depth."""
    low, high = 0.0, math.pi
    for _ in range(40):
        middle = 0.5 * (low + high)
        if middle - 0.5 * math.sin(2.0 * middle) < math.pi * depth:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)


def shape_vessel(vessel: Vessel, volume: float, height: float, upright: bool) -> None:
    """Set the size and the tables of level and wall. The height of a horizontal cylinder is its diameter."""
    vessel.upright = upright
    vessel.diameter = math.sqrt(4.0 * volume / (math.pi * height)) if upright else height
    vessel.length = 4.0 * volume / (math.pi * vessel.diameter**2)
    for i in range(CELLS + 1):
        if upright or i == 0 or i == CELLS:
            vessel.shell[i] = i / CELLS
            vessel.drop[i] = height * i / CELLS
        else:
            angle = angle_at(i / CELLS)
            vessel.shell[i] = angle / math.pi
            vessel.drop[i] = 0.5 * height * (1.0 - math.cos(angle))


def set_conduction(vessel: Vessel, conductivity: float, wall_conductance: float) -> None:
    """Eq. 10 of Morrison (2020), k_e A_water = k_water A_water + k_wall A_wall, at each level."""
    vessel.conducts = conductivity + wall_conductance > 1e-12
    vessel.resistance[0] = 0.0
    D, L = vessel.diameter, vessel.length
    for i in range(CELLS if vessel.conducts else 0):
        dz = vessel.drop[i + 1] - vessel.drop[i]
        A_water = 0.25 * math.pi * D * D * L / (CELLS * dz)
        wall = math.pi * D  # A_wall over the wall's thickness
        if not vessel.upright:
            chord = A_water / L
            wall = 2.0 * L * D / chord + 2.0 * chord
        vessel.resistance[i + 1] = vessel.resistance[i] + dz / (
            conductivity * A_water + wall_conductance * wall
        )


def set_losses(vessel: Vessel, UA_top: float, UA_side: float, UA_bottom: float) -> None:
    """From the loss rates of the three parts. That of the side follows the curved wall."""
    for i in range(CELLS + 1):
        ends = UA_top * min(i, END_CELLS) + UA_bottom * max(i - CELLS + END_CELLS, 0)
        vessel.UA[i] = UA_side * vessel.shell[i] + ends / END_CELLS


def split_loss(
    UA: float, diameter: float, height: float, insulation_ratio: float
) -> tuple[float, float, float]:
    """The top's, side's and bottom's part of a vertical cylinder's UA, by area over insulation thickness."""
    end, side = 0.25 * diameter, height
    U = UA / (end / insulation_ratio + side + end)
    return U * end / insulation_ratio, U * side, U * end


def spread_loss(vessel: Vessel, UA: float, insulation_ratio: float) -> None:
    """From an overall UA. Round a horizontal store the insulation thickens evenly from bottom to top."""
    D, L = vessel.diameter, vessel.length
    if vessel.upright:
        UA_top, UA_side, UA_bottom = split_loss(UA, D, L, insulation_ratio)
        set_losses(vessel, UA_top, UA_side, UA_bottom)
        return
    vessel.UA[0] = 0.0
    for i in range(CELLS):
        area = math.pi * D * (L * (vessel.shell[i + 1] - vessel.shell[i]) + 0.5 * D / CELLS)
        height = 1.0 - 0.5 * (vessel.drop[i] + vessel.drop[i + 1]) / D
        vessel.UA[i + 1] = vessel.UA[i] + area / (1.0 + (insulation_ratio - 1.0) * height)
    scale = UA / vessel.UA[CELLS]
    for i in range(CELLS + 1):
        vessel.UA[i] *= scale
