"""The .fmu files of components, and their reference pages."""

from collections.abc import Sequence
from pathlib import Path

from ..component import Component
from ..progress import Progress, silent
from .build import archive, build_all, fmu
from .page import reference_page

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


def outdated_pages(components: Components, folder: Path) -> list[Path]:
    """The pages in a folder that are missing, or differ from their component's declaration."""
    pages = _pages(components, folder).items()
    return [path for path, text in pages if not path.is_file() or path.read_text(encoding="utf-8") != text]


def _pages(components: Components, folder: Path) -> dict[Path, str]:
    return {folder / f"{component.__name__}.md": reference_page(component) for component in components}
