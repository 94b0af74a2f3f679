"""The bootstrap particle filter: resample if due, move, weigh."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.memory import check_fits
from rtscope.filtering.quantiles import summarise_rows, weight_above
from rtscope.filtering.resampling import (
    Scheme,
    copy_ancestors,
    draw_ancestors,
    evenly_spaced_ancestors,
)
from rtscope.filtering.weights import Weights
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers, aligned_zeros, block_count
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers
from rtscope.summary import Summary

_START, _MOVE, _RESAMPLE = range(3)


class StateSpaceModel(Protocol):
    """`state` is float32 `[block, row, lane]`. All randomness must come from `key`."""

    @property
    def rows(self) -> int: ...

    def start(self, state: Floats, workers: Workers, key: int) -> None:
        """Draw the initial state into zeros."""

    def advance(self, state: Floats, workers: Workers, key: int, step: int) -> Doubles | None:
        """Move on to `step`. Return each lane's log likelihood, or None with no observation."""


@dataclass(frozen=True)
class ResamplingRule:
    """Resample when Neff falls below `neff_share` of the particles, or after `longest_wait`.

    A particle keeps its weight to the power `kept`, and only the rest decides its copies. Unlikely
    particles then live on a little longer, in case the next observations prove them right.
    """

    scheme: Scheme
    neff_share: float
    longest_wait: int | None = None
    kept: float = 0.0


@dataclass(frozen=True)
class Step:
    """`log_evidence` is the log probability of this observation given the earlier ones."""

    neff: float
    log_evidence: float
    resampled: bool
    forecast: tuple[Summary, ...] = ()


class ParticleFilter:
    """After `step`, `state` is weighted by `weights`, and by `prior_weights` for the forecast.

    A resampling that a step calls for is carried out at the start of the next, so that summaries
    are free of its noise.
    """

    def __init__(
        self,
        model: StateSpaceModel,
        particles: int,
        rule: ResamplingRule,
        seed: int,
        workers: Workers,
    ) -> None:
        check_fits(particles, model.rows)
        self.model = model
        self.particles = particles
        self.rule = rule
        self.seed = seed
        self.workers = workers
        self.state = aligned_zeros(block_count(particles), model.rows, LANES)
        self._spare = aligned_zeros(*self.state.shape)
        self._equal_weights = Weights.equal(particles)
        self.weights = self.prior_weights = self._equal_weights
        self.steps_done = 0
        self._waited = 0
        self._resampling_due = False
        self._ancestors: Integers | None = None

    def step(self, forecast_rows: Sequence[int] = ()) -> Step:
        """Other threads summarise `forecast_rows` under the old weights while this one weighs."""
        if self.steps_done == 0:
            self.model.start(self.state, self.workers, stream_key(self.seed, _START))
        self._prepare()
        key = self._move_key()
        log_likelihood = self.model.advance(self.state, self.workers, key, self.steps_done)
        self.prior_weights, log_evidence = self.weights, 0.0

        def weigh() -> None:
            nonlocal log_evidence
            if log_likelihood is not None:
                self.weights, log_evidence = self.weights.updated(log_likelihood)

        forecast = summarise_rows(self.workers, self.state, forecast_rows, self.weights, weigh)
        self.steps_done += 1
        self._waited += 1
        self._resampling_due = self._needs_resampling()
        return Step(self.weights.neff, log_evidence, self._resampling_due, tuple(forecast))

    def summarise(
        self, rows: Sequence[int], meanwhile: Callable[[], None] | None = None
    ) -> list[Summary]:
        """Other threads start while this one draws any ancestors and does `meanwhile`."""

        def alone() -> None:
            if self._resampling_due:
                self._next_ancestors()
            if meanwhile is not None:
                meanwhile()

        return summarise_rows(self.workers, self.state, rows, self.weights, alone)

    def probability_above(self, row: int, threshold: float) -> float:
        above = weight_above(self.state, row, self.weights.linear, float(threshold))
        return min(above / self.weights.total, 1.0)

    def sample(self, rows: Sequence[int], count: int, weights: Weights | None = None) -> Floats:
        """`[count, row]`: particles of equal weight that stand for the ensemble."""
        chosen = evenly_spaced_ancestors(weights or self.weights, count)[:, None]
        values: Floats = self.state[chosen // LANES, np.asarray(rows), chosen % LANES]
        return values

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return {
            "state": self.workers.copy(self.state),
            "log_weights": self.weights.log,
            "counters": np.array([self.steps_done, self._waited, self._resampling_due]),
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        """Go on from a snapshot exactly as the filter that took it would have."""
        state, log_weights = snapshot["state"], snapshot["log_weights"]
        if state.shape != self.state.shape or log_weights.shape != self.weights.log.shape:
            raise ValueError("the snapshot was taken from a filter of another size")
        if not np.isfinite(state).all() or log_weights.max() != 0:
            raise ValueError("the snapshot is damaged")
        self.state[...] = state
        self.weights = self.prior_weights = Weights.from_log(log_weights.astype(np.float64))
        self.steps_done, self._waited, due = (int(value) for value in snapshot["counters"])
        self._resampling_due, self._ancestors = bool(due), None

    def _needs_resampling(self) -> bool:
        rule = self.rule
        is_overdue = rule.longest_wait is not None and self._waited >= rule.longest_wait
        return is_overdue or self.weights.neff < rule.neff_share * self.particles

    def _next_ancestors(self) -> Integers:
        if self._ancestors is None:
            key = stream_key(self.seed, _RESAMPLE, self.steps_done)
            weights = self.weights.to_power(1 - self.rule.kept) if self.rule.kept else self.weights
            self._ancestors = draw_ancestors(weights, self.particles, self.rule.scheme, key)
        return self._ancestors

    def _move_key(self) -> int:
        return stream_key(self.seed, _MOVE, self.steps_done)

    def _prepare(self) -> None:
        if self._resampling_due:
            copy_ancestors(self.workers, self.state, self._next_ancestors(), self._spare)
            self._turn_over()

    def _turn_over(self) -> None:
        """The copies in the spare state take over."""
        ancestors, kept = self._next_ancestors(), self.rule.kept
        self.state, self._spare = self._spare, self.state
        self.weights = self.weights.to_power(kept, ancestors) if kept else self._equal_weights
        self._waited, self._ancestors = 0, None
