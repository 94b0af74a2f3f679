"""Continuous draws for one block of lanes."""

from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.functions import clip, normal_quantile, normal_tail
from rtscope.sampling.intrinsics import f32
from rtscope.sampling.jit import kernel
from rtscope.sampling.streams import UNIFORM_ROW, uniform

_SMALLEST_UNIFORM = 2.0**-24


@kernel
def normal(streams: Floats, out: Floats) -> None:
    """Standard normal draws. They reach 5.3 standard deviations."""
    uniform(streams, out)
    for lane in range(LANES):
        out[lane] = normal_quantile(out[lane])


@kernel
def truncated_normal_step(
    streams: Floats, values: Floats, spread: float, low: float, high: float
) -> None:
    """Replace each value by a normal draw around it, conditioned to lie from `low` to `high`."""
    levels = streams[UNIFORM_ROW]
    uniform(streams, levels)
    truncated_normal_quantiles(levels, values, spread, low, high)


@kernel
def truncated_normal_quantiles(
    levels: Floats, values: Floats, spread: float, low: float, high: float
) -> None:
    if spread == 0 or low == high:
        return
    scale, inverse_scale = f32(spread), f32(1 / spread)
    for lane in range(LANES):
        below = normal_tail((values[lane] - f32(low)) * inverse_scale)
        above = normal_tail((f32(high) - values[lane]) * inverse_scale)
        level = below + levels[lane] * (f32(1) - below - above)
        levels[lane] = clip(level, f32(_SMALLEST_UNIFORM), f32(1 - _SMALLEST_UNIFORM))
    for lane in range(LANES):
        moved = values[lane] + scale * normal_quantile(levels[lane])
        values[lane] = clip(moved, f32(low), f32(high))
