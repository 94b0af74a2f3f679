"""Smoothed Rt that does not depend on the seed.

Weeks of resampling leave the particles few different pasts, and fewest when Rt has jumped. The
smoother follows the same model and the same likelihoods without drawing anything.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.eager import EagerFilter
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive import plan as particle
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing.counts import Counts
from rtscope.rt.adaptive.observing.part import Weighed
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
    rules_for,
)
from rtscope.rt.adaptive.smoothing.turns import Turns
from rtscope.rt.adaptive.spread import Spread
from rtscope.sampling.blocks import Floats, aligned_zeros
from rtscope.sampling.evenly import even_levels, even_normals
from rtscope.sampling.streams import FEW_STREAMS

_SOME = 0.3  # Added to a count before its log is taken.


def can_smooth(settings: AdaptiveSettings, chains: Chains) -> bool:
    """It has no population or superspreading, and merges a jump before slow reports can show it."""
    wait = chains.generation_mean + settings.mean_delay
    is_quick = wait <= settings.assumptions.smoothing.longest_wait
    return is_quick and not (settings.population or settings.dispersion)


class Smoother:
    """For counts of cases alone. It starts from the particles, and again whenever it is lost."""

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
        assumptions = settings.assumptions
        self._own = own = assumptions.smoothing
        usual = assumptions.dynamics._replace(jump_chance=own.jump_chance)
        self._rules, self._young_rules = (
            rules_for(dynamics, assumptions, counts.delay, layout.rt_days)
            for dynamics in (usual, assumptions.outbreaks.dynamics)
        )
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
        self._turns = Turns(counts.counts, chains.young, own)
        # The last day whose Rt is left to the particles, and their lead in log evidence.
        self._since, self._behind = math.inf, 0.0
        self._reporting, self._wildness = 1.0, 0.0  # The first is the recent reports a day.
        self._scatter = assumptions.scatter

    def follow(self, day: int, log_evidence: float) -> None:
        """After the particles' step, which gave the day's report this log probability."""
        counts, own = self._counts, self._own
        weighed = counts.weighed
        self._reporting += ((len(weighed.tables) > 0) - self._reporting) / own.reporting_days
        if day < counts.first_day or self._reporting < own.fewest_reports:
            self._since = math.inf
            return
        has_new_past = weighed.shift.chance == 1 or day in self._chains.starts
        if self._since < math.inf and not has_new_past:
            rules = self._young_rules if self._chains.is_young(day) else self._rules
            found = self._take_in(day, rules, weighed)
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
        if apart > 0 and (share := min(apart, 1.0) * self._turns.share(day, today)):
            variable = self._live + (day + self._layout.lead) % self._layout.rt_days
            kernels.draw(self._gaussians, self._chances, variable, self._evens, share, values)

    def snapshot(self) -> dict[str, NDArray[Any]]:
        standing = self._since, self._behind, self._reporting, self._wildness
        return {
            "smoother_gaussians": self._gaussians.copy(),
            "smoother_chances": self._chances.copy(),
            "smoother_standing": np.array(standing),
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._gaussians[...] = snapshot["smoother_gaussians"]
        self._chances[...] = snapshot["smoother_chances"]
        standing = snapshot["smoother_standing"].tolist()
        self._since, self._behind, self._reporting, self._wildness = standing

    def _take_in(self, day: int, rules: Rules, weighed: Weighed) -> float:
        """It judges for itself whether the last report was wild, since seeds differ on that."""
        scatter, spans = self._scatter, len(weighed.tables)
        chances = map(scatter.wild_after, (self._wildness, self._counts.wildness))
        own, tabled = (chance / (1 - chance) for chance in chances)
        if spans:
            shift = weighed.shift._replace(chance=scatter.shift_after(self._wildness))
            tables = weighed.tables + np.float32((own / tabled - 1) / spans)
            weighed = weighed._replace(tables=tables, shift=shift)
        held = (self._gaussians, self._chances, self._work, rules)
        found = kernels.follow(*held, day, *self._spread.on(day), weighed)
        if spans:
            tame_over_wild = max(tabled * spans * math.exp(found) - own, 0.0)
            self._wildness = scatter.unusual_share / (scatter.unusual_share + tame_over_wild)
        return found

    def _restart(self, day: int) -> None:
        """From the mean and covariances of the particles."""
        self._particles.settle()
        layout, counts, live = self._layout, self._counts, self._live
        steps = day - (day - np.arange(layout.rt_days)) % layout.rt_days
        rows = [particle.LOG_RT, particle.TREND, counts.pending_row, counts.ratio_row, 0, 0]
        rows += range(particle.FIRST_RING, particle.FIRST_RING + live - INFECTIONS)
        rows += [layout.rt_row(step - layout.lead) for step in steps.tolist()]
        values = self._sample.after(rows).swapaxes(0, 1).reshape(len(rows), -1).astype(np.float64)
        counted = [PENDING, *range(INFECTIONS, live)]
        sizes = values[counted].mean(axis=1) + kernels.NOBODY
        values[counted] += _SOME
        values[[LASTING, PASSING]] = 1
        values[PENDING:] = np.log(values[PENDING:])
        means, covariances = values.mean(axis=1), np.cov(values)
        # Counts keep their own mean, or empty days would seem to hold someone.
        means[counted] = np.log(sizes) - covariances.diagonal()[counted] / 2
        covariances[[LASTING, PASSING], [LASTING, PASSING]] = 1
        tempers, phases = len(self._rules.tempers), self._sample.means(counts.phase_rows)
        self._gaussians[...], self._chances[...], self._work[...] = 0, 0, 0
        gaussians, chances = self._gaussians[:tempers, :, : len(rows)], self._chances[:tempers]
        gaussians[:, MEAN], gaussians[:, VARIANCE] = means, covariances.diagonal()
        gaussians[:, SPREAD:] = covariances[:live]
        chances[:, WEIGHT], chances[:, TEMPER:] = 1 / tempers, np.eye(tempers)
        chances[:, PHASE:JUMPINESS], chances[:, JUMPINESS:TEMPER] = phases, 1 / JUMP_LEVELS
        self._since = -math.inf if day == counts.first_day else day - layout.lead
        self._behind, self._wildness = 0.0, counts.wildness
