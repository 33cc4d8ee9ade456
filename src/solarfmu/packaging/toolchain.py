"""From Python methods and C files to a shared library, with numba, llvmlite and zig."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from ..errors import BuildError, InputError
from ..storage.files import package_folder, scratch_folder
from ..storage.shortage import NO_MEMORY, is_disk_full, is_out_of_memory
from .catalog import locator
from .compiler import kernel
from .compiler.maths import C_LIBRARY
from .platforms import Target
from .sources import source_file

C_FOLDER = Path(__file__).with_name("c")
_SIGKILL, _SIGXFSZ = 9, 25  # Windows has no names for them


@cache
def versions() -> str:
    """The versions of solarfmu and of the tools that decide what a binary holds."""
    return " ".join([__version__, *map(version, ("numba", "llvmlite", "ziglang"))])


def compile_kernel(component: type, methods: Sequence[str]) -> bytes:
    """The LLVM assembly of a component's methods. See compiler/kernel.py."""
    done = _run(kernel.__name__, locator(component), *methods)
    if done.returncode == kernel.REFUSED:
        raise InputError(
            f"{source_file(component)}: {component.__name__} does not compile: {done.stderr.strip()}\n"
            "Compiled physics may use numbers, declared arrays, loops, math and plain functions. "
            "With the python runtime, those functions may use all of Python and any library."
        )
    if done.returncode:
        raise BuildError(f"numba failed on {component.__name__}:\n{done.stderr.strip()}")
    return done.stdout.encode()


def emit_object(assembly: str, target: Target, component: type, *, exported: bool = False) -> bytes:
    """Machine code for one platform. With `exported`, the methods are visible outside the library."""
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(target.llvm).create_target_machine(
        cpu="generic" if target.processor == "aarch64" else "x86-64", opt=3, reloc="pic", codemodel="small"
    )
    # A context of its own, as builds run in threads and numba may be at work in the same process.
    # The module is closed first: left to the garbage collector, it may outlive its context and crash.
    with llvm.create_context() as context, llvm.parse_assembly(assembly, context=context) as module:
        return _optimized_object(module, machine, target, component, exported)


def _optimized_object(module: Any, machine: Any, target: Target, component: type, exported: bool) -> bytes:
    import llvmlite.binding as llvm

    module.triple = target.llvm
    module.data_layout = str(machine.target_data)
    for function in module.functions:
        if function.name.startswith("solarfmu_"):
            if not exported:
                function.visibility = "hidden"
            elif target.system == "win32":
                function.storage_class = "dllexport"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # The loops are short, so unrolling them costs more at their ends than it gains.
    tuning.loop_vectorization, tuning.loop_unrolling, tuning.loop_interleaving = True, False, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    declared = (symbol for symbol in (*module.functions, *module.global_variables) if symbol.is_declaration)
    if foreign := {symbol.name for symbol in declared if not symbol.name.startswith("llvm.")} - C_LIBRARY:
        raise InputError(
            f"{source_file(component)}: {component.__name__} needs more than the C library "
            f"({', '.join(sorted(foreign))}). Compiled physics cannot print, allocate or call Python: "
            "remove that, or use the python runtime."
        )
    return bytes(machine.emit_object(module))


def link(name: str, target: Target, sources: Sequence[Path], generated: Mapping[str, bytes]) -> bytes:
    """A shared library from C files, and from generated files, of which those named .c and .o are linked."""
    headers = package_folder("fmpy") / "c-code"  # the FMI standard's own
    output = f"{name}{target.suffix}"
    flags = ["-target", target.zig, "-shared", "-O2", "-s", "-std=c11", "-fvisibility=hidden"]
    flags += ["-ffp-contract=off", "-fomit-frame-pointer", *(f"-I{folder}" for folder in (C_FOLDER, headers))]
    if target.system == "linux":
        flags += ["-lm", "-ldl", "-Wl,-z,defs"]
    if target.system == "darwin":
        flags += [f"-Wl,-install_name,@rpath/{output}"]
    with scratch_folder() as scratch:
        for file, content in generated.items():
            Path(scratch, file).write_bytes(content)
        inputs = [*sources, *(Path(scratch, file) for file in generated if file.endswith((".c", ".o")))]
        done = _run("ziglang", "cc", *map(str, inputs), *flags, "-o", str(Path(scratch, output)))
        if done.returncode:
            raise BuildError(f"zig could not link {output} for {target.name}:\n{done.stderr.strip()}")
        return Path(scratch, output).read_bytes()


def _run(module: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    # numba iterates over sets of names, so its output would otherwise differ from run to run.
    environment = os.environ | {"PYTHONHASHSEED": "0", "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-P", "-m", module, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", env=environment)
    if done.returncode and (module, done.returncode) != (kernel.__name__, kernel.REFUSED):
        if is_disk_full(done.stderr) or done.returncode == -_SIGXFSZ:
            raise BuildError(
                "the compiler cannot write its files, as a disk is full. Free some space in the temporary "
                "folder and in zig's cache, or set TMPDIR and ZIG_GLOBAL_CACHE_DIR to other folders."
            )
        if is_out_of_memory(done.stderr):
            raise BuildError(f"the compiler stopped: {NO_MEMORY}")
        if done.returncode == -_SIGKILL:
            raise BuildError("the compiler was killed, as it is when memory runs out. Close other programs.")
    return done
