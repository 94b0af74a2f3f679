"""Likelihood by particle filter, and its maximum by iterated filtering (Ionides et al., 2015).

A model's parameters are the first rows of its state, on a scale where any real number is valid.
Each particle so carries its own, and resampling selects the ones that explain the data.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule, StateSpaceModel
from rtscope.progress import Progress, no_progress
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.continuous import normal
from rtscope.sampling.intrinsics import claim, f32
from rtscope.sampling.jit import kernel
from rtscope.sampling.streams import STREAM_ROWS, seed_streams, stream_key
from rtscope.sampling.workers import Workers

_AFTER_EVERY_OBSERVATION = ResamplingRule("systematic", neff_share=1.0)
_WALK_KEY = 0x2545F4914F6CDD1D  # Sets the walk's streams apart from the model's.


class ParameterisedModel(StateSpaceModel, Protocol):
    """`start` and `advance` find the parameters in the first rows of the state."""

    @property
    def steps(self) -> int: ...


@dataclass(frozen=True, eq=False)
class Pass:
    """One filter run through the data. `estimate` is the mean of the parameters at its end."""

    neff: Doubles
    conditional_loglik: Doubles
    estimate: Doubles

    @property
    def loglik(self) -> float:
        return float(self.conditional_loglik.sum())


@dataclass(frozen=True, eq=False)
class RandomWalk:
    """The spread of each parameter's step, 0 if it is fixed, and how fast that shrinks."""

    spread: Doubles
    halving_iterations: float

    def spreads(self, iteration: int, steps: int) -> Doubles:
        """`[step, parameter]`, for an iteration counted from 0."""
        elapsed = iteration + np.arange(1, steps + 1) / steps
        return np.outer(0.5 ** (elapsed / self.halving_iterations), self.spread)


@dataclass(frozen=True)
class Filtering:
    """What all passes over one model share. `progress` is told of each step of each pass."""

    model: ParameterisedModel
    particles: int
    workers: Workers
    progress: Progress = no_progress

    def evaluate(self, parameters: Doubles, seed: int) -> Pass:
        """A pass with fixed parameters. Its likelihood, though not its log, is unbiased."""
        return self._run(_Walking(self.model, parameters[None, :], None), seed)[0]

    def iterate(self, start: Doubles, walk: RandomWalk, seed: int) -> Iterator[Pass]:
        """IF2, one pass after another, for as long as the caller goes on."""
        swarm, iteration = start[None, :], 0
        while True:
            walking = _Walking(self.model, swarm, walk.spreads(iteration, self.model.steps))
            result, ended = self._run(walking, stream_key(seed, iteration))
            swarm = ended.sample(range(len(start)), self.particles).astype(np.float64)
            # Fixed parameters come back exactly, not rounded to float32.
            estimate = np.where(walk.spread > 0, swarm.mean(axis=0), start)
            yield Pass(result.neff, result.conditional_loglik, estimate)
            iteration += 1

    def _run(self, walking: "_Walking", seed: int) -> tuple[Pass, ParticleFilter]:
        running = ParticleFilter(
            walking, self.particles, _AFTER_EVERY_OBSERVATION, seed, self.workers
        )
        neff, conditional = np.empty((2, self.model.steps))
        for step in range(self.model.steps):
            result = running.step()
            neff[step], conditional[step] = result.neff, result.log_evidence
            self.progress(step + 1, self.model.steps)
        return Pass(neff, conditional, walking.swarm[0]), running


def log_mean_exp(logliks: Sequence[float]) -> tuple[float, float]:
    """The log of the mean likelihood, and its jackknife standard error (NaN from one value)."""
    values = np.asarray(logliks, dtype=np.float64)
    count, best = len(values), float(values.max())
    if count == 1 or not math.isfinite(best):
        return best, math.nan
    values = values - best
    left_out = np.logaddexp.reduce(np.where(np.eye(count, dtype=bool), -np.inf, values), axis=1)
    error = math.sqrt(count - 1) * left_out.std() if np.isfinite(left_out).all() else math.inf
    return best + math.log(np.exp(values).mean()), float(error)


@dataclass(frozen=True, eq=False)
class _Walking:
    """A model whose parameters start from a swarm, and take a random step before each move."""

    model: ParameterisedModel
    swarm: Doubles
    spreads: Doubles | None

    @property
    def rows(self) -> int:
        return self.model.rows

    def start(self, state: Floats, workers: Workers, key: int) -> None:
        padding = len(state) * LANES - len(self.swarm)
        lanes = np.pad(self.swarm, ((0, padding), (0, 0)), mode="edge")
        state[:, : lanes.shape[1]] = lanes.reshape(len(state), LANES, -1).transpose(0, 2, 1)
        self._walk(state, workers, key, 0)
        self.model.start(state, workers, key)

    def advance(self, state: Floats, workers: Workers, key: int, step: int) -> Doubles | None:
        if step > 0:  # The first step came before the start, which may depend on the parameters.
            self._walk(state, workers, key, step)
        return self.model.advance(state, workers, key, step)

    def _walk(self, state: Floats, workers: Workers, key: int, step: int) -> None:
        if self.spreads is not None:
            workers.run(_perturb, state, self.spreads[step], key ^ _WALK_KEY)


@kernel
def _perturb(queue: Integers, scratch: Floats, state: Floats, spreads: Doubles, key: int) -> None:
    streams, noise = scratch[:STREAM_ROWS], scratch[STREAM_ROWS]
    while True:
        index = claim(queue)
        if index >= state.shape[0]:
            return
        seed_streams(streams, key, index)
        for row in range(len(spreads)):
            spread, values = f32(spreads[row]), state[index, row]
            if spread > 0:
                normal(streams, noise)
                for lane in range(LANES):
                    values[lane] += spread * noise[lane]
