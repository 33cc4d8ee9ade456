"""A full disk or too little memory gives one message, and what was there before stays."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from tiny import write_tiny

from solarfmu import BuildError
from solarfmu.cli import main
from solarfmu.master import archives
from solarfmu.packaging import toolchain
from solarfmu.packaging.platforms import host_target
from solarfmu.sweeps import sweep

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits and /dev/full")
HUNGRY = """import os
from solarfmu.component import Component, output
class Hungry(Component):
    x = output(0.0, "1", "A number")
    def step(self, time, dt):
        self.x = 1.0
if os.environ.get("HUNGRY", str(os.getpid())) != str(os.getpid()):  # in the processes that the test starts
    bytes(1 << 60)
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def limited(command, kind, limit):
    """The exit status, and what is printed on standard error besides warnings and progress."""
    import resource

    done = subprocess.run(
        [sys.executable, "-B", "-m", "solarfmu", *command.split()],  # a cut-off .pyc would stay behind
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(getattr(resource, kind), (limit, limit)),
    )
    return done.returncode, [
        line for line in done.stderr.splitlines() if not line.startswith(("warning", "Linking"))
    ]


@on_linux
@pytest.mark.slow
@pytest.mark.parametrize("command", ["export ics --days 2 --out out/a.ssp", "run ics --days 2 --out out"])
def test_a_full_disk_leaves_the_earlier_files(command):
    assert main(command.split()) == 0
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    status, (message,) = limited(command.replace("2", "3"), "RLIMIT_FSIZE", 50_000)
    assert status and message.startswith("error: ") and "Free some space" in message
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@on_linux
@pytest.mark.slow
def test_a_run_that_is_too_large_for_the_memory():
    assert main(["run", "pumped-dhw", "--days", "1"]) == 0
    command = "run pumped-dhw --days 1000 --step 1min --set simulation.record=1min --out out"
    status, (message,) = limited(command, "RLIMIT_DATA", 500 << 20)
    assert status == 1 and "not enough memory" in message and not Path("out").exists()


@on_linux
@pytest.mark.parametrize("command", ["--help", "init ics mine.toml"])
def test_standard_output_on_a_full_disk(command, monkeypatch, capsys):
    with Path("/dev/full").open("w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert main(command.split()) == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("error: standard output: cannot be written (No space left on device)")
    assert Path("mine.toml").exists() == command.startswith("init")


def test_a_full_cache_is_not_taken_for_a_damaged_archive(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path = write_tiny(tmp_path / "tiny.fmu")
    monkeypatch.setenv("SOLARFMU_CACHE", str(tmp_path / "cache"))
    with monkeypatch.context() as patch, pytest.raises(BuildError, match=r"cache cannot .* Free some space"):
        patch.setattr(archives.shutil, "copyfileobj", full)
        archives.import_fmu(path, "")
    assert archives.import_fmu(path, "").description.identifier == "Tiny"


@pytest.mark.parametrize(
    ("status", "printed", "words"),
    [
        (1, "error: unable to create compilation: NoSpaceLeft", "a disk is full"),
        (1, "Traceback (most recent call last):\nMemoryError", "not enough memory"),
        (-6, "LLVM ERROR: out of memory", "not enough memory"),
        (-9, "", "killed"),
    ],
)
def test_the_linker_runs_out_of_room(status, printed, words, monkeypatch):
    monkeypatch.setattr(
        subprocess, "run", lambda *_, **__: subprocess.CompletedProcess([], status, "", printed)
    )
    with pytest.raises(BuildError, match=words) as raised:
        toolchain.link("x", host_target(), [], {})
    assert "\n" not in str(raised.value)


def test_a_lack_of_memory_in_the_compiler_is_not_blamed_on_the_source(write, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HUNGRY", str(os.getpid()))
    assert main(["build", str(write("hungry.py", f"{HUNGRY}# {tmp_path}"))]) == 1
    assert (
        capsys.readouterr()
        .err.splitlines()[-1]
        .startswith("error: the compiler stopped: there is not enough")
    )


@pytest.mark.slow
def test_a_case_that_lacked_memory_is_tried_again(write, monkeypatch, capfd):
    write("hungry.py", HUNGRY)
    scenario = write("s.toml", 'format = 1\ncomponents.a.type = "hungry.py"')
    arguments = {"vary": {"days": [1, 2]}, "runtime": "python", "jobs": 1, "out": "out"}
    with monkeypatch.context() as patch:
        patch.setenv("HUNGRY", str(os.getpid()))
        assert all("not enough memory" in reason for reason in sweep(scenario, **arguments).table["reason"])
    assert "Traceback" not in capfd.readouterr().err and sweep(scenario, **arguments).failed == 0
