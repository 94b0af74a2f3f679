"""Picking numbers out of one register, which is several times faster than fetching each."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from rtscope.sampling.blocks import Floats
from rtscope.sampling.processor import FEATURES

_HAS = FEATURES.split(",")
REGISTER = 16 if "+avx512f" in _HAS else 8 if "+avx2" in _HAS else 1
"""How many numbers one instruction can shuffle."""


def _declare_shuffle(typing_context: Any, *kinds: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def register(at: int) -> Any:
            array = context.make_array(kinds[at])(context, builder, arguments[at])
            index = context.cast(builder, arguments[at + 1], kinds[at + 1], types.intp)
            kind = ir.VectorType(context.get_value_type(kinds[at].dtype), REGISTER)
            return builder.bitcast(builder.gep(array.data, [index]), kind.as_pointer())

        target = register(0)
        old, source, picks = (builder.load(register(at), align=4) for at in (0, 2, 4))
        places = builder.and_(picks, picks.type([REGISTER - 1] * REGISTER))
        new = old
        for lane in map(cgutils.int32_t, range(REGISTER)):  # LLVM makes one instruction of this.
            picked = builder.extract_element(source, builder.extract_element(places, lane))
            new = builder.insert_element(new, picked, lane)
        is_picked = builder.icmp_signed(">=", picks, picks.type(None))
        builder.store(builder.select(is_picked, new, old), target, align=4)
        return context.get_dummy_value()

    return types.none(*kinds), generate


shuffle: Callable[[Floats, int, Floats, int, NDArray[np.int32], int], None] = intrinsic(
    lambda context, target, to, source, start, picks, at: _declare_shuffle(
        context, target, to, source, start, picks, at
    )
)
"""`target[to + lane] = source[start + picks[at + lane]]`, for each pick that is not negative."""
