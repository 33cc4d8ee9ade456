"""Compiles a component's methods to LLVM code that needs neither Python nor numba's runtime.

All that leans on numba's internals is in this folder. It changes numba's settings and how it raises
errors, so it runs only as a process of its own:

    python -m solarfmu.packaging.compiler.kernel LOCATOR METHOD... > OUTPUT.ll

Each method `m` becomes the C function

    int solarfmu_m(void *unused, const char **message, Record *record[, double time, double dt])

which returns 1, with `*message` set, if the method raised an error.
"""

import ctypes
import inspect
import io
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from ...component import Component
from ...core.record import structure
from ...errors import suggest
from ...storage.digests import bundled_file
from ...storage.shortage import is_out_of_memory
from .. import foreign
from ..catalog import locate
from ..sources import Sources, nested_code, sources_of
from .maths import C_NAMES, complete_math
from .whole_numbers import guard_whole_numbers

Function = Callable[..., Any]

OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
REFUSED = 2  # exit status when the source uses what a kernel cannot


def compile_methods(component: type, methods: list[str]) -> str:
    """The LLVM assembly of a module that exports the methods and nothing else."""
    os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="", NUMBA_DISABLE_JIT="0")
    os.environ.update(NUMBA_OPT="0")  # toolchain.py optimizes, for each platform
    os.environ.update(NUMBA_LOOP_VECTORIZE="0", NUMBA_DISABLE_INTEL_SVML="1", NUMBA_COLOR_SCHEME="no_color")
    import llvmlite.binding as llvm
    import numba
    from numba.extending import register_jitable

    _raise_plain_messages()
    sources = sources_of(component)
    _index_from_the_start_only(sources.bundled)
    _name_unknown_variables()
    _compile_foreign_calls()
    complete_math(OPTIONS)
    guard_whole_numbers()
    functions = [getattr(component, method) for method in methods]
    for helper in _helpers(functions, sources):
        # The master's functions do so little at a time that calling them would be a tenth of its work.
        register_jitable(forceinline=not issubclass(component, Component), **OPTIONS)(helper)
    record = numba.from_dtype(_dtype(structure(component)))
    module = llvm.parse_assembly("")
    for method, function in zip(methods, functions, strict=True):
        arguments = (record,) + (numba.float64,) * (len(inspect.signature(function).parameters) - 1)
        result = numba.njit(numba.void(*arguments), **OPTIONS)(function).overloads[arguments]
        part = llvm.parse_assembly(result.library.get_llvm_str())
        part.get_function(result.fndesc.mangled_name).name = f"solarfmu_{method}"
        for symbol in (*part.functions, *part.global_variables):
            if not symbol.is_declaration and not symbol.name.startswith(("solarfmu_", "llvm.")):
                symbol.linkage = "internal"
            elif symbol.name in C_NAMES:
                symbol.name = C_NAMES[symbol.name]
        module.link_in(part)
    return str(module)


def _dtype(c_type: Any) -> Any:
    """The numpy type that has the layout of a ctypes type."""
    import numpy as np

    shape: list[int] = []
    while issubclass(c_type, ctypes.Array):
        shape.append(c_type._length_)
        c_type = c_type._type_
    if issubclass(c_type, ctypes.Structure):
        item = np.dtype([(name, _dtype(member)) for name, member, *_ in c_type._fields_], align=True)
    else:
        item = np.dtype(c_type)
    assert item.itemsize == ctypes.sizeof(c_type), f"numpy and ctypes lay {c_type} out differently"
    return np.dtype((item, tuple(shape))) if shape else item


def _helpers(roots: list[Function], sources: Sources) -> list[Function]:
    """The plain functions that the roots call, directly or through others."""
    found: dict[Function, None] = {}
    pending = list(roots)
    while pending:
        function = pending.pop()
        names = [name for code in nested_code(function.__code__) for name in code.co_names]
        values = [function.__globals__.get(name) for name in names]
        for module in [value for value in values if isinstance(value, ModuleType)]:
            values += [vars(module).get(name) for name in names]
        for value in values:
            if isinstance(value, FunctionType) and value not in found and _is_compiled(value, sources):
                found[value] = None
                pending.append(value)
    return list(found)


def _is_compiled(function: FunctionType, sources: Sources) -> bool:
    is_own = Path(function.__globals__.get("__file__", "")) in sources.own.values()
    return is_own or (bool(bundled_file(function.__module__)) and function.__module__ != foreign.__name__)


def _raise_plain_messages() -> None:
    """Make `raise` hand back a C string. numba's own form is a pickle that holds the source's path."""
    from numba.core.callconv import CPUCallConv

    def set_message(self: Any, builder: Any, exc: Any, exc_args: Any = None, **_: Any) -> None:
        text = " ".join(map(str, exc_args)) if exc_args else getattr(exc, "__name__", "error")
        slot = self._get_excinfo_argument(builder.function)
        message = self.context.insert_const_string(builder.module, text)
        builder.store(builder.bitcast(message, slot.type.pointee), slot)

    def refuse(*_: Any, **__: Any) -> None:
        raise TypeError("an error's message must be constant text")

    CPUCallConv.set_static_user_exc = set_message
    CPUCallConv.set_dynamic_user_exc = refuse


def _index_from_the_start_only(modules: Iterable[str]) -> None:
    """solarfmu's own kernels use no negative index, and testing each for its sign takes a fifth of a run.

    A user's functions keep Python's meaning.
    """
    from numba.cpython import slicing

    from_either_end = slicing.fix_index
    mangled = tuple("_ZN" + "".join(f"{len(word)}{word}" for word in name.split(".")) for name in modules)

    def fix_index(builder: Any, index: Any, size: Any) -> Any:
        return index if builder.function.name.startswith(mangled) else from_either_end(builder, index, size)

    slicing.fix_index = fix_index


def _name_unknown_variables() -> None:
    """Make a misspelt variable a typing error, which numba reports with its line."""
    from numba.core import errors, types

    def typeof(self: Any, name: str) -> Any:
        if name not in self.fields:
            raise errors.TypingError(f"there is no variable '{name}'. {suggest(name, self.fields)}")
        return self.fields[name].type

    record: Any = types.Record
    record.typeof = typeof


def _compile_foreign_calls() -> None:
    from llvmlite import ir
    from numba import types
    from numba.extending import lower_builtin, type_callable

    word = ir.IntType(64)

    def lower_call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = []
        for i, kind in enumerate(signature.args[1]):
            passed_as = types.float64 if isinstance(kind, types.Float) else types.int64
            values.append(context.cast(builder, builder.extract_value(args[1], i), kind, passed_as))
        prototype = ir.FunctionType(ir.IntType(32), [value.type for value in values])
        return builder.sext(builder.call(builder.inttoptr(args[0], prototype.as_pointer()), values), word)

    def lower_address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, args[0])
        return builder.add(builder.ptrtoint(array.data, word), builder.mul(args[1], word(8)))

    def lower_number_at(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.add(args[0], builder.mul(args[1], word(8)))
        return builder.load(builder.inttoptr(address, ir.DoubleType().as_pointer()))

    type_callable(foreign.number_at)(lambda _: lambda address, index: types.float64)
    lower_builtin(foreign.number_at, types.Integer, types.Integer)(lower_number_at)
    type_callable(foreign.call)(lambda _: lambda function, arguments: types.int64)
    type_callable(foreign.address)(lambda _: lambda array, index: types.int64)
    lower_builtin(foreign.call, types.Integer, types.BaseTuple)(lower_call)
    lower_builtin(foreign.address, types.Array, types.Integer)(lower_address)


def _explain(error: Exception) -> str:
    """The cause and the innermost source line of one of numba's long reports."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [re.sub(r"^\w+Error: ", "", line.strip()) for line in text.splitlines()]
    if any(line.startswith("Failed in") for line in lines):
        lines = lines[max(i for i, line in enumerate(lines) if line.startswith("Failed in")) + 1 :]
    cause, call = [*filter(None, lines), type(error).__name__, ""][:2]
    if cause.endswith("found for signature:"):
        cause = "this is not supported for these types: " + re.sub(
            r"(?:Int)?Literal\[(\w+)\]\(.*?\)", r"\1", call.removeprefix(">>> ")
        )
    places = re.finditer(r'File "(.+?)", line (\d+)', "\n".join(lines))
    place = next((found for found in places if Path(found[1]).parent.name != "compiler"), None)
    cause = re.sub(r"Record\(.*", "the component", cause)
    return f"{Path(place[1]).name}, line {place[2]}: {cause}" if place else cause


def main(arguments: list[str]) -> int:
    """Print the assembly, or explain on standard error why the source does not compile."""
    where, *methods = arguments
    try:
        with redirect_stdout(io.StringIO()):  # a user's file may print
            assembly = compile_methods(locate(where), methods)
    except Exception as error:
        if is_out_of_memory(error):
            raise  # it is no fault of the source
        print(_explain(error), file=sys.stderr)
        return REFUSED
    sys.stdout.write(assembly)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
