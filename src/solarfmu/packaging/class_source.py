"""Writes a component class that a program holds, perhaps from a notebook, as a file that stands alone.

Builds and sweeps work on files. This one is made from the class as it is now, with all the functions, groups
and constants that it uses. So it does not run the program again, and it changes whenever one of those does.
"""

import ast
import dis
import linecache
import marshal
import math
import numbers
import sys
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ..component import Component
from ..core.declaration import Choice, Field, Group
from ..errors import InputError
from ..storage.cache import cached_file
from ..storage.digests import bundled_file, digest
from .catalog import bundled_components
from .sources import nested_code

_HEAD = ["from __future__ import annotations", "from solarfmu.component import Field as _Field"]


def type_text(component: type) -> str:
    """What a scenario would write as the type of a class."""
    name = component.__name__
    if not issubclass(component, Component) or component.step is Component.step:
        raise InputError(
            f"{name} is not a component. Derive it from solarfmu.component.Component, with a step."
        )
    if bundled_components().get(name) is component:
        return name
    writer = _Writer(component.__module__.partition(".")[0])
    writer.define(name, component)
    text = "\n\n".join([*_HEAD, *writer.blocks]).encode() + b"\n"
    return f"{cached_file(f'class-{digest(text)}', f'{name}.py', lambda: text)}:{name}"


class _Writer:
    """Collects blocks of source, each after those that it needs when it is run."""

    def __init__(self, package: str) -> None:
        self._package = package  # the class's package, whose code is copied even if it is installed
        self.blocks: list[str] = []
        self._bound: dict[str, Any] = {}
        self._depth, self._later = 0, list[tuple[str, Any]]()

    def define(self, name: str, value: Any) -> str:
        """Make a name stand for a value."""
        if name in self._bound:
            if self._bound[name] is not value and repr(self._bound[name]) != repr(value):
                raise InputError(f"the class uses two things that are both called '{name}'. Rename one.")
            return name
        self._bound[name], self._depth = value, self._depth + 1
        self.blocks.append(self._definition(name, value))
        self._depth -= 1
        while self._later and not self._depth:  # a function needs its globals only when it is called
            self.define(*self._later.pop(0))
        return name

    def _definition(self, name: str, value: Any) -> str:
        if isinstance(value, ModuleType) and "." in value.__name__ and bundled_file(value.__name__):
            return "from {} import {} as {}".format(*value.__name__.rsplit(".", 1), name)
        if isinstance(value, ModuleType):
            if not _is_installed(value):
                raise InputError(f"the class uses your module {value.__name__}. Import the names from it.")
            return f"import {value.__name__} as {name}"
        if module := self._home_of(value):
            return f"from {module} import {value.__name__} as {name}"
        if isinstance(value, type | FunctionType) and value.__name__ not in (name, "<lambda>"):
            return f"{name} = {self._expression(value, name)}"
        if isinstance(value, FunctionType):
            return self._function(name, value)
        if isinstance(value, type) and issubclass(value, Choice):
            return self._class(value, [f"{option.name} = {option.value}" for option in value])
        if isinstance(value, type) and issubclass(value, Group):
            own = {key: item for key, item in vars(value).items() if not key.startswith("__")}
            return self._class(value, [self._member(key, item) for key, item in own.items()])
        return f"{name} = {self._expression(value, name)}"

    def _home_of(self, value: Any) -> str:
        """The installed module from which a function or class can be imported, if there is one."""
        name = (callable(value) and getattr(value, "__module__", None)) or ""
        module, package = sys.modules.get(name), name.partition(".")[0]
        if not module or not _is_installed(module) or (package == self._package and not bundled_file(name)):
            return ""
        return name if getattr(module, getattr(value, "__name__", ""), None) is value else ""

    def _class(self, kind: type, members: list[str]) -> str:
        names = {base: base.__name__ + "_" * (base.__name__ == kind.__name__) for base in kind.__bases__}
        bases = ", ".join(self.define(name, base) for base, name in names.items())
        body = "\n".join([repr(kind.__doc__), *members])
        return f"class {kind.__name__}({bases}):\n" + _indented(body)

    def _member(self, name: str, value: Any) -> str:
        if isinstance(value, FunctionType):
            return self._function(name, value)
        return f"{name} = {self._expression(value, name)}"

    def _function(self, name: str, function: FunctionType) -> str:
        """Write a function as source if that is available, or else as bytecode for this Python version."""
        code = function.__code__
        cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        used = {key: function.__globals__[key] for key in _globals(code) if key in function.__globals__}
        self._later += [*used.items(), *((k, c.cell_contents) for k, c in cells.items() if k != "__class__")]
        defaults = [self._expression(value, name) for value in function.__defaults__ or ()]
        if node := _source_of(code):
            node.name, node.decorator_list = name, []
            node.args.defaults = [ast.parse(text, mode="eval").body for text in defaults]
            return ast.unparse(node)
        contents = (self._expression(cell.cell_contents, key) for key, cell in cells.items())
        closure = "".join(f"_types.CellType({text}), " for text in contents)
        self.define("_types", sys.modules["types"])
        self.define("_marshal", marshal)
        loaded = f"_marshal.loads({marshal.dumps(code, 2)!r})"  # version 2 ignores reference counts
        given = "".join(f"{text}, " for text in defaults)
        return f"{name} = _types.FunctionType({loaded}, globals(), None, ({given}), ({closure}))"

    def _expression(self, value: Any, name: str) -> str:
        if isinstance(value, Choice):
            return f"{self.define(type(value).__name__, type(value))}.{value.name}"
        if isinstance(value, Field | Group):
            own = isinstance(value, Field)
            items = vars(value) if own else vars(value)["_defaults"]
            arguments = ", ".join(f"{key}={self._expression(item, name)}" for key, item in items.items())
            return f"{'_Field' if own else self.define(type(value).__name__, type(value))}({arguments})"
        if value is None or isinstance(value, bool | str):
            return repr(value)
        if isinstance(value, numbers.Integral):
            return repr(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value)) if math.isfinite(value) else f"float('{float(value)}')"
        if isinstance(value, list | tuple):
            listed = "".join(f"{self._expression(item, name)}, " for item in value)
            return f"[{listed}]" if isinstance(value, list) else f"({listed})"
        if isinstance(value, dict):
            return f"dict({self._expression(list(value.items()), name)})"
        if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.ndarray):
            return f"{self.define('_numpy', numpy)}.array({self._expression(value.tolist(), name)})"
        is_ours = isinstance(value, type) and issubclass(value, Group | Choice)
        is_definable = is_ours or isinstance(value, FunctionType) or self._home_of(value)
        if is_definable and value.__name__.isidentifier():
            return self.define(value.__name__, value)
        raise InputError(
            f"the class uses '{name}', a {type(value).__name__}, which cannot go into an FMU. It may use "
            "numbers, lists, groups and plain functions."
        )


def _indented(text: str) -> str:
    """Indent a block of source. This also indents the later lines of a docstring, which is harmless."""
    return "\n".join(f"    {line}" for line in text.split("\n"))


def _is_installed(module: ModuleType) -> bool:
    """Whether every process that runs this Python can import the module."""
    top, file = module.__name__.partition(".")[0], getattr(module, "__file__", None) or ""
    is_library = top in sys.stdlib_module_names or "site-packages" in file or "dist-packages" in file
    return is_library or bool(bundled_file(top))


def _globals(code: CodeType) -> list[str]:
    steps = (step for inner in nested_code(code) for step in dis.get_instructions(inner))
    return list(dict.fromkeys(step.argval for step in steps if step.opname == "LOAD_GLOBAL"))


def _source_of(code: CodeType) -> ast.FunctionDef | None:
    """A function's definition, if its file or cell still compiles to the same."""

    def essence(code: CodeType) -> list[Any]:
        constants = [essence(k) if isinstance(k, CodeType) else repr(k) for k in code.co_consts]
        return [code.co_code, code.co_names, code.co_varnames, constants]

    with suppress(SyntaxError, ValueError):
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
                first = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
                again = nested_code(compile(tree, code.co_filename, "exec", dont_inherit=True))
                same = (c.co_firstlineno == first and essence(c) == essence(code) for c in again)
                if first == code.co_firstlineno and any(same):
                    return node
    return None
