"""The manual's examples run, and its links lead somewhere.

On each page, in order: a block whose first line is `# NAME.suffix` is saved under that name, any other
`python` block is executed, and the `solarfmu` commands of a `sh` block must succeed. Commands that need the
reader's own files, or that install things, go in `console` blocks.
"""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from solarfmu.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LONG_EXAMPLES = {"emulator.md", "heat-pumps.md", "lab.md", "python.md", "rating.md", "sweeps.md"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def example_of(page):
    """A machine's first link for Windows takes minutes."""
    is_slow = any(language == "sh" and "--platform all" in text for language, text in blocks(page))
    is_slow |= page.name in LONG_EXAMPLES
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.usefixtures("shared_workers")
@pytest.mark.parametrize("page", [example_of(page) for page in PAGES if blocks(page)])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        assert language in ("sh", "python", "toml", "csv", "console", "text", "modelica", "matlab", "mermaid")
        if language == "toml":
            assert tomllib.loads(text)
        if file := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(file[1]).write_text(text[file.end() :], encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "sh":
            for line in filter(
                None, (shlex.split(x, comments=True) for x in text.replace("\\\n", "").split("\n"))
            ):
                assert line[0] == "solarfmu", line
                assert main(line[1:]) == 0, line


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
