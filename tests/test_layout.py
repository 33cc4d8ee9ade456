"""Folders stay small enough to read, and modules that have moved keep their old names."""

import ast
import tomllib
from collections import Counter
from importlib import import_module
from pathlib import Path

from packaging.requirements import Requirement

from solarfmu.packaging.moved import MOVED

ROOT = Path(__file__).parent.parent


def test_an_old_name_gives_todays_module_itself():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new) and import_module(old).__name__ == new


def test_no_file_is_hidden_behind_an_old_name():
    for old in MOVED:
        path = old.replace("solarfmu.models", "models").replace("solarfmu", "src.solarfmu").replace(".", "/")
        assert (ROOT / path).parent.is_dir() and not (ROOT / path).exists()
        assert not (ROOT / f"{path}.py").exists()


def test_no_folder_holds_more_than_18_source_files():
    sources = [path for top in ("src", "models") for path in (ROOT / top).rglob("*")]
    sizes = Counter(path.parent for path in sources if path.suffix in (".py", ".c", ".h"))
    assert len(sizes) > 20 and max(sizes.values()) <= 18, sizes.most_common(1)


def test_only_the_public_front_lies_loose():
    loose = {path.name for path in (ROOT / "src" / "solarfmu").iterdir() if path.is_file()}
    assert loose == {"__init__.py", "__main__.py", "component.py", "errors.py", "py.typed"}


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_bytes()) for path in (ROOT / "src").rglob("*.py"))
    names = Counter(node.name for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_no_pint_is_allowed_that_fails_beside_the_newest_flexparser():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    (pint,) = (need for need in map(Requirement, needs) if need.name == "pint")
    assert "0.24.3" not in pint.specifier
