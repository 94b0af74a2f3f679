"""Particles of equal weight that stand for the ensemble. Reading them costs far less."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.history import History, recall
from rtscope.filtering.particle_filter import ParticleFilter
from rtscope.filtering.quantiles import Summariser
from rtscope.filtering.resampling import evenly_spaced_ancestors
from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers, block_count
from rtscope.sampling.intrinsics import convert, f64, u32, u64
from rtscope.sampling.jit import kernel
from rtscope.sampling.vectors import lane_sum, load, repeat, vector_starts

# Resampling leaves far fewer different histories than this, so a sample loses next to nothing.
# It grows with the root of the ensemble, since reading a large one misses the cache.
_FEWEST, _GROWTH = 2048, 14


class Sample:
    """Rows as `[block, row, lane]`, `before` today's observation or `after` it.

    A row is one of the state, or of the `history`. With `one_in`, the sample is so much smaller.
    """

    def __init__(self, particles: ParticleFilter, history: History) -> None:
        self.particles, self._history = particles, history
        self.blocks = block_count(max(_FEWEST, _GROWTH * math.isqrt(particles.particles)))
        self.summarise = Summariser(self.blocks)
        self._chosen: dict[Weights, Integers] = {}
        self._work = (
            np.empty(self.blocks * LANES, np.uint32),
            np.empty(self.blocks * LANES, np.int64),
        )

    def before(self, rows: Sequence[int], one_in: int = 1) -> Floats:
        return self._rows(rows, self.particles.prior_weights, one_in)

    def after(self, rows: Sequence[int], one_in: int = 1) -> Floats:
        return self._rows(rows, self.particles.weights, one_in)

    def means(self, rows: Sequence[int], one_in: int = 1) -> Doubles:
        """After today's observation."""
        out = np.zeros(len(rows))
        _average(self.after(rows, one_in), out)
        return out

    def _rows(self, rows: Sequence[int], weights: Weights, one_in: int) -> Floats:
        if weights not in self._chosen:
            current = (self.particles.prior_weights, self.particles.weights)
            self._chosen = {each: self._chosen[each] for each in current if each in self._chosen}
            self._chosen[weights] = evenly_spaced_ancestors(weights, self.blocks * LANES)
        out, history = (
            np.empty((self.blocks // one_in, len(rows), LANES), np.float32),
            self._history,
        )
        past = (history.values, history.parents, history.is_resampled, history.slot)
        chosen, wanted = self._chosen[weights], np.array(rows, np.int64)
        _take(self.particles.state, *past, chosen, one_in, wanted, *self._work, out)
        return out


@kernel
def _average(values: Floats, out: Doubles) -> None:
    for row in range(len(out)):
        total = repeat(0.0)
        for block in range(len(values)):
            for lane in vector_starts():
                total += convert(load(values[block, row], lane), f64)
        out[row] = lane_sum(total) / (len(values) * LANES)


@kernel
def _take(
    state: Floats,
    values: Floats,
    parents: NDArray[np.uint32],
    is_resampled: NDArray[np.bool_],
    slot: int,
    chosen: Integers,
    one_in: int,
    rows: Integers,
    lineage: NDArray[np.uint32],
    places: Integers,
    out: Floats,
) -> None:
    count, flat, skipped = len(out) * LANES, state.reshape(-1), (state.shape[1] - 1) * LANES
    for at in range(count):
        particle = chosen[u64(at * one_in + one_in // 2)]
        lineage[at], places[at] = u32(particle), particle + particle // LANES * skipped
    for block in range(len(out)):
        own = places[block * LANES :]
        for index in range(len(rows)):
            if rows[index] >= 0:
                held, copies = flat[rows[index] * LANES :], out[block, index]
                for lane in range(LANES):
                    copies[lane] = held[u64(own[lane])]
    recall(values, parents, is_resampled, slot, lineage[:count], rows, out)
