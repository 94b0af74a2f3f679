"""Particle weights, kept as logarithms. Impossible observations are handled here alone."""

import math
from dataclasses import dataclass

import numpy as np

from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers, block_count
from rtscope.sampling.functions import exp
from rtscope.sampling.intrinsics import convert, f32, f64, larger, u64, where
from rtscope.sampling.jit import kernel
from rtscope.sampling.vectors import WIDTH, lane_max, lane_sum, load, repeat, store

_IMPOSSIBLE = -1e300  # Finite, so that no difference of log weights is NaN.
_NEGLIGIBLE = -40.0


@dataclass(frozen=True, eq=False)
class Weights:
    """One weight for each lane; the lanes that pad the last block have none.

    `linear` is `exp(log)` and the largest is 1. `block_totals` lets a search skip whole blocks.
    """

    log: Doubles
    linear: Floats
    block_totals: Doubles
    total: float
    neff: float

    @classmethod
    def equal(cls, particles: int) -> "Weights":
        log = np.full(block_count(particles) * LANES, _IMPOSSIBLE)
        log[:particles] = 0.0
        return cls.from_log(log)

    @classmethod
    def from_log(cls, log: Doubles, largest: float = 0.0) -> "Weights":
        """Takes over `log`, whose maximum is `largest`."""
        linear = np.empty(len(log), np.float32)
        block_totals = np.empty(len(log) // LANES)
        total, squares = _exponentiate(log, largest, linear, block_totals)
        return cls(log, linear, block_totals, total, total * total / squares)

    def to_power(self, power: float, ancestors: Integers | None = None) -> "Weights":
        """Of the copies of `ancestors`, or of every particle, to choose them by."""
        if ancestors is None:
            return Weights.from_log(power * self.log)
        log = np.empty_like(self.log)
        return Weights.from_log(log, _inherit(self.log, ancestors, power, log))

    def updated(self, log_likelihood: Doubles) -> tuple["Weights", float]:
        """The weights after an observation, and its log probability given the earlier ones.

        NaN counts as impossible. If no particle can explain the observation, the weights stay as
        they were and the log probability is minus infinity.
        """
        if log_likelihood.shape != self.log.shape:
            raise ValueError("every lane needs a likelihood, the padding included")
        log = np.empty_like(self.log)
        largest = _add(self.log, np.ascontiguousarray(log_likelihood, dtype=np.float64), log)
        if largest <= _IMPOSSIBLE / 2:
            return self, -math.inf
        weights = Weights.from_log(log, largest)
        return weights, largest + math.log(weights.total / self.total)


@kernel
def _inherit(log: Doubles, ancestors: Integers, power: float, out: Doubles) -> float:
    """Returns the largest."""
    for at in range(len(ancestors)):
        out[at] = power * log[u64(ancestors[at])]
    for at in range(len(ancestors), len(out)):
        out[at] = _IMPOSSIBLE
    largest = repeat(_IMPOSSIBLE)
    for lane in range(0, len(out), WIDTH):
        largest = larger(largest, load(out, lane))
    return lane_max(largest)


@kernel
def _add(log: Doubles, log_likelihood: Doubles, out: Doubles) -> float:
    """Returns the largest sum."""
    largest = repeat(_IMPOSSIBLE)
    for lane in range(0, len(log), WIDTH):
        before = load(log, lane)
        total = larger(before + load(log_likelihood, lane), _IMPOSSIBLE)
        total = where(total < -_IMPOSSIBLE, total, _IMPOSSIBLE)
        total = where(before > _IMPOSSIBLE, total, _IMPOSSIBLE)
        largest = larger(largest, total)
        store(out, lane, total)
    return lane_max(largest)


@kernel
def _exponentiate(
    log: Doubles, largest: float, linear: Floats, block_totals: Doubles
) -> tuple[float, float]:
    total, squares = 0.0, repeat(0.0)
    for block in range(len(block_totals)):
        lane_totals = repeat(0.0)
        for lane in range(block * LANES, (block + 1) * LANES, WIDTH):
            shifted = load(log, lane)
            shifted = where(shifted > _IMPOSSIBLE, shifted - largest, _IMPOSSIBLE)
            store(log, lane, shifted)
            exponent = convert(larger(shifted, _NEGLIGIBLE), f32)
            weight = where(exponent > _NEGLIGIBLE, exp(exponent), 0)
            store(linear, lane, weight)
            lane_totals += convert(weight, f64)
            squares += convert(weight, f64) * convert(weight, f64)
        block_totals[block] = lane_sum(lane_totals)
        total += block_totals[block]
    return total, lane_sum(squares)
