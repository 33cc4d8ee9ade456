import subprocess
import sys

import pytest

from solarfmu.catalog import find_component
from solarfmu.errors import BuildError
from solarfmu.packaging.build import fmu
from solarfmu.packaging.cache import build_key, cached
from solarfmu.packaging.sources import source_closure

SOURCE = "from solarfmu.models.pump import Pump\nclass Mine(Pump):\n    pass\n"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path / "cache"))


def test_a_product_is_named_after_its_source_and_options_but_not_its_place(write):
    def name(file, text, *options):
        return fmu(find_component(str(write(file, text))), *options).name

    first = name("a.py", SOURCE)
    assert name("b.py", SOURCE) == first
    others = [name("a.py", SOURCE + "# edited"), name("a.py", SOURCE, "python")]
    others += [name("a.py", SOURCE, "native", ["win64", "linux64"])]
    assert len({first, *others}) == 4


def test_the_key_covers_shared_physics_and_ignores_line_ends(tmp_path):
    assert "solarfmu.models.physics.calendar" in source_closure(find_component("HotWaterLoad"))
    (tmp_path / "a").write_bytes(b"x = 1\r\n")
    (tmp_path / "b").write_bytes(b"x = 1\n")
    assert build_key([tmp_path / "a"]) == build_key([tmp_path / "b"])


def test_a_failed_build_leaves_nothing_and_is_tried_again(tmp_path):
    def fail(out):
        (out / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached("thing", fail)
    assert not list(tmp_path.rglob("half"))
    assert [p.name for p in cached("thing", lambda out: (out / "whole").touch()).iterdir()] == ["whole"]
    assert cached("thing", fail).is_dir()


def test_of_two_processes_one_builds_and_the_other_waits(tmp_path):
    script = """if True:
        import sys, time, pathlib
        from solarfmu.packaging.cache import cached
        me, folder = sys.argv[1], pathlib.Path(sys.argv[2])
        def make(out):
            (folder / f"built-{me}").touch()
            while len(list(folder.glob("started-*"))) < 2:
                time.sleep(0.01)
            time.sleep(0.5)
            (out / "maker").write_text(me)
        (folder / f"started-{me}").touch()
        print((cached("thing", make) / "maker").read_text())"""
    both = [
        subprocess.Popen([sys.executable, "-c", script, me, tmp_path], stdout=subprocess.PIPE) for me in "ab"
    ]
    makers = {process.communicate(timeout=120)[0].strip().decode() for process in both}
    assert len(makers) == 1
    assert [path.name for path in tmp_path.glob("built-*")] == [f"built-{makers.pop()}"]


def test_a_cache_that_cannot_be_written_is_named(write, monkeypatch):
    monkeypatch.setenv("SOLARFMU_CACHE", str(write("a file", "") / "cache"))
    with pytest.raises(BuildError, match="Set SOLARFMU_CACHE"):
        cached("thing", print)
