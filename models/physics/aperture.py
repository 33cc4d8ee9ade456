"""A tilted aperture: the optical modes of Morrison (2020), §4, and the sunlight that they let in."""

import math

from solarfmu.component import Choice, Group, output, parameter

from .interpolation import interpolate_map, is_increasing
from .optics import GRAZING, b0_modifier, edge_taper, fresnel_modifier, table_modifier
from .plane_weather import Weather

MAX_ANGLES, MAX_MAP_ROWS = 50, 25
NOT_GIVEN = -1.0
LARGEST_MISFIT = 0.15  # of a given Kd, to the beam modifier's mean, that passes without a warning
LARGEST_UNPROJECTED = 0.3  # rad, by which the incidence may exceed its only projection, as means over a step
STRIPS = 90  # in each direction, when the beam modifier is integrated over the sky or the ground


class Optics(Choice):
    """How the beam modifier is given."""

    B0 = 1
    TABLE = 2
    NONE = 3
    FRESNEL = 4
    BIAXIAL = 5
    SYMMETRIC_MAP = 6
    ASYMMETRIC_MAP = 7


class Diffuse(Choice):
    """Where the modifiers for the sky and the ground come from."""

    GIVEN = 1
    INTEGRATED = 2


class Aperture(Group):
    """A base for components that take sunlight. Call `prepare_optics`, then `admitted_irradiance`."""

    tilt = parameter(math.pi / 6, "rad", "Tilt from the horizontal", min=0.0, max=math.pi, role="plane:tilt")
    azimuth = parameter(
        math.pi,
        "rad",
        "Direction faced, clockwise from north; in a scenario the default is towards the equator",
        min=0.0,
        max=2 * math.pi,
        role="plane:azimuth",
    )
    optics = parameter(Optics.B0, "", "Form of the beam modifier Kb; none sets every modifier to 1")
    diffuse = parameter(Diffuse.GIVEN, "", "Whether sky and ground take Kd, or Kb integrated over each")
    Kd = parameter(0.91, "1", "Incidence angle modifier for diffuse irradiance", min=0.0, max=3.0)
    b0 = parameter(0.1, "1", "b0: coefficient in Kb = 1 − b0 (1/cos θ − 1)", min=-5.0, max=1.0)

    covers = parameter(1, "", "fresnel: number of equal covers", min=1, max=10)
    refractive_index = parameter(1.526, "1", "fresnel: index of refraction of a cover", min=1.0, max=4.0)
    KL = parameter(0.0125, "1", "fresnel: extinction coefficient times a cover's thickness", min=0.0, max=2.0)

    Kb_points = parameter(0, "", "table, biaxial: number of angles", min=0, max=MAX_ANGLES)
    Kb_angles = parameter(
        [0.0] * MAX_ANGLES, "rad", "table, biaxial: rising angles", min=0.0, max=GRAZING, count="Kb_points"
    )
    Kb_values = parameter(
        [1.0] * MAX_ANGLES, "1", "table: Kb at each angle", min=0.0, max=5.0, count="Kb_points"
    )
    Kb_longitudinal = parameter(
        [1.0] * MAX_ANGLES, "1", "biaxial: longitudinal factor", min=0.0, max=5.0, count="Kb_points"
    )
    Kb_transverse = parameter(
        [1.0] * MAX_ANGLES, "1", "biaxial: transverse factor", min=0.0, max=5.0, count="Kb_points"
    )

    map_rows = parameter(0, "", "maps: number of transverse angles", min=0, max=MAX_MAP_ROWS)
    map_columns = parameter(0, "", "maps: number of longitudinal angles", min=0, max=MAX_ANGLES)
    map_transverse = parameter(
        [0.0] * MAX_MAP_ROWS, "rad", "maps: rising angles of the rows", min=0.0, max=GRAZING, count="map_rows"
    )
    map_longitudinal = parameter(
        [0.0] * MAX_ANGLES,
        "rad",
        "maps: rising angles of the columns",
        min=-GRAZING,
        max=GRAZING,
        count="map_columns",
    )
    Kb_map = parameter(
        [[NOT_GIVEN] * MAX_ANGLES] * MAX_MAP_ROWS,
        "1",
        "maps: Kb; −1 if not given",
        min=NOT_GIVEN,
        max=20.0,
        count="map_rows",
    )
    rotated = parameter(False, "", "biaxial, maps: whether the longitudinal axis lies across the slope")

    weather = Weather()

    Kb = output(0.0, "1", "Modifier for the beam", mean=True)
    K_sky = output(0.0, "1", "Modifier for diffuse irradiance from the sky")
    K_ground = output(0.0, "1", "Modifier for irradiance from the ground")
    Kd_misfit = output(
        0,
        "",
        "Kd does not suit these optics. Difference of their mean over the sky from Kd, in %",
        role="summary:warning_only",
    )
    beats_light = output(
        0,
        "",
        "No collector takes in more than its light. Check the efficiency, optics and area. It takes in, in %",
        role="summary:warning_only",
    )
    lacks_projections = output(
        0,
        "",
        "These optics need the longitudinal and transverse angles. First incidence without them, in °",
        role="summary:warning_only",
    )

    used_if = {
        "optics is not none": "diffuse Kd",
        "diffuse is given": "Kd",
        "optics is b0": "b0",
        "optics is fresnel": "covers refractive_index KL",
        "optics is table or biaxial": "Kb_points Kb_angles",
        "optics is table": "Kb_values",
        "optics is biaxial": "Kb_longitudinal Kb_transverse",
        "optics is symmetric_map or asymmetric_map": (
            "map_rows map_columns map_transverse map_longitudinal Kb_map"
        ),
        "optics is biaxial or symmetric_map or asymmetric_map": "rotated",
    }
    assumed = "tilt Kd b0"
    usual = {"Kd": (0.01, 2.0), "b0": (-5.0, 0.6), "refractive_index": (1.2, 2.0), "KL": (1e-3, 0.5)}


def prepare_optics(a: Aperture) -> None:
    """Check the tables, and set the modifiers for sky and ground."""
    tabulated = a.Kb_points > 0 and is_increasing(a.Kb_angles, a.Kb_points)
    if a.optics == Optics.TABLE and not tabulated:
        raise ValueError("optics is table, so Kb_points must be above 0 and Kb_angles must rise")
    if a.optics == Optics.BIAXIAL and not tabulated:
        raise ValueError("optics is biaxial, so Kb_points must be above 0 and Kb_angles must rise")
    if a.optics == Optics.SYMMETRIC_MAP or a.optics == Optics.ASYMMETRIC_MAP:
        check_map(a)

    if a.optics == Optics.NONE:
        a.K_sky = a.K_ground = 1.0
    elif a.diffuse == Diffuse.GIVEN:
        a.K_sky = a.K_ground = a.Kd
        if a.optics != Optics.B0 or a.b0 < 0.0:  # not those of a flat plate, whose Kd is the default
            misfit = integrated_modifier(a, -GRAZING, GRAZING) / max(a.Kd, 0.01) - 1.0
            a.Kd_misfit = round(100.0 * misfit) if abs(misfit) > LARGEST_MISFIT else 0
    else:
        horizon = GRAZING - a.tilt
        a.K_sky = integrated_modifier(a, -GRAZING, horizon)
        a.K_ground = integrated_modifier(a, horizon, GRAZING)


def watch_peak(a: Aperture, peak: float) -> None:
    """Note if the `peak` efficiency, on the gross area, takes in more than all of the beam or the sky."""
    taken = peak * max(beam_modifier(a, 0.0, 0.0, 0.0), a.K_sky)
    a.beats_light = math.ceil(100.0 * min(taken, 1e6)) if taken > 1.0 + 1e-9 else 0


def check_map(a: Aperture) -> None:
    """Refuse a map whose values don't fit its angles."""
    if a.map_rows == 0 or a.map_columns == 0:
        raise ValueError("optics is a map, so map_transverse, map_longitudinal and Kb_map must be given")
    if not (is_increasing(a.map_transverse, a.map_rows) and is_increasing(a.map_longitudinal, a.map_columns)):
        raise ValueError("map_transverse and map_longitudinal must rise")
    if a.optics == Optics.SYMMETRIC_MAP and a.map_longitudinal[0] < 0.0:
        raise ValueError("map_longitudinal has negative angles, so optics must be asymmetric_map")
    for i in range(a.map_rows):
        for j in range(MAX_ANGLES):
            if (a.Kb_map[i][j] >= 0.0) != (j < a.map_columns):
                raise ValueError(
                    "each row of Kb_map must have one value, 0 or more, for each map_longitudinal"
                )


def admitted_irradiance(a: Aperture) -> float:
    """Kb G_beam + K_sky G_sky + K_ground G_ground, in W/m². It also sets the output Kb."""
    weather = a.weather
    if a.optics >= Optics.BIAXIAL:
        watch_projections(a)
    a.Kb = beam_modifier(a, weather.incidence, weather.longitudinal, weather.transverse)
    return a.Kb * weather.G_beam + a.K_sky * weather.G_sky + a.K_ground * weather.G_ground


def watch_projections(a: Aperture) -> None:
    """Note the first beam whose projected angles were left at 0, which would put it on the normal."""
    w = a.weather
    unprojected = w.incidence - abs(w.longitudinal) - abs(w.transverse)
    is_left_out = w.longitudinal * w.transverse == 0.0 and unprojected > LARGEST_UNPROJECTED
    if is_left_out and w.G_beam > 0.0 and w.incidence < GRAZING and a.lacks_projections == 0:
        a.lacks_projections = round(math.degrees(w.incidence))


def beam_modifier(a: Aperture, incidence: float, longitudinal: float, transverse: float) -> float:
    """Kb for light from one direction."""
    if incidence >= GRAZING:
        return 0.0
    if a.optics == Optics.B0:
        return b0_modifier(a.b0, incidence)
    if a.optics == Optics.TABLE:
        return table_modifier(a.Kb_angles, a.Kb_values, a.Kb_points, incidence)
    if a.optics == Optics.NONE:
        return 1.0
    if a.optics == Optics.FRESNEL:
        return fresnel_modifier(a.covers, a.refractive_index, a.KL, incidence)

    along, across = (transverse, abs(longitudinal)) if a.rotated else (longitudinal, abs(transverse))
    if a.optics == Optics.BIAXIAL:  # eq. 9
        K_along = table_modifier(a.Kb_angles, a.Kb_longitudinal, a.Kb_points, abs(along))
        return K_along * table_modifier(a.Kb_angles, a.Kb_transverse, a.Kb_points, across)

    first = a.map_longitudinal[0]
    if a.optics == Optics.SYMMETRIC_MAP:
        along, first = abs(along), 0.0
    K = interpolate_map(
        a.map_transverse, a.map_rows, a.map_longitudinal, a.map_columns, a.Kb_map, across, along
    )
    K *= edge_taper(first, a.map_longitudinal[a.map_columns - 1], along)
    return K * edge_taper(0.0, a.map_transverse[a.map_rows - 1], across)


def integrated_modifier(a: Aperture, first: float, last: float) -> float:
    """∫ Kb cos θ dω / ∫ cos θ dω between two longitudinal angles: the modifier for isotropic light.

    The horizon is a line of constant longitudinal angle θl, so it cuts no cell of this grid. With ψ the angle
    out of the longitudinal plane, cos θ = cos ψ cos θl and dω = cos ψ dψ dθl.
    """
    admitted = incident = 0.0
    for i in range(STRIPS):
        longitudinal = first + (last - first) * (i + 0.5) / STRIPS
        for j in range(STRIPS):
            psi = math.pi * (j + 0.5) / STRIPS - GRAZING
            cosine = math.cos(psi) * math.cos(longitudinal)
            weight = cosine * math.cos(psi)
            transverse = math.atan2(math.sin(psi), cosine)
            admitted += weight * beam_modifier(a, math.acos(cosine), longitudinal, transverse)
            incident += weight
    return admitted / incident
