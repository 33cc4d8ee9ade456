"""The .fmu files of components, and their reference pages."""

from collections.abc import Sequence
from pathlib import Path

from ..component import Component
from ..core.progress import Progress, silent
from .build import archive, build_all, fmu
from .catalog import bundled_components
from .documentation.page import index_page, reference_page

Components = Sequence[type[Component]]


def publication(
    components: Components,
    runtime: str,
    platforms: Sequence[str],
    folder: Path,
    progress: Progress = silent,
    host: str = "",
) -> dict[Path, str | bytes]:
    """NAME.fmu and NAME.md for each component, by the paths that they would have in `folder`."""
    products = [fmu(component, runtime, platforms, host) for component in components]
    build_all(products, progress)
    archives = {folder / f"{product.title}.fmu": archive(product.folder()) for product in products}
    return {**archives, **_pages(components, folder)}


def index(components: Components, folder: Path) -> dict[Path, str]:
    """README.md, which lists these components and the bundled ones whose pages are in `folder` already."""
    there = [c for name, c in bundled_components().items() if (folder / f"{name}.md").is_file()]
    return {folder / "README.md": index_page({c.__name__: c for c in [*there, *components]}.values())}


def outdated_pages(components: Components, folder: Path, indexed: bool = False) -> list[Path]:
    """The pages in a folder that are missing, or differ from their component's declaration."""
    pages = (_pages(components, folder) | (index(components, folder) if indexed else {})).items()
    return [path for path, text in pages if not path.is_file() or path.read_text(encoding="utf-8") != text]


def _pages(components: Components, folder: Path) -> dict[Path, str]:
    return {folder / f"{component.__name__}.md": reference_page(component) for component in components}
