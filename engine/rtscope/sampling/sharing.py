"""How threads share out short pieces of work, without putting each other to sleep.

Waking a thread takes about 50 µs, and so does a tenth of the adaptive method's day. So a helper
that runs out of blocks waits awake, for up to a millisecond, in case more work comes.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from llvmlite.binding import get_process_triple
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rtscope.sampling.blocks import Integers
from rtscope.sampling.intrinsics import claim, out_of_line
from rtscope.sampling.jit import kernel, subroutine
from rtscope.sampling.queues import FINISHED, FROM_BACK, FROM_FRONT, RELEASED, STARTED

_LONG_WAIT, _SHORT_WAIT = 30_000, 3_000  # In pauses of 10 to 40 ns.
_ARM_PAUSE = ("llvm.aarch64.isb", [cgutils.int32_t(15)])
_PAUSES = {"x86": ("llvm.x86.sse2.pause", []), "aar": _ARM_PAUSE, "arm": _ARM_PAUSE}


@subroutine
def next_block(queue: Integers, count: int) -> int:
    """The caller takes blocks from the front and helpers from the back, so each keeps its cache.

    When none is left it is -1, once the caller's helpers are done or a helper is needed elsewhere.
    """
    out_of_line()
    is_helper = len(queue) > RELEASED
    if claim(queue) < count:
        return count - 1 - claim(queue[FROM_BACK:]) if is_helper else claim(queue[FROM_FRONT:])
    if is_helper:
        claim(queue[FINISHED:])
        _await(queue[RELEASED:], 1, _LONG_WAIT)
    else:
        _await(queue[FINISHED:], queue[STARTED], _SHORT_WAIT)
    return -1


@kernel
def hand_over(last: Integers, queue: Integers, helpers: int) -> None:
    """Call helpers away from the last queue. They need the GIL to start, so wait without it."""
    claim(last[RELEASED:])
    _await(queue, helpers, _SHORT_WAIT)


@subroutine
def _await(counter: Integers, least: int, pauses: int) -> None:
    for _ in range(pauses):
        if _pause_and_read(counter) >= least:
            return


def _declare_pause_and_read(typing_context: Any, counter: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name, operands = _PAUSES.get(get_process_triple()[:3], ("llvm.donothing", []))
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in operands])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, name), operands)
        data = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "acquire", 8)

    return types.int64(counter), generate


_pause_and_read: Callable[[Integers], int] = intrinsic(_declare_pause_and_read)
