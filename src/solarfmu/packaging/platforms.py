"""The platforms that FMUs are built for, and where in an FMU a platform's binary lies.

FMI 2.0.5 (section 2.3) gives Arm folders of its own, such as aarch64-darwin. But FMPy 0.3 and FMI Library
look on Arm in the folder of x86-64, darwin64 or linux64, and tools that are built on them export there.
"""

import platform
import struct
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import BuildError, check_name


@dataclass(frozen=True)
class Target:
    """A platform, by its FMI 2.0 name. `system` is as in sys.platform, and `llvm` and `zig` are triples."""

    name: str
    system: str
    processor: str
    llvm: str
    zig: str

    @property
    def suffix(self) -> str:
        """The file suffix of a shared library on this platform."""
        return {"linux": ".so", "win32": ".dll", "darwin": ".dylib"}[self.system]

    @property
    def folders(self) -> list[str]:
        """The folders under binaries/ in which hosts look: the platform's own, and on Arm also x86-64's."""
        return list(dict.fromkeys([self.name, _target(self.system, "x86_64").name]))

    def binary(self, identifier: str, folder: str = "") -> str:
        """The path of its binary in an FMU, by default in its own folder."""
        return f"binaries/{folder or self.name}/{identifier}{self.suffix}"


TARGETS = {
    target.name: target
    for target in (
        Target("linux64", "linux", "x86_64", "x86_64-unknown-linux-gnu", "x86_64-linux-gnu.2.17"),
        Target("win64", "win32", "x86_64", "x86_64-w64-windows-gnu", "x86_64-windows-gnu"),
        Target("darwin64", "darwin", "x86_64", "x86_64-apple-macosx10.15", "x86_64-macos.10.15"),
        Target("aarch64-linux", "linux", "aarch64", "aarch64-unknown-linux-gnu", "aarch64-linux-gnu.2.17"),
        Target("aarch64-darwin", "darwin", "aarch64", "arm64-apple-macosx11.0", "aarch64-macos.11.0"),
    )
}

_ELF, _MACH_O, _UNIVERSAL = b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"
_PROCESSORS = {62: "x86_64", 183: "aarch64", 0x1000007: "x86_64", 0x100000C: "aarch64"}  # ELF's, Mach-O's
_SLICE = struct.Struct(">5I")  # in a universal binary: processor, its subtype, offset, size and alignment
_ALIGNMENT = 14  # as a power of 2: a page of Apple silicon


def host_target() -> Target:
    """The platform of this process."""
    # On an Arm PC, platform.machine() gives the processor's name also in an emulated Python.
    machine = sysconfig.get_platform().removeprefix("win-") if sys.platform == "win32" else platform.machine()
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    return _target(sys.platform, processor if sys.maxsize > 2**32 else f"32-bit {processor}")


def _target(system: str, processor: str) -> Target:
    for target in TARGETS.values():
        if (target.system, target.processor) == (system, processor):
            return target
    raise BuildError(
        f"this Python is for {system} on {processor}. Use one for x86-64 on Windows, which an Arm PC runs "
        "too, or a 64-bit one on Linux or macOS."
    )


def targets_named(platforms: Sequence[str]) -> list[Target]:
    """The platforms with the given names, or this machine's platform if no name is given."""
    for name in platforms:
        check_name(name, TARGETS, "platform")
    return [target for name, target in TARGETS.items() if name in platforms] or [host_target()]


def placed(name: str, binaries: Mapping[Target, bytes]) -> dict[str, bytes]:
    """An FMU's binaries by their paths, each in all its folders.

    If two platforms share a folder, macOS gets one universal binary, and linux64 gets the x86-64 binary.
    """
    files: dict[str, bytes] = {}
    for target, binary in binaries.items():
        for folder in target.folders:
            owner, path = TARGETS[folder], target.binary(name, folder)
            if owner == target or owner not in binaries:
                files.setdefault(path, binary)
            elif target.system == "darwin":
                files[path] = _universal([binaries[owner], binary])
    return files


def binary_in(fmu: Path, identifier: str, target: Target) -> Path | None:
    """The binary that an unpacked FMU, which may be any tool's, has for a platform."""
    for folder in target.folders:
        path = fmu / target.binary(identifier, folder)
        if path.is_file() and target.name in platforms_of(path):
            return path
    return None


def platforms_of(binary: Path) -> set[str]:
    """The platforms that a binary is for, by its file header, or by its folder if the header is unknown."""
    with binary.open("rb") as file:
        head = file.read(256).ljust(256, b"\0")
    if head.startswith(_ELF):
        system, numbers = "linux", [int.from_bytes(head[18:20], "little")]
    elif head.startswith(_MACH_O):
        system, numbers = "darwin", [int.from_bytes(head[4:8], "little")]
    elif head.startswith(_UNIVERSAL):
        slices = _SLICE.iter_unpack(head[8 : 8 + _SLICE.size * min(head[7], 8)])
        system, numbers = "darwin", [number for number, *_ in slices]
    else:
        system, numbers = "", []
    return {_target(system, _PROCESSORS[n]).name for n in numbers if n in _PROCESSORS} or {binary.parent.name}


def _universal(binaries: Sequence[bytes]) -> bytes:
    """Mach-O files in one, as Apple's lipo joins them."""
    page = 1 << _ALIGNMENT
    head, body = _UNIVERSAL + len(binaries).to_bytes(4), b""
    for binary in binaries:
        body += bytes(-len(body) % page)
        head += _SLICE.pack(*struct.unpack("<2I", binary[4:12]), page + len(body), len(binary), _ALIGNMENT)
        body += binary
    return head.ljust(page, b"\0") + body
