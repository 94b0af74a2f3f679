"""How far reports scatter around what is expected, learnt from recent predictions.

A report of mean m that covers n days has variance `clumping * m + scatter² * m² / n`. Each pair of
values on a grid keeps a fading score of how well it predicted the reports.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtscope.rt.adaptive.assumptions import USUAL, Dips, Scatter
from rtscope.rt.adaptive.observing.count_kernels import NODES, PHASES
from rtscope.rt.adaptive.observing.noise_kernels import (
    PARTS,
    excess_tertiles,
    fill_table,
    grid_masses,
    rescore,
    weigh_grid,
)
from rtscope.rt.adaptive.observing.weekdays import Weekdays
from rtscope.rt.adaptive.plan import TRACE, WEEK
from rtscope.sampling.blocks import Floats

Series = NDArray[np.float64]

_SCATTER, _CLUMPING = (
    grid.ravel() for grid in np.meshgrid(np.geomspace(0.03, 1.2, 12), [1.0, 2.0, 4.0, 10.0])
)
_GRID = np.array([_SCATTER, _CLUMPING])


class Span(NamedTuple):
    """The days that a report stands for.

    Attributes:
        own, late: the shares of COVERED and PENDING in its mean.
        weight: the sum of the days' weekday factors.
        doubt: the relative variance that comes of not knowing those factors.
    """

    own: float
    late: float
    days: int
    weight: float
    doubt: float


class Noise:
    """`wildness` is the chance that the last report was a dump or a blunder."""

    def __init__(self, rules: Scatter = USUAL.scatter, dips: Dips = USUAL.dips) -> None:
        self._rules = rules
        self._log_prior = -0.5 * np.log(_SCATTER / rules.usual) ** 2 - np.log(_CLUMPING)
        self._scores, self._chances, self._masses = np.zeros((3, len(_SCATTER)))
        weigh_grid(self._log_prior, self._scores, self._chances)
        self._dips = np.array([dips.factors, dips.variances])
        self._parts, self._nodes = np.empty((PARTS, 4)), np.empty((1, NODES), np.float32)
        self.wildness = 0.0

    def excess(self, mean: float, span: Span) -> Series:
        """Three equally likely values of the relative variance beyond Poisson's, rising."""
        out = np.empty(3 + len(_SCATTER))
        excess_tertiles(_GRID, self._chances, float(mean), span.days, float(span.doubt), out)
        return out[:3]

    def tabulate(self, cases: float, level: float, spans: Sequence[Span]) -> Floats:
        """`[span, phase, node]` likelihoods of a report, over that of its being wild.

        `level` is about the cases a day that are expected.
        """
        rules, tables = self._rules, np.empty((len(spans), PHASES, NODES), np.float32)
        wild, odd = rules.wild_after(self.wildness), (rules.odd_share, rules.odd_variance)
        for at, span in enumerate(spans):
            excesses = self.excess((level * span.weight + cases) / 2, span)
            report = (cases, level * spans[0].weight, excesses, len(spans))
            fill_table(*report, wild, odd, self._dips, self._parts, self._nodes[0], tables[at])
        return tables

    def learn(self, cases: float, means: Floats, span: Span, ordinary: float = 1.0) -> None:
        """Score a report against equally likely means above zero, in rising order.

        `ordinary` is the chance that no holiday touched it.
        """
        rules, masses, work = self._rules, self._masses, (self._parts[:1], self._nodes)
        grid_masses(_GRID, float(cases), means, span.days, float(span.doubt), *work, masses)
        report = (float(cases), means.item(len(means) // 2), rules.unusual_share)
        grid = (self._log_prior, self._scores, self._chances)
        self.wildness = rescore(masses, *report, ordinary, rules.memory, *grid)

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return {"noise": np.append(self._scores, self.wildness)}

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        self._scores[:] = snapshot["noise"][:-1].reshape(len(_SCATTER))
        weigh_grid(self._log_prior, self._scores, self._chances)
        self.wildness = float(snapshot["noise"][-1])

    def simulate(
        self, generator: np.random.Generator, expected: Series, weekdays: Weekdays
    ) -> Series:
        """Reports for `[day, path]` of expected counts."""
        factors, doubts = weekdays
        return np.array(
            [
                self._draw(generator, means * factors[ahead % WEEK], doubts[ahead % WEEK])
                for ahead, means in enumerate(expected)
            ]
        )

    def _draw(self, generator: np.random.Generator, means: Series, doubt: float) -> Series:
        chosen = generator.choice(len(_SCATTER), len(means), p=self._chances)
        excess = _SCATTER[chosen] ** 2 + doubt + (_CLUMPING[chosen] - 1) / np.maximum(means, 0.5)
        is_odd = generator.random(len(means)) < self._rules.odd_share
        excess = np.where(is_odd, 2 * excess + self._rules.odd_variance, excess)
        rates = generator.gamma(1 / excess, (means + TRACE) * excess)
        return generator.poisson(np.minimum(rates, 1e15)).astype(np.float64)
