"""The weather on a tilted plane from that on the horizontal, for hosts without solarfmu's weather reader."""

import math

from solarfmu.component import (
    ROOM_TEMPERATURE,
    Choice,
    Component,
    input_,
    output,
    parameter,
    state,
    temperature_input,
    work,
)

from ..physics.calendar import DAY, HOUR
from ..physics.constants import STEFAN_BOLTZMANN
from ..physics.optics import GRAZING
from .sky_models import LOW_SUN, direct_normal, erbs_fraction, hay_davies, perez, sky_view
from .sun_position import (
    DEGREE,
    SUNRISE,
    TURNING,
    angle_of,
    epoch_days,
    extraterrestrial,
    refracted,
    seen_from_plane,
    true_direction,
)

LONGEST_SUBSTEP = 600.0  # s, in which the sun moves by 2.5°
LEAST_INPUT, MOST_INPUT = -100.0, 3000.0  # W/m²; a file's code for a missing value is refused
MOST_OUTPUT = 1e4  # W/m², which is all that a collector takes
ROOM_LONGWAVE = STEFAN_BOLTZMANN * ROOM_TEMPERATURE**4

# Hourly means, whether held or interpolated, carry some light into the twilight and do not quite add up.
NIGHT = math.sin(-6.0 * DEGREE)  # the sun's height at the end of civil twilight
DAYLIGHT = 65.0  # W/m² on the horizontal; twice what well-timed files have there
MISFIT, RELATIVE_MISFIT = 50.0, 0.15  # W/m², and a share of the global irradiance on top of that
PATIENCE = 3.0 * HOUR


class Sky(Choice):
    """How diffuse light is spread over the sky."""

    PEREZ = 1
    HAY_DAVIES = 2
    ISOTROPIC = 3


class Given(Choice):
    """Which of the three inputs for sunlight are used."""

    ALL_THREE = 1
    GLOBAL_AND_DIFFUSE = 2
    DIRECT_AND_DIFFUSE = 3
    GLOBAL_AND_DIRECT = 4
    GLOBAL_ONLY = 5


class TiltedPlane(Component):
    """The sunlight, the sun's angles and the long-wave irradiance on a plane, from horizontal weather.

    It gives a collector its `weather` inputs in a host that lacks solarfmu's weather reader. Time 0 is 00:00
    on 1 January, in local standard time.

        G_beam = G_direct cos θ                   G_ground = albedo G_horizontal (1 − F)
        G_sky = G_diffuse R                       E_longwave = F E_horizontal + (1 − F) σ T_air⁴

    F = (1 + cos tilt) / 2 is the plane's view of the sky. R is that of Perez et al. (1990) or of Hay and
    Davies (1980), and includes the light round the sun. It is F for an isotropic sky, and for any sky with
    the sun less than 3° high. The sun's position is that of Michalsky (1988), with refraction.

    Of global, diffuse and direct irradiance, one that is not `given` follows from the other two. Global
    irradiance alone is split by the correlation of Erbs, Klein and Duffie (1982). A beam that is found in
    these ways is limited to that of the clearest sky, and the rest counts as diffuse.

    The inputs are taken as means over the step, and negative irradiance as 0. The sun is followed through the
    step in sub-steps of up to 10 minutes. In a step that holds sunrise or sunset, all the direct light comes
    while the sun is up. The three angles to the plane are weighted by the beam if the sun shines on the
    plane during the step, and the sun's own zenith and azimuth are plain means.
    """

    # Neither tilt nor azimuth has the role of a plane, which asks a scenario to compute the weather on it.
    latitude = parameter(math.pi / 4, "rad", "Latitude, north positive", min=-GRAZING, max=GRAZING)
    longitude = parameter(0.0, "rad", "Longitude, east positive", min=-math.pi, max=math.pi)
    utc_offset = parameter(0.0, "s", "Local standard time less UTC", min=-14 * HOUR, max=14 * HOUR)
    year = parameter(0, "", "Year of time 0; 0 for a typical year", min=0, max=9999, role="calendar:year")
    tilt = parameter(math.pi / 6, "rad", "Tilt from the horizontal", min=0.0, max=math.pi)
    azimuth = parameter(math.pi, "rad", "Direction faced, clockwise from north", min=0.0, max=2 * math.pi)
    albedo = parameter(0.2, "1", "Reflectance of the ground", min=0.0, max=1.0)
    sky = parameter(Sky.PEREZ, "", "Model of the diffuse irradiance from the sky")
    given = parameter(Given.ALL_THREE, "", "Which of G_horizontal, G_diffuse and G_direct are used")

    G_horizontal = input_(
        0.0, "W/m2", "Global horizontal irradiance", min=LEAST_INPUT, max=MOST_INPUT, weather="G_horizontal"
    )
    G_diffuse = input_(0.0, "W/m2", "Diffuse horizontal irradiance", min=LEAST_INPUT, max=MOST_INPUT)
    G_direct = input_(0.0, "W/m2", "Direct normal irradiance", min=LEAST_INPUT, max=MOST_INPUT)
    E_horizontal = input_(
        ROOM_LONGWAVE, "W/m2", "Long-wave irradiance on the horizontal", min=LEAST_INPUT, max=MOST_INPUT
    )
    T_air = temperature_input(20.0, "Air temperature, which the ground is taken to have", weather="T_air")

    G_beam = output(0.0, "W/m2", "Beam irradiance in the plane", mean=True)
    G_sky = output(0.0, "W/m2", "Diffuse irradiance from the sky", mean=True)
    G_ground = output(0.0, "W/m2", "Irradiance from the ground", mean=True)
    G_plane = output(0.0, "W/m2", "All sunlight in the plane", mean=True)
    incidence = output(0.0, "rad", "Angle of incidence of the beam", mean=True)
    longitudinal = output(
        0.0,
        "rad",
        "The incidence projected on the plane up the slope; negative with the sun above the normal",
        mean=True,
    )
    transverse = output(
        0.0,
        "rad",
        "The incidence projected on the plane across the slope; positive clockwise, seen from above",
        mean=True,
    )
    E_longwave = output(ROOM_LONGWAVE, "W/m2", "Long-wave irradiance in the plane", mean=True)
    sun_zenith = output(0.0, "rad", "The sun's angle from the zenith, with refraction", mean=True)
    sun_azimuth = output(0.0, "rad", "The sun's direction, clockwise from north", mean=True)
    time_sun_down = output(
        0.0,
        "s",
        "Time with daylight in the inputs at night; check utc_offset, longitude and latitude",
        role="summary:warning",
    )
    time_inconsistent = output(
        0.0,
        "s",
        "Time for which G_horizontal, G_diffuse and G_direct disagreed; check them, given and the site",
        role="summary:warning",
    )

    suspect = state(0.0)  # s of disagreement that are not yet reported, less the daylight without any

    sunlit = work(0.0)  # the share of the step for which the sun is up
    cos_zenith = work(0.0)  # the mean over that share
    cos_incidence = work(0.0)  # the same, with 0 for the sun behind the plane
    lowest = work(0.0)  # the sine of the sun's least height in the step
    highest = work(0.0)  # and of its greatest

    used_if = {
        "given is not direct_and_diffuse": "G_horizontal",
        "given is all_three or global_and_diffuse or direct_and_diffuse": "G_diffuse",
        "given is all_three or direct_and_diffuse or global_and_direct": "G_direct",
    }
    assumed = "latitude longitude utc_offset tilt azimuth G_horizontal G_diffuse G_direct E_horizontal"

    def step(self, time: float, dt: float) -> None:
        follow_sun(self, time, dt)
        horizontal, diffuse, direct = given_sunlight(self)
        watch_inputs(self, horizontal, diffuse, direct, dt)
        outside = extraterrestrial(epoch_days(time + 0.5 * dt, self.year, self.utc_offset))
        horizontal, diffuse, direct = completed(self, horizontal, diffuse, direct, outside)

        view = sky_view(self.tilt)
        self.G_beam = direct * self.cos_incidence
        self.G_sky = min(diffuse * sky_ratio(self, diffuse, direct, outside), MOST_OUTPUT)
        self.G_ground = self.albedo * horizontal * (1.0 - view)
        self.G_plane = self.G_beam + self.G_sky + self.G_ground
        ground = STEFAN_BOLTZMANN * self.T_air**4
        self.E_longwave = min(view * max(self.E_horizontal, 0.0) + (1.0 - view) * ground, MOST_OUTPUT)


def follow_sun(p: TiltedPlane, time: float, dt: float) -> None:
    """Set the angles, and all else that depends on the sun's path through the step and on no input."""
    substeps = math.ceil(dt / LONGEST_SUBSTEP)
    h = dt / substeps
    sunlit = cos_zenith = cos_incidence = zenith = east = north = 0.0
    weights = incidence = longitudinal = transverse = 0.0
    p.lowest, p.highest = 1.0, -1.0
    for i in range(substeps):
        days = epoch_days(time + (i + 0.5) * h, p.year, p.utc_offset)
        true = true_direction(days, p.latitude, p.longitude)
        sun = refracted(true)
        east, north, zenith = east + sun[0], north + sun[1], zenith + angle_of(sun[2])

        # Within a sub-step, the sun is taken to rise or sink at a steady rate.
        rise = TURNING * h * math.cos(p.latitude) * true[0]
        p.lowest = min(p.lowest, sun[2] - 0.5 * abs(rise))
        p.highest = max(p.highest, sun[2] + 0.5 * abs(rise))
        share = min(max(0.5 + (true[2] - SUNRISE) / max(abs(rise), 1e-30), 0.0), 1.0)
        if 0.0 < share < 1.0:
            days += math.copysign(0.5 * (1.0 - share) * h / DAY, rise)  # the middle of the sunlit part
            sun = refracted(true_direction(days, p.latitude, p.longitude))

        normal, down_slope, aside = seen_from_plane(sun, p.tilt, p.azimuth)
        facing = normal if normal > 0.0 else 0.0
        sunlit += share
        cos_zenith += share * max(sun[2], 0.0)
        cos_incidence += share * facing
        weight = share * facing + 1e-12  # which leaves the plain mean of a step without a beam
        weights += weight
        incidence += weight * angle_of(normal)
        longitudinal += weight * math.atan2(down_slope, facing)
        transverse += weight * math.atan2(aside, facing)

    p.sunlit = sunlit / substeps
    p.cos_zenith = cos_zenith / sunlit if sunlit > 0.0 else 0.0
    p.cos_incidence = cos_incidence / sunlit if sunlit > 0.0 else 0.0
    p.incidence = min(incidence / weights, math.pi)
    p.longitudinal = min(max(longitudinal / weights, -GRAZING), GRAZING)
    p.transverse = min(max(transverse / weights, -GRAZING), GRAZING)
    p.sun_zenith = zenith / substeps
    p.sun_azimuth = math.atan2(east, north) % (2.0 * math.pi)  # a mean of angles would fail in the north


def given_sunlight(p: TiltedPlane) -> tuple[float, float, float]:
    """The global, diffuse and direct irradiance, with 0 for an input that is negative or not used."""
    has_diffuse = p.given != Given.GLOBAL_AND_DIRECT and p.given != Given.GLOBAL_ONLY
    has_direct = p.given != Given.GLOBAL_AND_DIFFUSE and p.given != Given.GLOBAL_ONLY
    return (
        max(p.G_horizontal, 0.0) if p.given != Given.DIRECT_AND_DIFFUSE else 0.0,
        max(p.G_diffuse, 0.0) if has_diffuse else 0.0,
        max(p.G_direct, 0.0) if has_direct else 0.0,
    )


def completed(
    p: TiltedPlane, horizontal: float, diffuse: float, direct: float, outside: float
) -> tuple[float, float, float]:
    """The same three, with those that are not given found from the others."""
    if p.given == Given.ALL_THREE:
        return horizontal, diffuse, direct
    if p.given == Given.DIRECT_AND_DIFFUSE:
        return diffuse + direct * p.cos_zenith, diffuse, direct
    if p.given != Given.GLOBAL_AND_DIRECT and p.sunlit > 0.0:
        if p.given == Given.GLOBAL_ONLY:
            diffuse = horizontal * erbs_fraction(horizontal / p.sunlit, p.cos_zenith, outside)
        direct = p.sunlit * direct_normal((horizontal - diffuse) / p.sunlit, p.cos_zenith, outside)
    return horizontal, max(horizontal - direct * p.cos_zenith, 0.0), direct


def sky_ratio(p: TiltedPlane, diffuse: float, direct: float, outside: float) -> float:
    """R, for the sky as it is during the sunlit part of the step."""
    if p.sky == Sky.ISOTROPIC or p.cos_zenith < LOW_SUN or diffuse < 1e-9:
        return sky_view(p.tilt)
    if p.sky == Sky.HAY_DAVIES:
        return hay_davies(direct / p.sunlit, outside, p.cos_zenith, p.cos_incidence, p.tilt)
    return perez(direct / p.sunlit, diffuse / p.sunlit, outside, p.cos_zenith, p.cos_incidence, p.tilt)


def watch_inputs(p: TiltedPlane, horizontal: float, diffuse: float, direct: float, dt: float) -> None:
    """Count the time for which the inputs cannot be right.

    Real files have single hours that disagree, so a disagreement is reported only once it has lasted.
    """
    # The direct light counts as if the sun were 6° high, for want of its true height.
    if max(horizontal, diffuse + 0.1 * direct) < DAYLIGHT:
        return
    if p.highest < NIGHT:
        p.time_sun_down += dt
    elif disagree(p, horizontal, diffuse, direct):
        p.suspect += dt
        if p.suspect >= PATIENCE:
            p.time_inconsistent += p.suspect
            p.suspect = 0.0
    else:
        p.suspect = max(p.suspect - dt, 0.0)


def disagree(p: TiltedPlane, horizontal: float, diffuse: float, direct: float) -> bool:
    """Whether the given inputs fit the sun at no moment of the step."""
    if p.given == Given.DIRECT_AND_DIFFUSE or p.given == Given.GLOBAL_ONLY:
        return False
    allowed = MISFIT + RELATIVE_MISFIT * horizontal
    if diffuse + direct * max(p.lowest, 0.0) > horizontal + allowed:
        return True
    unexplained = horizontal - diffuse - direct * max(p.highest, 0.0)
    if p.given != Given.GLOBAL_AND_DIRECT and diffuse == 0.0:  # a clear sky's diffuse is less than `allowed`
        return unexplained > 0.5 * MISFIT
    return p.given == Given.ALL_THREE and unexplained > allowed
