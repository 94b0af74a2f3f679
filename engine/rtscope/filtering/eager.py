"""A particle filter whose other threads move on to the next step while this one is summarised."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.history import History
from rtscope.filtering.particle_filter import ParticleFilter, ResamplingRule, StateSpaceModel
from rtscope.filtering.resampling import Handover
from rtscope.sampling.blocks import LANES, Floats, Integers
from rtscope.sampling.workers import Workers


class EagerModel(StateSpaceModel, Protocol):
    history: History
    """The filter begins each step of it, and `advance` records it."""

    def rows_in_use(self, step: int) -> int:
        """Any further rows are not read from `step` on, until the model has filled them again."""

    def rows_moved(self, step: int) -> Integers | None:
        """The rows that the move to `step` changes. None if it needs what this step teaches."""

    def start_move(
        self, state: Floats, handover: Handover, workers: Workers, key: int, step: int
    ) -> Callable[[], None]:
        """Once the returned function has been called, `advance` has only the rest to do."""


class _Move(NamedTuple):
    handover: Handover
    finish: Callable[[], None]


class EagerFilter(ParticleFilter):
    """Between `hurry` and the next `step`, the rows that move may be read only after `settle`.

    Results are the same whether or not either is called.
    """

    def __init__(
        self, model: EagerModel, particles: int, rule: ResamplingRule, seed: int, workers: Workers
    ) -> None:
        super().__init__(model, particles, rule, seed, workers)
        self._eager, self.history = model, model.history
        self._move: _Move | None = None
        self._saved = np.empty((len(self.state), 0, LANES), np.float32)

    def hurry(self) -> None:
        if self.workers.threads > 1:
            self._move = self._start(may_undo=True)

    def settle(self) -> None:
        if move := self._move:
            self._move = None
            move.finish()
            if len(move.handover.rows):
                self.state[:, move.handover.rows] = move.handover.saved

    def snapshot(self) -> dict[str, NDArray[Any]]:
        self.settle()
        self.state[:, self._eager.rows_in_use(self.steps_done) :] = 0
        return super().snapshot() | self.history.snapshot(self.particles)

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        super().restore(snapshot)
        self.history.restore(snapshot, self.steps_done - 1)

    def _prepare(self) -> None:
        self.history.begin(
            self.steps_done, self._next_ancestors() if self._resampling_due else None
        )
        move, self._move = self._move or self._start(may_undo=False), None
        if move is None:
            super()._prepare()
            return
        if self._resampling_due:
            self._turn_over()
        move.finish()

    def _start(self, *, may_undo: bool) -> _Move | None:
        rows = self._eager.rows_moved(self.steps_done)
        if rows is None:
            return None
        target, ancestors = self.state, np.zeros(0, np.int64)
        if self._resampling_due:
            target, ancestors = self._spare, self._next_ancestors()
        if self._resampling_due or not may_undo:
            rows = rows[:0]
        elif self._saved.shape[1] != len(rows):
            self._saved = np.empty((len(target), len(rows), LANES), np.float32)
        step = self.steps_done
        in_use = self._eager.rows_in_use(step)
        handover = Handover(self.state.reshape(-1), ancestors, in_use, rows, self._saved)
        finish = self._eager.start_move(target, handover, self.workers, self._move_key(), step)
        return _Move(handover, finish)
