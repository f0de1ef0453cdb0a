"""Pointers, and moving vectors to and from memory.

Helpers pass pointers, as slices would count references. A pointer does not keep its array alive,
so take one only from an argument. Loads and stores are told how many samples are `left`, and
mask the last vector of a loop.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .vector import (
    FLOATS,
    I32,
    LANES,
    MASKS_ARE_FREE,
    SUFFIX,
    broadcast,
    call,
    constants,
    primitive,
    vector,
)

Pointer: TypeAlias = Any
AHEAD = 6144  # bytes: about two windows
TILE = 8
ROW = ir.VectorType(ir.FloatType(), TILE)


@primitive
def at(_: Any, memory: Any, offset: Any) -> Any:
    """A pointer to an element of a contiguous array, or to one beyond another pointer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = values[0]
        if isinstance(memory, types.Array):
            start = context.make_array(memory)(context, builder, start).data
        return builder.gep(start, [values[1]])

    return types.CPointer(memory.dtype)(memory, types.intp), emit


@primitive
def on_stack(_: Any, dtype: Any, size: Any) -> Any:
    """A pointer to a constant number of elements, which last until the caller returns.

    `dtype` is a NumPy scalar type, or a pointer to elements of the type wanted.
    """
    if not isinstance(size, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            return builder.alloca(context.get_data_type(dtype.dtype), size.literal_value)

    return types.CPointer(dtype.dtype)(dtype, size), emit


@primitive
def prefetch(_: Any, memory: Any, offset: Any, lines: Any) -> Any:
    """Ask for a constant number of cache lines, `AHEAD` bytes past ``memory[offset]``.

    They may lie beyond the array. The passes over a window touch memory in bursts that the
    hardware's own prefetcher does not keep up with.
    """
    if not isinstance(lines, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start = builder.bitcast(builder.gep(values[0], [values[1]]), cgutils.voidptr_t)
        for_reading, into_l2, as_data = I32(0), I32(2), I32(1)
        for line in range(lines.literal_value):
            address = builder.gep(start, [I32(AHEAD + 64 * line)])
            call(builder, "llvm.prefetch.p0", ir.VoidType(), address, for_reading, into_l2, as_data)

    return types.void(memory, types.intp, lines), emit


def _whole_or_masked(
    builder: Any, left: Any, whole: Callable[[], Any], masked: Callable[[Any], Any]
) -> None:
    full = builder.icmp_signed(">=", left, left.type(LANES))
    live = broadcast(builder, builder.trunc(builder.select(full, left.type(LANES), left), I32))
    mask = builder.icmp_signed("<", constants(range(LANES)), live)
    if MASKS_ARE_FREE:
        masked(mask)
        return
    with builder.if_else(full, likely=True) as (then, otherwise):
        with then:
            whole()
        with otherwise:
            masked(mask)


@primitive
def load(_: Any, source: Any, offset: Any, left: Any, fill: Any) -> Any:
    """The vector at ``source[offset]``. Lanes from `left` on are not read, and hold `fill`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(builder.gep(values[0], [values[1]]), FLOATS.as_pointer())
        others, name = broadcast(builder, values[3]), f"llvm.masked.load.{SUFFIX}.p0"
        result = cgutils.alloca_once(builder, FLOATS)
        _whole_or_masked(
            builder,
            values[2],
            lambda: builder.store(builder.load(address, align=4), result),
            lambda mask: builder.store(
                call(builder, name, FLOATS, address, I32(4), mask, others), result
            ),
        )
        return builder.load(result)

    return vector(source, types.intp, types.intp, types.float32), emit


@primitive
def store(_: Any, target: Any, offset: Any, left: Any, x: Any) -> Any:
    """Write a vector at ``target[offset]``, but for its lanes from `left` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(builder.gep(values[0], [values[1]]), FLOATS.as_pointer())
        name = f"llvm.masked.store.{SUFFIX}.p0"
        _whole_or_masked(
            builder,
            values[2],
            lambda: builder.store(values[3], address, align=4),
            lambda mask: call(builder, name, ir.VoidType(), values[3], address, I32(4), mask),
        )

    return types.void(target, types.intp, types.intp, vector), emit


@primitive
def store_bytes(_: Any, target: Any, offset: Any, x: Any) -> Any:
    """Truncate a whole vector of values in [0, 256), and write it at ``target[offset]``."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        whole = builder.fptosi(values[2], ir.VectorType(I32, LANES))
        narrow = builder.trunc(whole, ir.VectorType(ir.IntType(8), LANES))
        address = builder.bitcast(builder.gep(values[0], [values[1]]), narrow.type.as_pointer())
        builder.store(narrow, address, align=1)

    return types.void(target, types.intp, vector), emit


@primitive
def transpose_tile(_: Any, source: Any, channels: Any, target: Any, length: Any, live: Any) -> Any:
    """Read 8 x 8 values in rows `channels` apart, and write `live` columns `length` apart."""
    rounds = [  # how far apart the paired rows are, and the two shuffles of each pair
        (2, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
        (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    ]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def line(start: Any, stride: Any, i: int) -> Any:
            address = builder.gep(start, [builder.mul(stride, stride.type(i))])
            return builder.bitcast(address, ROW.as_pointer())

        tile = [builder.load(line(values[0], values[1], i), align=4) for i in range(TILE)]
        for gap, *shuffles in rounds:
            tile = [
                builder.shuffle_vector(
                    tile[i & ~gap], tile[i | gap], constants(shuffles[bool(i & gap)])
                )
                for i in range(TILE)
            ]
        for i in range(TILE):
            with builder.if_then(builder.icmp_signed(">", values[4], values[4].type(i))):
                builder.store(tile[i], line(values[2], values[3], i), align=4)

    return types.void(source, types.intp, target, types.intp, types.intp), emit


@primitive
def blend_row(_: Any, source: Any, channels: Any, weight: Any, target: Any) -> Any:
    """Write 8 values that lie `weight` of the way to those `channels` further on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        rows = values[0], builder.gep(values[0], [values[1]]), values[3]
        before, after, out = (builder.bitcast(row, ROW.as_pointer()) for row in rows)
        a, b = builder.load(before, align=4), builder.load(after, align=4)
        change = builder.fmul(builder.fsub(b, a), broadcast(builder, values[2], TILE))
        builder.store(builder.fadd(change, a), out, align=4)

    return types.void(source, types.intp, types.float32, target), emit


@primitive
def filter_row(_: Any, section: Any, state: Any, signal: Any) -> Any:
    """Pass 8 float64 channels, in place, through one of SciPy's second-order sections.

    `section` points to its 6 coefficients, and `state` to (2, 8) values.
    """
    doubles = ir.VectorType(ir.DoubleType(), TILE)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        b0, b1, b2, _, a1, a2 = (
            broadcast(builder, builder.load(builder.gep(values[0], [I32(i)])), TILE)
            for i in range(6)
        )
        rows = values[1], builder.gep(values[1], [I32(TILE)]), values[2]
        places = [builder.bitcast(row, doubles.as_pointer()) for row in rows]
        z0, z1, x = (builder.load(place, align=8) for place in places)
        y = builder.fadd(builder.fmul(b0, x), z0)
        z0 = builder.fsub(builder.fadd(builder.fmul(b1, x), z1), builder.fmul(a1, y))
        z1 = builder.fsub(builder.fmul(b2, x), builder.fmul(a2, y))
        for place, value in zip(places, (z0, z1, y), strict=True):
            builder.store(value, place, align=8)

    return types.void(section, state, signal), emit
