"""Machine operations that numba does not offer. These work inside kernels only."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic

from rtscope.sampling.blocks import Integers

# numba widens mixed arithmetic to 64 bits, which halves the vector width; these casts prevent it.
f32 = cast(Callable[[float], float], np.float32)
f64 = cast(Callable[[float], float], np.float64)
i32 = cast(Callable[[float], int], np.int32)
u32 = cast(Callable[[int], int], np.uint32)
u64 = cast(Callable[[int], int], np.uint64)


def _reinterpret(source: Any, target: Any) -> Any:
    def declare(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(declare)


def _select(comparison: str) -> Any:
    def declare(typing_context: Any, first: Any, second: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

        return first(first, first), generate

    return intrinsic(declare)


def _declare_claim(typing_context: Any, queue: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        counter = context.make_array(queue)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(queue), generate


bits_of: Callable[[float], int] = _reinterpret(types.float32, types.uint32)
from_bits: Callable[[int], float] = _reinterpret(types.uint32, types.float32)

# One instruction each, in the type of the first argument. A NaN there yields the second.
smaller: Callable[[float, float], float] = _select("<")
larger: Callable[[float, float], float] = _select(">")

claim: Callable[[Integers], int] = intrinsic(_declare_claim)
"""Take the next number from a counter that threads share."""
