"""A slice of a declared array is a copy in Python, and a view of it once compiled."""

import ast
from collections.abc import Iterable, Iterator

from ..sources import sources_of


def slice_warnings(components: Iterable[type]) -> Iterator[str]:
    """A warning for each named slice in a user's file, in a function that writes to it or to its array."""
    for path in dict.fromkeys(path for c in components for path in sources_of(c).own.values()):
        for function in ast.walk(ast.parse(path.read_bytes())):
            for line, name, array in _shared(function) if isinstance(function, ast.FunctionDef) else ():
                yield (
                    f"{path}, line {line}: in a native FMU, {name} is no copy, and shares every change with "
                    f"{array}. For a copy, declare a work array and fill it in a loop."
                )


def _shared(function: ast.FunctionDef) -> Iterator[tuple[int, str, str]]:
    indexed = (node for node in ast.walk(function) if isinstance(node, ast.Subscript))
    written = {ast.unparse(node.value) for node in indexed if isinstance(node.ctx, ast.Store)}
    for node in ast.walk(function):
        match node:
            case ast.Assign([ast.Name(name)], ast.Subscript(array, ast.Slice())):
                if {name, ast.unparse(array)} & written:
                    yield node.lineno, name, ast.unparse(array)
