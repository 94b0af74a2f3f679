"""Continuous draws, for a vector or for one block of lanes."""

from rtscope.sampling.blocks import Floats
from rtscope.sampling.functions import clip, normal_quantile, normal_tail
from rtscope.sampling.intrinsics import f32, out_of_line
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.streams import UNIFORM_ROW, uniform
from rtscope.sampling.vectors import Vector, load, store, vector_starts

_SMALLEST_UNIFORM = 2.0**-24


@inline
def truncated_normal_quantile(
    level: Vector, centre: Vector, spread: float, low: float, high: float
) -> Vector:
    if spread == 0 or low == high:
        return centre
    below = normal_tail((centre - low) * (1 / spread))
    above = normal_tail((high - centre) * (1 / spread))
    level = below + level * (1 - below - above)
    level = clip(level, f32(_SMALLEST_UNIFORM), f32(1 - _SMALLEST_UNIFORM))
    return clip(centre + spread * normal_quantile(level), f32(low), f32(high))


@kernel
def normal(streams: Floats, out: Floats) -> None:
    """Standard normal draws. They reach 5.3 standard deviations."""
    out_of_line()
    uniform(streams, out)
    for lane in vector_starts():
        store(out, lane, normal_quantile(load(out, lane)))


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
    out_of_line()
    for lane in vector_starts():
        level, centre = load(levels, lane), load(values, lane)
        store(values, lane, truncated_normal_quantile(level, centre, spread, low, high))
