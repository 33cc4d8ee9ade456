"""Stands for `python -m ziglang` under Wine 8, where zig.exe cannot use its cache. It runs the zig of Linux.

Wine starts a Linux program but cannot wait for it, so the exit status and the messages come back in files.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def for_linux(argument):
    found = re.fullmatch(r"(-I)?([A-Za-z]):[\\/](.*)", str(argument))
    if not found:
        return argument
    option, drive, path = found.groups("")
    return f"{option}{os.environ['WINEPREFIX']}/dosdevices/{drive.lower()}:/" + path.replace("\\", "/")


with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
    script, log, status = (Path(scratch, name) for name in ("script", "log", "status"))
    here, there = (shlex.quote(for_linux(path)) for path in (Path.cwd(), scratch))
    command = shlex.join([os.environ["LINUX_ZIG"], *map(for_linux, sys.argv[1:])])
    script.write_bytes(
        f"cd {here}; {command} >{there}/log 2>&1; s=$?; cd {there}; echo $s >s; mv s status".encode()
    )
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    subprocess.run(["start", "/unix", "/bin/sh", for_linux(script)], **quiet)
    deadline = time.monotonic() + 900
    while not status.exists():
        if time.monotonic() > deadline:
            sys.exit("the zig of Linux did not answer")
        time.sleep(0.05)
    sys.stderr.buffer.write(log.read_bytes())
    sys.exit(int(status.read_bytes()))
