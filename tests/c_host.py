"""Runs FMUs in packaging/host.c, which has no Python: on this machine, or on another in an emulator."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from solarfmu.master.description import read_description
from solarfmu.packaging.platforms import Target, host_target
from solarfmu.packaging.toolchain import versions
from solarfmu.storage.cache import cached_folder
from solarfmu.storage.digests import digest
from solarfmu.storage.files import package_folder

SOURCE = Path(__file__).parent / "packaging" / "host.c"
TYPES = {"Real": 0, "Integer": 1, "Enumeration": 1, "Boolean": 2}
MORNING = 6 * 3600.0


@dataclass
class Machine:
    """`drive` is where it sees the root folder."""

    target: Target = field(default_factory=host_target)
    launcher: tuple = ()
    environment: dict = field(default_factory=dict)
    drive: str = ""

    def program(self):
        def make(out):
            flags = ["-target", self.target.zig, "-O2", "-s", f"-I{package_folder('fmpy') / 'c-code'}"]
            flags += ["-ldl", "-lpthread"] * (self.target.system == "linux")
            subprocess.run(
                [sys.executable, "-m", "ziglang", "cc", SOURCE, *flags, "-o", out / "host.exe"], check=True
            )

        return cached_folder(f"host-{self.target.name}-{digest(SOURCE, versions())}", make) / "host.exe"

    def job(self, unpacked, steps, uri=""):
        """`steps` holds each step's length and its inputs by name."""
        description = read_description(unpacked)
        variables = description.variables
        inputs, outputs = list(steps[0][1]), [v.name for v in variables.values() if v.causality == "output"]
        usual = (unpacked / "resources").as_uri().replace("///", f"///{self.drive}/" if self.drive else "///")
        lines = [
            f"{self.drive}{unpacked / self.target.binary(description.identifier)}",
            uri or usual,
            f"{description.guid} {len(inputs)} {len(outputs)} {len(steps)} {MORNING}",
            *(f"{TYPES[variables[v].type]} {variables[v].reference}" for v in inputs + outputs),
            *(" ".join(map(repr, [dt, *row.values()])) for dt, row in steps),
        ]
        return "\n".join(lines).encode(errors="surrogateescape")

    def run(self, jobs, folder, threads=8):
        """For each job, its outputs after each step. The host's messages are in `folder`/log."""
        (folder / "jobs").write_bytes(b"\n".join(jobs))
        with (folder / "log").open("w") as log:  # not a pipe, which Wine's services would hold open
            command = [*self.launcher, self.program(), "jobs", "results", str(threads)]
            environment = os.environ | self.environment
            status = subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log, timeout=500)
        assert status.returncode == 0, (folder / "log").read_text(errors="replace")
        results = [np.array(line.split(), float) for line in (folder / "results").read_text().splitlines()]
        assert len(results) == len(jobs)
        return results


def found(*names):
    """The first of these programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None)
