"""How far reports scatter around what is expected, learnt from recent predictions.

A report of mean m that covers n days has variance `clumping * m + scatter² * m² / n`. Each pair of
values on a grid keeps a fading score of how well it predicted the reports.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from rtscope.models.renewal.plan import TRACE

Series = NDArray[np.float64]

_SCATTER, _CLUMPING = (
    grid.ravel() for grid in np.meshgrid(np.geomspace(0.03, 1.2, 12), [1.0, 2.0, 4.0, 10.0])
)
_LOG_PRIOR = -0.5 * (np.log(_SCATTER / 0.18) / 1.0) ** 2 - 1.0 * np.log(_CLUMPING)
_MEMORY = 0.975

_WILD_SHARE = 0.01  # Dumps and blunders, which say nothing about the epidemic.
_ODD_SHARE = 0.03  # Holidays and the like, which say little.
_ODD_VARIANCE = 0.12
_LEVELS = np.array([1 / 6, 1 / 2, 5 / 6])


class Likelihood(NamedTuple):
    """The arguments of the kernel that scores a report."""

    cases: float
    parts: Series
    log_floor: float


class Noise:
    def __init__(self) -> None:
        self.scores = np.zeros(len(_SCATTER))

    def excess(self, mean: float, days: int, doubt: float) -> Series:
        """Three equally likely values of the relative variance beyond Poisson's, rising."""
        values = _excess(np.array([max(mean, 0.5)]), days, doubt)[:, 0]
        order = np.argsort(values)
        passed = np.cumsum(self._chances()[order])
        return values[order[np.searchsorted(passed, _LEVELS)]]

    def likelihood(
        self, cases: float, mean: float, days: int, doubt: float, means: list[tuple[float, float]]
    ) -> Likelihood:
        """`means` are equally likely ways to make the mean, as shares of COVERED and PENDING."""
        excess = self.excess((mean + cases) / 2, days, doubt)
        sizes = 1 / np.append(excess, 2 * excess[1] + _ODD_VARIANCE)
        shares = np.append(np.full(3, (1 - _WILD_SHARE - _ODD_SHARE) / 3), _ODD_SHARE) / len(means)
        log_floor = math.log(_WILD_SHARE * _wild_mass(cases, mean))
        peaks = np.log(shares) + log_mass(cases, np.array(max(cases, 1e-12)), sizes) - log_floor
        parts = [
            (*way, size, peak) for way in means for size, peak in zip(sizes, peaks, strict=True)
        ]
        return Likelihood(cases, np.array(parts), log_floor)

    def learn(self, cases: float, means: Series, days: int, doubt: float) -> float:
        """Score a report against equally likely means. Returns the chance that it was wild."""
        means = means + TRACE
        sizes = 1 / _excess(np.maximum(means, 0.5), days, doubt)
        masses = np.exp(log_mass(cases, means, sizes)).mean(axis=1)
        wild = (_WILD_SHARE + _ODD_SHARE / 2) * _wild_mass(cases, float(means[len(means) // 2]))
        chance = wild / (wild + float(self._chances() @ masses))
        gains = np.log(masses + wild)
        # Reports that tell the grid nothing, such as a month of zeros, erase nothing either.
        memory = _MEMORY ** min(float(np.ptp(gains)), 1.0)
        self.scores = memory * self.scores + gains - gains.max()
        return chance

    def draw(self, generator: np.random.Generator, means: Series, doubt: float) -> Series:
        """A day's report for each mean."""
        chosen = generator.choice(len(_SCATTER), len(means), p=self._chances())
        excess = _SCATTER[chosen] ** 2 + doubt + (_CLUMPING[chosen] - 1) / np.maximum(means, 0.5)
        is_odd = generator.random(len(means)) < _ODD_SHARE + _WILD_SHARE
        excess = np.where(is_odd, 2 * excess + _ODD_VARIANCE, excess)
        rates = generator.gamma(1 / excess, (means + TRACE) * excess)
        return generator.poisson(np.minimum(rates, 1e15)).astype(np.float64)

    def _chances(self) -> Series:
        log = self.scores + _LOG_PRIOR
        chances: Series = np.exp(log - log.max())
        return chances / chances.sum()


def log_mass(cases: float, means: Series, sizes: Series) -> Series:
    """The negative binomial's log probability of `cases`."""
    ways = gammaln(cases + sizes) - gammaln(sizes) - math.lgamma(cases + 1)
    log: Series = ways - cases * np.log1p(sizes / means) - sizes * np.log1p(means / sizes)
    return log


def _excess(means: Series, days: int, doubt: float) -> Series:
    return (_SCATTER**2 / days + doubt)[:, None] + (_CLUMPING - 1)[:, None] / means


def _wild_mass(cases: float, mean: float) -> float:
    """Cauchy on the log scale, so that no count is out of the question."""
    return 1 / (math.pi * (cases + 1) * (1 + math.log((cases + 1) / (mean + 1)) ** 2))
