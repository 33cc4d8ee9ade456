"""Unpacks .fmu and .ssp files from anywhere into the cache, and refuses those that are unfit or unsafe."""

import hashlib
import re
import shutil
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from ..errors import InputError
from ..packaging.description import parse_xml
from ..packaging.platforms import Target, binary_in, host_target, platforms_of
from ..storage.cache import cached_folder
from ..storage.shortage import is_disk_full
from .description import ModelDescription, read_description

LARGEST_ARCHIVE = 1_000_000_000  # bytes, after unpacking
LARGEST_XML = 100_000_000
MOST_ENTRIES = 50_000


@dataclass(frozen=True)
class ImportedFmu:
    """An FMU that was given as a file. `label` is what messages call it."""

    label: str
    folder: Path

    @property
    def description(self) -> ModelDescription:
        """The FMU's model description."""
        return read_description(self.folder)

    def require(self, target: Target) -> None:
        """Refuse the FMU unless it has a binary for the platform."""
        identifier = self.description.identifier
        if not binary_in(self.folder, identifier, target):
            binaries = filter(Path.is_file, self.folder.glob("binaries/*/*"))
            others = sorted({name for path in binaries for name in platforms_of(path)} - {target.name})
            only = f", only for {' and '.join(others)}" if others else ""
            raise InputError(
                f"{self.label} has no binary for {target.name} ({target.binary(identifier)}){only}. "
                f"Export it for {target.name}."
            )


def import_fmu(path: Path, user: str, label: str = "") -> ImportedFmu:
    """The FMI 2.0 co-simulation FMU in a file. None of its code runs yet.

    An FMU that allows one instance in a process is unpacked once for each `user`.
    """
    label = label or str(path)
    imported = ImportedFmu(label, unpack(path, label))
    root = read_xml(imported.folder / "modelDescription.xml", label)
    if (version := root.get("fmiVersion", "none")) != "2.0":
        raise InputError(f"{label} has the FMI version {version}. Export it again as FMI 2.0 co-simulation.")
    simulation = root.find("CoSimulation")
    if simulation is None:
        raise InputError(f"{label} does not offer co-simulation. Export it again as FMI 2.0 co-simulation.")
    try:
        if not re.fullmatch(r"\w[\w.-]*", simulation.get("modelIdentifier", "")) or root.get("guid") is None:
            raise ValueError("its GUID or model identifier is missing or malformed")
        once = imported.description.once_per_process
    except Exception as error:  # FMPy raises errors of many kinds
        raise InputError(f"{label}: modelDescription.xml is not valid ({error}). Export it again.") from error
    if once:
        imported = ImportedFmu(label, unpack(path, label, user))
    imported.require(host_target())
    return imported


def read_xml(path: Path, label: str) -> etree._Element:
    """The root of an XML file that was unpacked from the archive `label`."""
    if not path.is_file():
        raise InputError(f"{label} holds no {path.name} at its top. Export it again.")
    if path.stat().st_size > LARGEST_XML:
        raise InputError(f"{label}: {path.name} is larger than the limit of {LARGEST_XML // 10**6} MB.")
    try:
        root = parse_xml(path.read_bytes())
    except etree.XMLSyntaxError as error:
        raise InputError(f"{label}: {path.name} is not valid XML ({error.msg}). Export it again.") from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise InputError(f"{label}: {path.name} declares a document type. Remove its <!DOCTYPE>.")
    return root


def unpack(path: Path, label: str, copy: str = "") -> Path:
    """The folder in the cache that holds an archive's content. Each `copy` has a folder of its own."""
    try:
        _within_limit(path.stat().st_size, label)
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, lambda: hashlib.sha256(copy.encode())).hexdigest()
    except OSError as error:
        raise InputError(f"{label}: cannot be read ({error.strerror}). Check the path.") from error
    return cached_folder(f"unpacked-{digest[:32]}", lambda out: _extract(path, label, out))


def inside(folder: Path, name: str) -> Path | None:
    """The path of an archive's entry, or None if it would lie outside the folder on any system."""
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    escapes = name.startswith(("/", "\\")) or any(":" in part or not part.strip(". ") for part in parts)
    return None if escapes else folder.joinpath(*parts)


def _extract(path: Path, label: str, out: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > MOST_ENTRIES:
                raise InputError(f"{label} has {len(entries)} entries, and the limit is {MOST_ENTRIES}.")
            # zipfile reads no more of an entry than its stated size.
            _within_limit(sum(entry.file_size for entry in entries), label)
            for entry in entries:
                _extract_entry(archive, entry, label, out)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        if is_disk_full(error):
            raise  # the cache's fault, and not the archive's
        raise InputError(
            f"{label} is damaged or is not a zip archive ({getattr(error, 'strerror', None) or error}). "
            "Get a fresh copy."
        ) from error


def _extract_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, label: str, out: Path) -> None:
    """Write one entry. A symbolic link becomes a plain file, so that it cannot lead out of the folder."""
    target = inside(out, entry.filename)
    if target is None:
        raise InputError(f"{label}: the entry {entry.filename!r} escapes its folder. Don't use this file.")
    if entry.filename.endswith(("/", "\\")) or target == out:
        target.mkdir(parents=True, exist_ok=True)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(entry) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file)
    if entry.external_attr >> 16 & 0o100:
        target.chmod(0o755)


def _within_limit(size: int, label: str) -> None:
    if size > LARGEST_ARCHIVE:
        raise InputError(
            f"{label} unpacks to {size // 10**6} MB or more, and the limit is {LARGEST_ARCHIVE // 10**6} MB. "
            "Export it with fewer resources."
        )
