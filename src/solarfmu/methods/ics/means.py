"""Tables of monthly means, with a row for each month.

The columns are days, irradiation_MJ_m2 (a day's, on the aperture), T_air_degC and T_mains_degC. T_sky_degC
and modifier, the month's mean incidence angle modifier, are optional.
"""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ...component import ZERO_CELSIUS
from ...core.constants import DAY
from ...core.series import Floats
from ...errors import InputError, suggest, warn
from ...results.calendar import dates
from ...weather.mains import mains_warnings
from ...weather.readers import read_weather, weather_path
from ...weather.signals import WeatherOptions, WeatherSignals
from ...weather.sun import SKY_MODELS, Plane
from .inputs import MJ, ArgumentError, Quantity, read_columns, si

NEEDED = ["irradiation_MJ_m2", "T_air_degC", "T_mains_degC"]
_DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], float)


def means_of_month(
    *,
    irradiation: Quantity,
    T_air: Quantity,
    T_mains: Quantity,
    T_sky: Quantity | None = None,
    days: Quantity = 30,
) -> pd.DataFrame:
    """Make the table of means for one month.

    Args:
        irradiation: The irradiation of a mean day on the aperture, in J/m².
        T_air: The mean air temperature, with its unit, such as "19 degC".
        T_mains: The mains temperature, with its unit.
        T_sky: The mean sky temperature, with its unit. The default is that of the air.
        days: The number of days in the month.

    Returns:
        A table with one row, for `monthly_method`.

    Raises:
        InputError: If an argument lacks its unit or is out of range.
    """
    row = {"days": si("days", days), "irradiation_MJ_m2": si("irradiation", irradiation) / MJ}
    for name, value in {"T_air": T_air, "T_sky": T_sky, "T_mains": T_mains}.items():
        if value is not None:
            row[f"{name}_degC"] = si(name, value) - ZERO_CELSIUS
    return pd.DataFrame([row], index=pd.Index([1], name="month"))


def read_means(path: str | Path) -> pd.DataFrame:
    """Read a table of monthly means.

    Args:
        path: A CSV file with the columns month (1 to 12), irradiation_MJ_m2 (a mean day's, on the aperture),
            T_air_degC and T_mains_degC. The columns days, T_sky_degC and modifier are optional.

    Returns:
        The table for `monthly_method`, indexed by month.

    Raises:
        InputError: If the file lacks a column, has a value out of range, or has a month twice.
    """
    frame, lines = read_columns(path, ["month", *NEEDED], ["days", "T_sky_degC", "modifier"])
    month = frame.pop("month")
    for row in np.flatnonzero((month % 1 != 0) | month.duplicated()):
        raise InputError(
            f"{path}, line {lines[row]}, column 'month': {month.iloc[row]:g} is not a month, "
            "or is there twice. Give each month one row."
        )
    frame.index = pd.Index(month.astype(int), name="month")
    if "days" not in frame:
        frame.insert(0, "days", _DAYS_IN_MONTH[frame.index.to_numpy() - 1])
    return frame


def means_of_weather(
    weather: str | Path,
    *,
    tilt: Quantity,
    azimuth: Quantity | None = None,
    sky: str = WeatherOptions.sky,
    albedo: Quantity = WeatherOptions.albedo,
    b0: Quantity = 0.0,
    T_mains: Quantity | None = None,
) -> pd.DataFrame:
    """Compute the monthly means of a weather file, from the same signals that a simulation uses.

    Args:
        weather: A weather file, or "greensboro", "sand-point" or "miami".
        tilt: The tilt of the aperture, with its unit, such as "30 deg".
        azimuth: The direction that it faces, clockwise from north and with its unit. By default it faces the
            equator.
        sky: The sky model: "isotropic", "hay-davies" or "perez".
        albedo: The reflectance of the ground.
        b0: The coefficient of the incidence angle modifier 1 − b0 (1/cos θ − 1). The column modifier is its
            mean, weighted by irradiance.
        T_mains: A constant mains temperature, with its unit. By default the mains follow the weather.

    Returns:
        The table for `monthly_method`, indexed by month.

    Raises:
        InputError: If a file or an argument has a mistake.
    """
    if sky not in SKY_MODELS:
        raise ArgumentError("sky", f"there is no sky model '{sky}'. {suggest(sky, SKY_MODELS)}")
    slope, options = si("tilt", tilt), WeatherOptions(sky, si("albedo", albedo))
    data = read_weather(weather_path(weather))
    for warning in (*data.warnings, *(mains_warnings(data) if T_mains is None else ())):
        warn(warning)
    towards_equator = math.pi if data.site.latitude >= 0 else 0.0
    plane = Plane(slope, towards_equator if azimuth is None else si("azimuth", azimuth))
    signals = WeatherSignals(data, options)

    edges = data.start + np.arange(len(data.columns["T_air"]) + 1) * data.interval
    on_plane = signals.on_plane(plane)
    beam, diffuse, ground, incidence = on_plane.means(["G_beam", "G_sky", "G_ground", "incidence"], edges).T
    K_beam, K_sky, K_ground = _modifiers(si("b0", b0), incidence, slope)
    temperatures = ["T_air", "T_sky", "T_mains"]
    rows = pd.DataFrame(signals.at_site.means(temperatures, edges) - ZERO_CELSIUS)
    rows.columns = pd.Index([f"{name}_degC" for name in temperatures])
    rows["G"], rows["admitted"] = beam + diffuse + ground, K_beam * beam + K_sky * diffuse + K_ground * ground
    middles = dates(edges[:-1] + data.interval / 2, data.year, data.typical)
    months = rows.groupby(pd.Index(middles.astype("datetime64[M]").astype(int) % 12 + 1, name="month"))

    means = months.mean()
    G, admitted = means.pop("G"), means.pop("admitted")
    years = max(round(data.duration / (365.25 * DAY)), 1) if data.is_whole_years else 1
    means.insert(0, "days", months.size() * data.interval / DAY / years)
    means.insert(1, "irradiation_MJ_m2", G * DAY / MJ)
    means["modifier"] = (admitted / G).where(G > 0, 1.0)
    if T_mains is not None:
        means["T_mains_degC"] = si("T_mains", T_mains) - ZERO_CELSIUS
    return means


def _modifiers(b0: float, incidence: Floats, tilt: float) -> tuple[Floats | float, float, float]:
    """The incidence angle modifiers for the beam, the sky and the ground."""
    if b0 == 0:
        return 1.0, 1.0, 1.0
    from pvlib import iam

    diffuse = iam.marion_diffuse("ashrae", math.degrees(tilt), b=b0)
    return iam.ashrae(np.degrees(incidence), b0), float(diffuse["sky"]), float(diffuse["ground"])
