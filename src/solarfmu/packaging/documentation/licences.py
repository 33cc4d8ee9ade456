"""The licences of all that goes into a binary, read from the packages that it comes from."""

import re
import textwrap
from functools import cache
from importlib.metadata import distributions

from ...errors import BuildError
from ...storage.files import package_folder

_ENTRY = """\
These binaries were made with solarfmu. When you pass them on, keep the files of this folder with them.

{listing}

None of these covers what the maker added: a component's own source, fitted parameters, weather and other
data, or the FMUs of other tools. Those remain under their owners' terms.
"""


@cache
def licence_files() -> dict[str, bytes]:
    """The licence files by name, beginning with license.txt, which says what each of the others covers."""
    musl = _installed("ziglang", "ziglang/lib/libc/musl/COPYRIGHT")
    mingw = _installed("ziglang", "ziglang/lib/libc/mingw/COPYING")
    parts = {
        "solarfmu.txt": ("solarfmu's components, FMI layer and master", _installed("solarfmu", "LICENSE")),
        "fmi.txt": ("the header files of the FMI standard", _of_fmi_headers()),
        "numba.txt": ("numba's arithmetic, in compiled physics", _installed("numba", "LICENSE")),
        "zig.txt": ("zig's support routines", _installed("ziglang", "ziglang/LICENSE")),
        "musl.txt": ("those that zig has from musl", musl),
        "mingw-w64.txt": ("the C runtime in a binary for Windows", mingw),
    }
    listing = "\n".join(f"  {file:15}{covers}" for file, (covers, _) in parts.items())
    texts = {file: text.encode() for file, (_, text) in parts.items()}
    return {"license.txt": _ENTRY.format(listing=listing).encode(), **texts}


def _installed(package: str, file: str) -> str:
    # Installing from a clone leaves metadata there, which has no licence and may come first on the path.
    texts = (found.read_text(f"licenses/{file}") for found in distributions(name=package))
    text = next(filter(None, texts), None)
    if not text:
        raise BuildError(f"{package} is installed without its licence ({file}). Install it again with pip.")
    return text


def _of_fmi_headers() -> str:
    header = (package_folder("fmpy") / "c-code" / "fmi2TypesPlatform.h").read_text(encoding="utf-8")
    return textwrap.dedent(re.findall(r"(?ms)^ *Copyright.*?(?=\*/)", header)[0])
