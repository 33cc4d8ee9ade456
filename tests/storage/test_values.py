"""The weather, the sun and conversions of units are cached, and never mistaken for others."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from solarfmu import simulate
from solarfmu.storage import cache
from solarfmu.storage.cache import cached_value
from solarfmu.weather.described import WeatherDescription
from solarfmu.weather.readers import read_weather, weather_path
from solarfmu.weather.signals import WeatherOptions, WeatherSignals
from solarfmu.weather.sun import Plane


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path))
    return tmp_path / "values"


def test_a_result_is_computed_once_for_its_inputs(folder):
    assert [cached_value(lambda n=n: n, "key", key) for n, key in enumerate("aba")] == [0, 1, 0]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b.replace(b"old", b"odd")])
def test_a_damaged_entry_is_computed_again(folder, damage):
    cached_value(lambda: "old", "key")
    (entry,) = folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [cached_value(lambda: "new", "key"), cached_value(lambda: "newer", "key")] == ["new", "new"]


def test_a_cache_that_cannot_be_written_only_costs_time(folder):
    folder.write_text("a file in its place")
    assert [cached_value(lambda n=n: n, "key") for n in range(2)] == [0, 1]


def test_the_oldest_entries_give_way(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 35_000)
    for n in range(13):
        cached_value(lambda n=n: bytes([n]) * 3400, n)
        for entry in folder.iterdir():
            os.utime(entry, (0, entry.stat().st_mtime - 10))
    assert sorted(entry.read_bytes()[500] for entry in folder.iterdir()) == list(range(3, 13))


def test_an_edit_that_keeps_a_files_size_and_time_is_seen(folder, tmp_path):
    path = shutil.copy(weather_path("greensboro"), tmp_path / "site.csv")
    before, status = read_weather(path), path.stat()
    path.write_bytes(path.read_bytes().replace(b"36.100", b"36.200", 1))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert (before.site.latitude, read_weather(path).site.latitude) == (36.1, 36.2)
    assert read_weather(path, WeatherDescription(time_offset=600.0)).start == before.start + 600


def test_each_plane_sky_and_site_has_its_own_signals(folder):
    def signals():
        sites = [read_weather(weather_path(name)) for name in ("greensboro", "miami")]
        cases = [(sites[0], "perez", 0.5), (sites[1], "perez", 0.5), (sites[0], "isotropic", 0.5)]
        return [
            WeatherSignals(weather, WeatherOptions(sky)).on_plane(Plane(tilt, np.pi)).columns["G_plane"].sum()
            for weather, sky, tilt in [*cases, (sites[0], "perez", 0.6)]
        ]

    first, count = signals(), len(list(folder.iterdir()))
    assert len(set(first)) == 4
    assert (signals(), len(list(folder.iterdir()))) == (first, count)


def test_a_second_process_needs_neither_pvlib_nor_pint_and_gives_the_same():
    code = (
        "import sys, solarfmu\n"
        "print(solarfmu.simulate('pumped-dhw', days=2).summary['solar_fraction'])\n"
        "print({'pvlib', 'pint'} & set(sys.modules))"
    )
    for _ in range(2):
        said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert said.split() == [repr(simulate("pumped-dhw", days=2).summary["solar_fraction"]), "set()"]
