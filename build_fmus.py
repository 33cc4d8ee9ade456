"""Builds models/ into fmus/. It takes the options of `solarfmu build`."""

import sys
from pathlib import Path

from solarfmu.cli import main

if __name__ == "__main__":
    sys.exit(main(["build", "--index", "--out", str(Path(__file__).with_name("fmus")), *sys.argv[1:]]))
