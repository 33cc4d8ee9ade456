"""Times `sam-reference` beside NREL-PySAM. Needs the extra "benchmark"."""

import shutil
from functools import partial
from typing import Any

import numpy as np
import pvlib
from PySAM import Swh
from timing import peak_memory, print_table, side_by_side

import solarfmu
from solarfmu.storage.cache import cache_folder
from solarfmu.weather.readers import weather_path


def sam_model(site: str, minutes: int) -> Any:
    """SAM's step is that of its weather, so for a shorter one each hour's row is repeated."""
    model = Swh.default("SolarWaterHeatingNone")
    if minutes == 60:
        model.SolarResource.solar_resource_file = str(weather_path(site))
        return model
    rows, meta = pvlib.iotools.read_tmy3(weather_path(site))
    times = np.datetime64("2001-01-01") + np.arange(0, 525_600, minutes).astype("timedelta64[m]")
    stamps = times.astype(object)
    columns = {"dn": "dni", "df": "dhi", "gh": "ghi", "tdry": "temp_air", "wspd": "wind_speed"}
    model.SolarResource.solar_resource_data = {
        **{"lat": meta["latitude"], "lon": meta["longitude"], "tz": meta["TZ"], "elev": meta["altitude"]},
        **{name: [getattr(t, name) for t in stamps] for name in ("year", "month", "day", "hour", "minute")},
        **{
            ours: np.repeat(rows[theirs].to_numpy(), 60 // minutes).tolist()
            for ours, theirs in columns.items()
        },
    }
    return model


def ours(site: str, minutes: int, fixed: bool = False) -> dict[str, Any]:
    overrides = {"simulation.fixed_step": fixed}
    return solarfmu.simulate("sam-reference", site, 60 * minutes, overrides=overrides).summary


def first_call(site: str, minutes: int, fixed: bool = False) -> None:
    """With the weather file to read and the sun to find. The FMUs are built and the libraries imported."""
    shutil.rmtree(cache_folder() / "values", ignore_errors=True)
    ours(site, minutes, fixed)


def compare_speed() -> None:
    first_call("greensboro", 60)
    rows = []
    for minutes, fixed in ((1, False), (10, False), (60, False), (60, True)):
        model, run = sam_model("greensboro", minutes), ("greensboro", minutes, fixed)
        tasks = model.execute, partial(first_call, *run), partial(ours, *run)
        sam, *mine = side_by_side(*tasks, rounds=5 if minutes == 1 else 15)
        cells = [f"{time:.3f} s, {sam / time:.2f} times" for time in mine]
        rows.append([f"{minutes} min{', fixed' * fixed}", f"{sam:.3f} s", *cells])
    print_table(["Step", "SAM", "First call", "With the weather cached"], rows)
    print(f"Peak memory at 1 min: {peak_memory('sam-reference', step=60):.0f} MB\n")


if __name__ == "__main__":
    compare_speed()
