import shutil

import pytest

from solarfmu.lab.sequences.description import EXAMPLES


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Copies a bundled description and its data into the working folder, with some of its text replaced."""
    monkeypatch.chdir(tmp_path)

    def copy(kind, *replacements, extra=""):
        for path in EXAMPLES.glob(f"synthetic-{kind}-*"):
            shutil.copy(path, tmp_path)
        text = (EXAMPLES / f"example-{kind}.toml").read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "test.toml").write_text(text + extra, encoding="utf-8")
        return tmp_path / "test.toml"

    return copy
