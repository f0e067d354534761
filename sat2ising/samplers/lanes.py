"""A numba type for a SIMD vector of LANES numbers. A *lane* is one position in the vector, and serves one replica.

numba vectorises a plain loop over replicas only behind run-time checks for overlapping arrays, and keeps its sums in
memory. With LLVM's own vector type, sums stay in registers, on any processor.

Kernels use the vectors through +, − and ×, and through the intrinsics below, which exist only inside kernels. Integers
wrap around. Where numba is switched off, numpy arrays stand in for the vectors.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from sat2ising.support.arrays import Array
from sat2ising.support.jit import is_disabled

LANES = 32


def aligned_rows(count: int, dtype: Any) -> Array:
    """Return a (count, LANES) array of zeros, in which each row starts on a cache line."""
    raw = np.zeros(count * LANES + 64, dtype)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + count * LANES].reshape(count, LANES)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.is_whole = isinstance(dtype, types.Integer)
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, stride: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    start = builder.gep(data, [builder.mul(index, index.type(stride))])
    return builder.bitcast(start, context.get_value_type(Lanes(kind.dtype)).as_pointer())


def _loader(array: Any, stride: int) -> Any:
    """Return the signature and the code generator of an intrinsic that loads the vector at `index * stride`."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args[0], args[1], stride), align=2)

    return Lanes(array.dtype)(array, types.intp), generate


def _load(_: Any, array: Any, row: Any) -> Any:
    """Define `load(array, row)`, which returns a row of a contiguous (rows, LANES) array as a vector."""
    return _loader(array, LANES)


def _window(_: Any, array: Any, start: Any) -> Any:
    """Define `window(array, start)`, which returns LANES consecutive entries of a flat array as a vector."""
    return _loader(array, 1)


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Define `store(array, row, value)`, which writes a vector to a row of a contiguous (rows, LANES) array."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], LANES), align=2)

    return types.none(array, types.intp, value), generate


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """Broadcast a scalar to every lane of a vector. A value that is already a vector is returned as it is."""
    if isinstance(kind, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, kind, lanes.dtype), ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


def _where_less(_: Any, left: Any, right: Any, chosen: Any, otherwise: Any) -> Any:
    """Define `where_less(left, right, chosen, otherwise)`, which is `chosen if left < right else otherwise` by lane.

    All arguments but `left` may be scalars.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b, c, d = (_spread(context, builder, value, kind, left) for value, kind in zip(args, signature.args))
        return builder.select((builder.icmp_signed if left.is_whole else builder.fcmp_ordered)("<", a, b), c, d)

    return left(left, right, chosen, otherwise), generate


def _any_less(_: Any, left: Any, right: Any) -> Any:
    """Define `any_less(left, right)`, which returns True if left < right in at least one lane."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered("<", args[0], args[1]), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(left, right), generate


def _call(builder: Any, name: str, vector: Any) -> Any:
    """Call an intrinsic of LLVM that takes and returns a vector of floats."""
    kind = vector.type
    shape, name = ir.FunctionType(kind, [kind]), f"llvm.{name}.v{LANES}{kind.element.intrinsic_name}"
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, shape, name), [vector])


def _magnitude(_: Any, value: Any) -> Any:
    """Define `magnitude(value)`, which returns the absolute value of each float."""
    return value(value), lambda context, builder, _, args: _call(builder, "fabs", args[0])


def _high_product(_: Any, left: Any, right: Any) -> Any:
    """Define `high_product(left, right)`, which is `left * right >> 16` in 16-bit lanes. `right` may be a scalar."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        wide = context.get_value_type(Lanes(types.int32))
        a, b = (builder.sext(value, wide) for value in (args[0], _spread(context, builder, args[1], right, left)))
        return builder.trunc(builder.lshr(builder.mul(a, b), wide([16] * LANES)), args[0].type)

    return left(left, right), generate


def _rounded(_: Any, value: Any) -> Any:
    """Define `rounded(value)`, which rounds floats to 16-bit integers. They must fit."""
    result = Lanes(types.int16)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.fptosi(_call(builder, "rint", args[0]), context.get_value_type(result))

    return result(value), generate


_COMPILED = map(intrinsic, (_load, _window, _store, _where_less, _any_less, _magnitude, _high_product, _rounded))
_INTERPRETED = (
    lambda array, row: array[row].copy(),
    lambda array, start: array[start : start + LANES].copy(),
    operator.setitem,
    lambda left, right, chosen, otherwise: np.asarray(np.where(left < right, chosen, otherwise), left.dtype),
    lambda left, right: (left < right).any(),
    np.abs,
    lambda left, right: (left.astype(np.int32) * right >> 16).astype(np.int16),
    lambda value: np.rint(value).astype(np.int16),
)
_functions: list[Any] = list(_INTERPRETED if is_disabled() else _COMPILED)
load, window, store, where_less, any_less, magnitude, high_product, rounded = _functions


def _define(operation: Any, name: str) -> None:
    """Implement an arithmetic operator by an LLVM instruction, for a vector on the left and a vector or a scalar."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        right = _spread(context, builder, args[1], signature.args[1], signature.return_type)
        return getattr(builder, name if signature.return_type.is_whole else "f" + name)(args[0], right)

    type_callable(operation)(lambda _: lambda left, right: left if isinstance(left, Lanes) else None)
    lower_builtin(operation, Lanes, types.Any)(generate)


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), _name)
    _define(getattr(operator, "i" + _name), _name)
