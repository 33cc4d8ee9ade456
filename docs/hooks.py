"""MkDocs hooks. They add what lies outside docs/: the README, the FMUs' pages and the API reference."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
FMU_PAGES = sorted((ROOT / "fmus").glob("*.md"), key=lambda path: (path.stem != "README", path.stem))
PUBLIC = ("", ".component", ".export", ".sweeps", ".methods.daysim", ".methods.ics")
PHYSICS = sorted(path.stem for path in (ROOT / "models" / "physics").glob("[a-z]*.py"))
# In the repository, the physics is the package `models`.
API = {f"solarfmu{name}": f"::: solarfmu{name}\n    options: {{heading_level: 1}}\n" for name in PUBLIC} | {
    "solarfmu.models.physics": "# solarfmu.models.physics\n\n"
    + "\n".join(
        f"::: models.physics.{name}\n    options: {{show_root_full_path: false}}\n" for name in PHYSICS
    )
}
API["solarfmu.component"] += "".join(
    f"\n::: solarfmu.component.{name}\n    options: {{show_root_full_path: false}}\n"
    for name in ("Group", "Choice")
)


def on_config(config: MkDocsConfig) -> None:
    """Put the generated pages into the navigation."""
    config.nav[-1:-1] = [
        {"FMUs": [f"fmus/{path.name}" for path in FMU_PAGES]},
        {"Python API": [{module: f"api/{module}.md"} for module in API]},
    ]


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Generate those pages."""
    pages = {"index.md": (ROOT / "README.md").read_text(encoding="utf-8")}
    pages |= {"licence.txt": (ROOT / "LICENSE").read_text(encoding="utf-8")}
    pages |= {f"fmus/{path.name}": path.read_text(encoding="utf-8") for path in FMU_PAGES}
    pages |= {f"api/{module}.md": text for module, text in API.items()}
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))


def on_page_markdown(markdown: str, **_: object) -> str:
    """Links are written for the repository's folders. In the site, docs/ is the top."""
    moved = {
        "](docs/": "](",
        "](../fmus/": "](fmus/",
        "](LICENSE)": "](licence.txt)",
        "](../README.md": "](index.md",
    }
    for old, new in moved.items():
        markdown = markdown.replace(old, new)
    return markdown
