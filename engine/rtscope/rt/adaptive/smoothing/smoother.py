"""Smoothed Rt that does not depend on the seed.

Weeks of resampling leave the particles few different pasts, and fewest when Rt has jumped. The
smoother follows the same model and the same likelihoods without drawing anything.
"""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.eager import EagerFilter
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive import plan as particle
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.dynamics import Habit
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing.counts import Counts
from rtscope.rt.adaptive.outbreak.chains import Chains
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.rt.adaptive.smoothing import kernels
from rtscope.rt.adaptive.smoothing.gaussians import MEAN, SPREAD, VARIANCE
from rtscope.rt.adaptive.smoothing.plan import (
    ALL,
    EVENTS,
    INFECTIONS,
    JUMP_LEVELS,
    JUMPINESS,
    LASTING,
    PASSING,
    PENDING,
    PHASE,
    TEMPER,
    WEIGHT,
    Rules,
)
from rtscope.rt.adaptive.spread import Spread
from rtscope.sampling.blocks import Doubles, Floats, aligned_zeros
from rtscope.sampling.evenly import even_levels, even_normals
from rtscope.sampling.streams import FEW_STREAMS

_SOME = 0.3  # Added to a count before its log is taken.


class Smoother:
    """For counts of cases alone. It rests while an outbreak is young, and starts from particles."""

    def __init__(
        self,
        particles: EagerFilter,
        sample: Sample,
        layout: Layout,
        counts: Counts,
        spread: Spread,
        chains: Chains,
        settings: AdaptiveSettings,
    ) -> None:
        self._particles, self._sample, self._layout = particles, sample, layout
        self._counts, self._spread, self._chains = counts, spread, chains
        self._own = own = settings.assumptions.smoothing
        self._rules = rules_for(settings.assumptions, counts.delay, layout.rt_days)
        self._blind = math.ceil(settings.mean_delay)
        self._live = INFECTIONS + layout.plan.infections.length
        width = -(-(self._live + layout.rt_days) // FEW_STREAMS) * FEW_STREAMS
        tempers = len(self._rules.tempers)
        hypotheses = tempers + own.young_ages * EVENTS + own.old_ages - ALL
        self._gaussians = aligned_zeros(hypotheses, SPREAD + self._live, width)
        self._chances = np.zeros((hypotheses, TEMPER + tempers))
        self._work = aligned_zeros(kernels.WORK_ROWS, width)
        levels = even_levels(sample.blocks, math.sqrt(3))
        self._evens = np.array([levels, even_normals(sample.blocks, math.sqrt(2)), levels])
        daily = _lately(np.nan_to_num(counts.counts).clip(0))
        self._shares: list[float] = np.interp(daily, own.cases, (0, 1)).tolist()
        self._is_sparse = _lately(counts.counts >= 0) < own.fewest_reports
        # The last day whose Rt is left to the particles, and their lead in log evidence.
        self._since, self._behind = math.inf, 0.0

    def follow(self, day: int, log_evidence: float) -> None:
        """After the particles' step, which gave the day's report this log probability."""
        counts, own = self._counts, self._own
        if day < counts.first_day or self._is_sparse[day] or self._chains.is_young(day):
            self._since = math.inf
            return
        weighed = counts.weighed
        if self._since < math.inf and weighed.shift.chance < 1:
            held = (self._gaussians, self._chances, self._work, self._rules)
            found = kernels.follow(*held, day, *self._spread.on(day), weighed)
            self._behind = max(self._behind + log_evidence - found - own.slack, 0.0)
            if self._behind < own.most_behind:  # Not so if it is NaN.
                return
        self._restart(day)

    def blend(self, values: Floats, day: int) -> None:
        """Replace its share of `[block, lane]` of the particles' Rt on `day`.

        The particles alone give the headline, which the smoothed curve must end in.
        """
        today = self._particles.steps_done - 1
        apart = min(today - self._blind - day, day - self._since) / self._own.joining_days
        if apart > 0 and (share := min(apart, 1.0) * self._shares[today]):
            variable = self._live + (day + self._layout.lead) % self._layout.rt_days
            kernels.draw(self._gaussians, self._chances, variable, self._evens, share, values)

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return {
            "smoother_gaussians": self._gaussians.copy(),
            "smoother_chances": self._chances.copy(),
            "smoother_standing": np.array([self._since, self._behind]),
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._gaussians[...] = snapshot["smoother_gaussians"]
        self._chances[...] = snapshot["smoother_chances"]
        self._since, self._behind = snapshot["smoother_standing"].tolist()

    def _restart(self, day: int) -> None:
        """From the mean and covariances of the particles."""
        self._particles.settle()
        layout, counts, live = self._layout, self._counts, self._live
        steps = day - (day - np.arange(layout.rt_days)) % layout.rt_days
        rows = [particle.LOG_RT, particle.TREND, counts.pending_row, counts.ratio_row, 0, 0]
        rows += range(particle.FIRST_RING, particle.FIRST_RING + live - INFECTIONS)
        rows += [layout.rt_row(step - layout.lead) for step in steps.tolist()]
        values = self._sample.after(rows).swapaxes(0, 1).reshape(len(rows), -1).astype(np.float64)
        values[[PENDING, *range(INFECTIONS, live)]] += _SOME
        values[[LASTING, PASSING]] = 1
        values[PENDING:] = np.log(values[PENDING:])
        covariances = np.cov(values)
        covariances[[LASTING, PASSING], [LASTING, PASSING]] = 1
        tempers, phases = len(self._rules.tempers), self._sample.means(counts.phase_rows)
        self._gaussians[...], self._chances[...], self._work[...] = 0, 0, 0
        gaussians, chances = self._gaussians[:tempers, :, : len(rows)], self._chances[:tempers]
        gaussians[:, MEAN], gaussians[:, VARIANCE] = values.mean(axis=1), covariances.diagonal()
        gaussians[:, SPREAD:] = covariances[:live]
        chances[:, WEIGHT], chances[:, TEMPER:] = 1 / tempers, np.eye(tempers)
        chances[:, PHASE:JUMPINESS], chances[:, JUMPINESS:TEMPER] = phases, 1 / JUMP_LEVELS
        self._since = -math.inf if day == counts.first_day else day - layout.lead
        self._behind = 0.0


def rules_for(assumptions: Assumptions, delay: Doubles, rt_days: int) -> Rules:
    usual, own = assumptions.dynamics, assumptions.smoothing
    habits = (usual.turn_size, usual.step_size, usual.burstiness)
    values = map(_middles, habits, own.levels)
    tempers = np.array(list(itertools.product(*values))) ** (2, 2, 1)
    redraws = np.zeros((len(tempers), len(tempers)))
    for at, (habit, levels) in enumerate(zip(habits, own.levels, strict=True)):
        others = np.delete(tempers, at, axis=1)
        redraws += (others[:, None] == others).all(axis=2) * habit.change_chance / levels
    redrawn = redraws[0].sum()
    return Rules(
        usual,
        tempers,
        redrawn,
        redraws / redrawn,
        np.eye(len(tempers)),
        _middles(usual.jump_chance, JUMP_LEVELS),
        own.jump_days,
        own.old_ages,
        assumptions.scatter.shift_size,
        delay,
        rt_days,
    )


def _lately(values: NDArray[Any]) -> Doubles:
    """The mean of the three weeks up to each day."""
    window = np.ones(3 * particle.WEEK)
    means: Doubles = np.convolve(values, window) / np.convolve(np.ones(len(values)), window)
    return means[: len(values)]


def _middles(habit: Habit, parts: int) -> Doubles:
    """Of so many equally likely parts of its range."""
    middles: Doubles = habit.least * (habit.most / habit.least) ** (
        (np.arange(parts) + 0.5) / parts
    )
    return middles
