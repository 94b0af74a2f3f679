"""Particle weights, kept as logarithms. Impossible observations are handled here alone."""

import math
from dataclasses import dataclass

import numpy as np

from rtscope.sampling.blocks import LANES, Doubles, Floats, aligned_zeros, block_count
from rtscope.sampling.functions import exp
from rtscope.sampling.intrinsics import f32, f64, larger
from rtscope.sampling.jit import kernel, reduction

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
        linear = aligned_zeros(len(log))
        block_totals = np.empty(len(log) // LANES)
        total, squares = _exponentiate(log, largest, linear, block_totals)
        return cls(log, linear, block_totals, total, total * total / squares)

    def updated(self, log_likelihood: Doubles) -> tuple["Weights", float]:
        """The weights after an observation, and its log probability given the earlier ones.

        NaN counts as impossible. If no particle can explain the observation, the weights stay as
        they were and the log probability is minus infinity.
        """
        log = np.empty_like(self.log)
        _add(self.log, log_likelihood, log)
        largest = _largest(log)
        if largest <= _IMPOSSIBLE / 2:
            return self, -math.inf
        weights = Weights.from_log(log, largest)
        return weights, largest + math.log(weights.total / self.total)


@kernel
def _add(log: Doubles, log_likelihood: Doubles, out: Doubles) -> None:
    for index in range(len(log)):
        total = log[index] + log_likelihood[index]
        is_possible = (log[index] > _IMPOSSIBLE) & (abs(total) < -_IMPOSSIBLE)
        out[index] = total if is_possible else _IMPOSSIBLE


@reduction
def _largest(log: Doubles) -> float:
    largest = _IMPOSSIBLE
    for index in range(len(log)):
        largest = larger(largest, log[index])
    return largest


@kernel
def _exponentiate(
    log: Doubles, largest: float, linear: Floats, block_totals: Doubles
) -> tuple[float, float]:
    for index in range(len(log)):
        shifted = log[index] - largest if log[index] > _IMPOSSIBLE else _IMPOSSIBLE
        log[index] = shifted
        linear[index] = exp(f32(larger(shifted, _NEGLIGIBLE))) if shifted > _NEGLIGIBLE else f32(0)
    return _totals(linear, block_totals)


@reduction
def _totals(linear: Floats, block_totals: Doubles) -> tuple[float, float]:
    total = squares = 0.0
    for block in range(len(block_totals)):
        lanes = linear[block * LANES :]
        block_total = 0.0
        for lane in range(LANES):
            weight = f64(lanes[lane])
            block_total += weight
            squares += weight * weight
        block_totals[block] = block_total
        total += block_total
    return total, squares
