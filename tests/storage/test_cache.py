import os
import subprocess
import sys

import pytest

from solarfmu.errors import BuildError
from solarfmu.packaging.build import fmu
from solarfmu.packaging.catalog import find_component
from solarfmu.storage.cache import cached_folder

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


def test_a_failed_build_leaves_nothing_and_is_tried_again(tmp_path):
    def fail(out):
        (out / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached_folder("thing", fail)
    assert not list(tmp_path.rglob("half"))
    assert [p.name for p in cached_folder("thing", lambda out: (out / "whole").touch()).iterdir()] == [
        "whole"
    ]
    assert cached_folder("thing", fail).is_dir()


def test_of_two_processes_one_builds_and_the_other_waits(tmp_path):
    script = """if True:
        import sys, time, pathlib
        from solarfmu.storage.cache import cached_folder
        me, folder = sys.argv[1], pathlib.Path(sys.argv[2])
        def make(out):
            (folder / f"built-{me}").touch()
            while len(list(folder.glob("started-*"))) < 2:
                time.sleep(0.01)
            time.sleep(0.5)
            (out / "maker").write_text(me)
        (folder / f"started-{me}").touch()
        print((cached_folder("thing", make) / "maker").read_text())"""
    both = [
        subprocess.Popen([sys.executable, "-c", script, me, tmp_path], stdout=subprocess.PIPE) for me in "ab"
    ]
    makers = {process.communicate(timeout=120)[0].strip().decode() for process in both}
    assert len(makers) == 1
    assert [path.name for path in tmp_path.glob("built-*")] == [f"built-{makers.pop()}"]


def test_a_cache_that_cannot_be_written_is_named(write, monkeypatch):
    monkeypatch.setenv("SOLARFMU_CACHE", str(write("a file", "") / "cache"))
    with pytest.raises(BuildError, match="Set SOLARFMU_CACHE"):
        cached_folder("thing", print)


@pytest.mark.parametrize(
    "damage",
    [
        lambda entry: os.truncate(entry / "deep" / "library", 2),
        lambda entry: (entry / "deep" / "library").write_text("wholE"),
        lambda entry: (entry / "deep" / "library").unlink(),
        lambda entry: entry.with_name("thing.sums").write_text('{"deep/lib'),
    ],
)
def test_a_damaged_entry_is_built_again(damage):
    built = []

    def make(out):
        (out / "deep").mkdir()
        built.append((out / "deep" / "library").write_text("whole"))
        os.utime(out / "deep" / "library", (0, 0))

    damage(cached_folder("thing", make))
    for _ in range(2):
        assert (cached_folder("thing", make) / "deep" / "library").read_text() == "whole"
    assert len(built) == 2


def test_what_a_killed_build_has_left_is_cleared_and_a_running_one_is_not(tmp_path):
    script = """if True:
        from solarfmu.storage.cache import cached_folder
        cached_folder("slow", lambda out: ((out / "half").touch(), print(flush=True), input()))"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as slow:
        slow.stdout.readline()
        cached_folder("one", print)
        assert len(list(tmp_path.rglob("half"))) == 1
        slow.kill()
    cached_folder("another", print)
    assert not list(tmp_path.rglob("half"))


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files as POSIX does")
def test_a_disk_that_fills_up_gives_one_message(tmp_path):
    script = """if True:
        import resource, sys
        from solarfmu.cli import main
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
        sys.exit(main(["build", "Pump"]))"""
    done = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "the build cache cannot be written (File too large)" in done.stderr
