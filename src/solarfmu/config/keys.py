"""Keys, which are paths through a document's tables, and the outline that says what each part of one is.

A key is written as TOML writes a path, so a name with a point stays one part: `loads."5.8 kWh".draw[1]`.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import spelled

_QUOTED = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*"(?=[.\[]|$)'


@dataclass(frozen=True)
class NamedTables:
    """A table of tables that the user names, such as [circuits]. `each` is the outline of one of them."""

    each: "Outline"


class NamedValues:
    """A table of values that the user names, such as the units of columns."""


# What a table holds: names, or the outline below each of its fixed keys. A value's outline is empty.
Outline = Mapping[str, "Outline"] | NamedTables | NamedValues


def key_of(table: str, *names: str) -> str:
    """The key of what is named in a table. A name that would read as a path or an index is quoted."""
    parts = (json.dumps(n, ensure_ascii=False) if re.search(r'[.\["]|^\d*$', n) else n for n in names)
    return ".".join([table, *parts] if table else parts)


def split_key(key: str) -> tuple[str, str]:
    """The first name in a key, and the rest. The rest of "hx[1].UA" is "[1].UA", and of "a.b" it is ".b"."""
    if quoted := re.match(_QUOTED, key):
        return json.loads(quoted[0]), key[quoted.end() :]
    name = re.split(r"[.\[]", key)[0]
    return name, key[len(name) :]


def parts_of(key: str) -> Iterator[str]:
    """The names along a key, without its indices."""
    while key:
        name, key = split_key(key)
        key = re.sub(r"^(\[[^.]*)?\.?", "", key)
        yield name


def dotted(name: str) -> str:
    """A name with its indices in brackets: "hx.1.UA" and "hx[1].UA" are both the latter."""
    return re.sub(rf"{_QUOTED}|\.(\d+)(?=[.\[]|$)", lambda part: f"[{part[1]}]" if part[1] else part[0], name)


def follow(table: str, outline: Outline, written: str, value: Any = None) -> tuple[str, Outline]:
    """Follow what a user wrote in a table, which may be a name, a fixed key in any letter case, or a path.

    Args:
        table: The key of the table, or "" for the top of the document.
        outline: The table's outline.
        written: The key as it was written.
        value: Its value, whose own keys tell a name with a point from a path.

    Returns:
        The whole key, and the outline below it.
    """
    below: Outline
    if isinstance(outline, Mapping):
        name, rest = split_key(written)
        if (name := spelled(name, outline)) not in outline:
            return dotted(f"{table}.{written}") if table else dotted(written), {}
        below = outline[name]
    else:
        below = outline.each if isinstance(outline, NamedTables) else {}
        name, rest = _name_in(written, outline, value)
    key = key_of(table, name)
    if rest.startswith("."):
        return follow(key, below, rest[1:], value)
    return key + dotted(rest), {} if rest else below


def _name_in(written: str, outline: NamedTables | NamedValues, value: Any) -> tuple[str, str]:
    """Split a user's name from the path that follows it. Such a path begins with a letter."""
    if re.match(_QUOTED, written):
        return split_key(written)
    if isinstance(outline, NamedValues):
        return written, ""
    fixed = outline.each if isinstance(outline.each, Mapping) else {}
    if isinstance(value, Mapping) and any(spelled(split_key(str(k))[0], fixed) in fixed for k in value):
        return written, ""
    name = re.split(r"\.(?=[^\W\d])", written)[0]
    return name, written[len(name) :]
