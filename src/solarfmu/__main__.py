"""`python -m solarfmu` is the `solarfmu` command."""

import sys

from .cli import main

sys.exit(main())
