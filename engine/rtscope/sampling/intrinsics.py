"""Machine operations that numba does not offer, on scalars and vectors. For kernels only."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rtscope.sampling.blocks import Integers
from rtscope.sampling.vectors import (
    WIDTH,
    VectorType,
    common_type,
    emit_cast,
    lane_type,
    shaped_like,
)

# numba widens mixed arithmetic to 64 bits, which halves the vector width; these casts prevent it.
# They take scalars. `convert(value, f32)` takes vectors too.
f32 = cast(Callable[[float], float], np.float32)
f64 = cast(Callable[[float], float], np.float64)
i32 = cast(Callable[[float], int], np.int32)
i64 = cast(Callable[[float], int], np.int64)
u32 = cast(Callable[[int], int], np.uint32)
u64 = cast(Callable[[int], int], np.uint64)


def _cast_all(context: Any, builder: Any, values: Any, sources: Any, target: Any) -> list[Any]:
    pairs = zip(values, sources, strict=True)
    return [emit_cast(context, builder, value, source, target) for value, source in pairs]


def _reinterpret(source: Any, target: Any) -> Any:
    def declare(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            bits = emit_cast(context, builder, arguments[0], value, shaped_like(source, value))
            return builder.bitcast(bits, context.get_value_type(signature.return_type))

        return shaped_like(target, value)(value), generate

    return intrinsic(declare)


def _select(comparison: str) -> Any:
    def declare(typing_context: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            both = _cast_all(context, builder, arguments, signature.args, signature.return_type)
            return builder.select(builder.fcmp_ordered(comparison, *both), *both)

        return common_type(first, second)(first, second), generate

    return intrinsic(declare)


def _llvm_function(name: str) -> Any:
    def declare(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind, lanes = arguments[0].type, f"v{WIDTH}" if isinstance(value, VectorType) else ""
            full_name = f"llvm.{name}.{lanes}f{lane_type(value).bitwidth}"
            declaration = ir.FunctionType(kind, [kind])
            function = cgutils.get_or_insert_function(builder.module, declaration, full_name)
            return builder.call(function, arguments)

        return (value(value), generate) if isinstance(lane_type(value), types.Float) else None

    return intrinsic(declare)


def _declare_where(typing_context: Any, condition: Any, chosen: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        both = _cast_all(context, builder, arguments[1:], (chosen, other), signature.return_type)
        return builder.select(arguments[0], *both)

    kind = shaped_like(lane_type(common_type(chosen, other)), condition, chosen, other)
    return kind(shaped_like(types.boolean, condition), chosen, other), generate


def _declare_convert(typing_context: Any, value: Any, number_class: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit_cast(context, builder, arguments[0], value, signature.return_type)

    return shaped_like(number_class.instance_type, value)(value, number_class), generate


def _declare_claim(typing_context: Any, queue: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        counter = context.make_array(queue)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, context.get_constant(types.int64, 1), "acq_rel")

    return types.int64(queue), generate


def _declare_out_of_line(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), generate


bits_of: Callable[[float], int] = _reinterpret(types.float32, types.uint32)
from_bits: Callable[[int], float] = _reinterpret(types.uint32, types.float32)
convert: Callable[[float, Callable[..., float]], Any] = intrinsic(_declare_convert)

# One instruction each, in the type of the first argument. A NaN there yields the second.
smaller: Callable[[float, float], float] = _select("<")
larger: Callable[[float, float], float] = _select(">")

where: Callable[[bool, float, float], float] = intrinsic(_declare_where)
sqrt: Callable[[float], float] = _llvm_function("sqrt")
round_down: Callable[[float], float] = _llvm_function("floor")

claim: Callable[[Integers], int] = intrinsic(_declare_claim)
"""Take the next number from a counter that threads share."""

out_of_line: Callable[[], None] = intrinsic(_declare_out_of_line)
"""Keep the calling function from being copied into each of its callers: it compiles much sooner."""
