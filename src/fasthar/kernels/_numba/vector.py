"""A vector of float32 for Numba, in LLVM's portable vector instructions.

LLVM's own vectoriser leaves much of a short window to a scalar remainder, and will not reorder a
sum without fast-math. With these, a loop takes `LANES` samples at a time. Vectors have +, - and *,
with each other and with scalars, and round as float32 does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_CHOSEN = getattr(config, "CPU_FEATURES", None)
_TARGET = get_host_cpu_features() if _CHOSEN is None else _CHOSEN
LANES = 16 if "+avx512f" in _TARGET else 8 if "+avx" in _TARGET else 4
STRETCH = 1024  # samples summed in float32 before the sum joins a float64, so that none drifts
MASKS_ARE_FREE = "+avx512f" in _TARGET

I32 = ir.IntType(32)
FLOATS = ir.VectorType(ir.FloatType(), LANES)
SUFFIX = f"v{LANES}f32"


class VectorType(types.Type):
    pass


vector = VectorType("fasthar_vector")
register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))


def primitive(typer: Callable[..., Any]) -> Any:
    """A function that is LLVM code. `typer` takes a context and the types of its arguments."""
    return intrinsic(prefer_literal=True)(typer)


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def constants(indices: Any) -> Any:
    return ir.Constant(ir.VectorType(I32, len(indices)), list(indices))


def broadcast(builder: Any, scalar: Any, lanes: int = LANES) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, lanes), None)
    one = builder.insert_element(empty, scalar, I32(0))
    return builder.shuffle_vector(one, empty, constants([0] * lanes))


def _operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    return [
        value
        if kind == vector
        else broadcast(builder, context.cast(builder, value, kind, types.float32))
        for value, kind in zip(values, signature.args, strict=True)
    ]


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code for ``emit(builder, *vectors)``, where a scalar argument fills every lane."""
    return lambda context, builder, signature, values: emit(
        builder, *_operands(context, builder, signature, values)
    )


def _unary(result: Any, emit: Callable[..., Any]) -> Any:
    return primitive(lambda _, x: (result(x), _lanewise(emit)))


def _binary(result: Any, emit: Callable[..., Any]) -> Any:
    return primitive(lambda _, x, y: (result(x, y), _lanewise(emit)))


def _define(operation: Any, emit: Callable[..., Any]) -> None:
    type_callable(operation)(lambda _: lambda x, y: vector if vector in (x, y) else None)
    for pair in (VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType):
        lower_builtin(operation, *pair)(_lanewise(emit))


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.iadd, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)


def _smaller(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, y), x, y)


def _larger(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", x, y), x, y)


def _reduction(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        while (half := x.type.count // 2) > 0:
            low, high = (constants(range(start, start + half)) for start in (0, half))
            x = combine(builder, *(builder.shuffle_vector(x, x, part) for part in (low, high)))
        return builder.extract_element(x, I32(0))

    return _unary(types.float32, emit)


def _count_at_least(builder: Any, x: Any, edge: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">=", x, edge), ir.IntType(LANES))
    return builder.ctpop(builder.zext(bits, ir.IntType(64)))


splat = _unary(vector, lambda builder, x: x)
root = _unary(vector, lambda builder, x: call(builder, f"llvm.sqrt.{SUFFIX}", FLOATS, x))
absolute = _unary(vector, lambda builder, x: call(builder, f"llvm.fabs.{SUFFIX}", FLOATS, x))
smaller = _binary(vector, _smaller)  # these two give their second argument if either is NaN
larger = _binary(vector, _larger)
count_at_least = _binary(types.int64, _count_at_least)
total = _reduction(ir.IRBuilder.fadd)
lowest = _reduction(_smaller)
highest = _reduction(_larger)


@primitive
def muladd(_: Any, x: Any, y: Any, z: Any) -> Any:
    """x * y + z, fused where the processor can."""
    name = f"llvm.fmuladd.{SUFFIX}"
    return vector(x, y, z), _lanewise(lambda builder, *xyz: call(builder, name, FLOATS, *xyz))
