"""Errors in place of the wrong results that numba gives with whole numbers. It leans on numba's internals."""

import operator
from typing import Any

from ...storage.digests import bundled_file

_POWERS = (operator.pow, operator.ipow, pow)
_DIVISIONS = (operator.floordiv, operator.ifloordiv, operator.mod, operator.imod, divmod)


def guard_whole_numbers() -> None:
    """Put a test before each statement of a user's functions that needs one."""
    from numba.core import ir
    from numba.core.lowering import Lower

    unguarded = Lower.lower_inst

    def lower_inst(self: Any, statement: Any) -> Any:
        if not (bundled_file(self.fndesc.modname) or self.fndesc.modname.startswith("numba.")):
            if isinstance(statement, ir.SetAttr | ir.SetItem | ir.StaticSetItem):
                _guard_store(self, statement)
            elif isinstance(statement, ir.Assign) and isinstance(statement.value, ir.Expr):
                _guard_arithmetic(self, statement.value)
        return unguarded(self, statement)

    Lower.lower_inst = lower_inst


def _guard_store(lower: Any, statement: Any) -> None:
    from numba import types

    target, build = lower.typeof(statement.target.name), lower.builder
    is_member = isinstance(target, types.Record) and hasattr(statement, "attr")
    kind = target.typeof(statement.attr) if is_member else getattr(target, "dtype", None)
    if isinstance(kind, types.Integer) and isinstance(lower.typeof(statement.value.name), types.Float):
        value = lower.loadvar(statement.value.name)
        whole = build.call(lower.module.declare_intrinsic("llvm.floor", [value.type]), [value])
        is_lost = build.fcmp_unordered("!=", value, whole)
        _refuse(lower, is_lost, "a whole variable cannot hold a fraction. Declare it with 0.0, or use int()")


def _guard_arithmetic(lower: Any, expression: Any) -> None:
    from numba import types

    if expression.op in ("binop", "inplace_binop"):
        function, operands = expression.fn, [expression.lhs, expression.rhs]
    elif expression.op == "call" and len(expression.args) == 2:
        function, operands = getattr(lower.typeof(expression.func.name), "typing_key", None), expression.args
    else:
        return
    kinds, build = [lower.typeof(operand.name) for operand in operands], lower.builder
    if function not in (*_POWERS, *_DIVISIONS) or not all(isinstance(kind, types.Integer) for kind in kinds):
        return
    typed = zip(operands, kinds, strict=True)
    a, b = (lower.context.cast(build, lower.loadvar(one.name), kind, types.int64) for one, kind in typed)
    if function in _DIVISIONS:
        _refuse(lower, build.icmp_signed("==", b, b.type(0)), "a whole number is divided by zero")
    else:
        is_unit = build.or_(*(build.icmp_signed("==", a, a.type(one)) for one in (1, -1)))
        is_fraction = build.and_(build.icmp_signed("<", b, b.type(0)), build.not_(is_unit))
        _refuse(lower, is_fraction, "a negative power needs a real base, as in 10.0 ** n")


def _refuse(lower: Any, condition: Any, message: str) -> None:
    with lower.builder.if_then(condition, likely=False):
        lower.return_exception(ValueError, (f"line {lower.loc.line}: {message}",))
