"""What each day's report is taken to mean, given only the days before it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtscope.data.observations import Observations, Series
from rtscope.models.renewal.noise import Likelihood, Noise
from rtscope.models.renewal.plan import WEEK
from rtscope.models.renewal.weekdays import Weekdays, learn_weekdays

LONGEST_SILENCE = 14
"""For how many days implausible zeros are taken as reports that have not been made."""

_IMPLAUSIBLE = 0.005
_SHIFT_CHANCE = 0.03


@dataclass(frozen=True)
class Opening:
    """The first reports: likely cases a day, their log-scale SD, and the days that they cover."""

    levels: tuple[float, ...]
    spread: float
    days: Series


@dataclass(frozen=True)
class Reading:
    """One day's report, as the model is to take it.

    Attributes:
        covered: the weekday factor of each day that the report covers, latest first.
        is_carried: whether earlier days are still waiting for a report.
        means: the ways to make the report's mean, as shares of COVERED and PENDING.
        doubt: the relative variance that comes of not knowing the weekday effect.
        likelihood: None where there is nothing to score.
    """

    covered: Series = field(default_factory=lambda: np.ones(1))
    weekday: float = 1.0
    is_carried: bool = False
    means: tuple[tuple[float, float], ...] = ((1.0, 0.0),)
    days: int = 1
    doubt: float = 0.0
    likelihood: Likelihood | None = None
    opening: Opening | None = None
    shift_chance: float = 0.0
    shift_level: float = 0.0


class Reports:
    """Call `read` before each day's step, and `learn` after it if there was something to score."""

    def __init__(self, observations: Observations) -> None:
        self._cases = observations.cases
        self._case_days = np.where(np.isfinite(self._cases), observations.case_days.clip(1), 0)
        usable = np.flatnonzero(self._cases >= 0)
        self.first_day = int(usable[0]) if len(usable) else len(self._cases)
        self.noise = Noise()
        self.waiting = 0
        """Days since the last report that was taken in."""
        self.silence = 0
        """Days covered by the present run of implausible zeros."""
        self._shift = (0.0, 0.0)

    def weekdays(self, day: int) -> Weekdays:
        return learn_weekdays(self._cases[:day], self._case_days[:day])

    def read(self, day: int, low: float, level: float) -> Reading:
        """`level` is yesterday's expected cases, and `low` the least that they may have been."""
        opening = self._opening(day) if day in (0, self.first_day) else None
        if opening is not None:
            low, level, self.waiting = min(opening.levels) / 2, opening.levels[0], 0
        cases, days = float(self._cases[day]), max(int(self._case_days[day]), 1)
        factors, variances = self.weekdays(day)
        back = -np.arange(min(days, WEEK))
        covered = factors[back] * max(days / WEEK, 1)
        doubt = float(variances[back].mean()) * max(1 / days - 1 / WEEK, 0) * WEEK / (WEEK - 1)
        waited, self.waiting = self.waiting, self.waiting + 1

        means = [(1.0, 0.0)]
        if WEEK < days <= self.waiting:
            means = [(0.0, days / self.waiting)]
        if self.waiting > days:  # The report may or may not make up for the days that had none.
            means.append((0.0, 1.0))
        likelihood, (shift_chance, shift_level) = None, self._shift
        self._shift = (0.0, 0.0)
        if cases < 0:
            self.waiting = 0
        elif cases >= 0 and not self._is_silence(cases, low * covered.sum(), days, doubt):
            if self.silence > LONGEST_SILENCE:  # The zeros were true after all.
                shift_chance, shift_level, means = 1.0, 0.0, means[:1]
            mean = level * float(covered.sum())
            likelihood = self.noise.likelihood(cases, mean, days, doubt, means)
            self.waiting = self.silence = 0
        return Reading(
            covered=covered,
            weekday=float(factors[0]),
            is_carried=waited > 0,
            means=tuple(means),
            days=days,
            doubt=doubt,
            likelihood=likelihood,
            opening=opening,
            shift_chance=shift_chance,
            shift_level=shift_level,
        )

    def learn(self, reading: Reading, cases: float, means: Series) -> float:
        """Take in the predicted means, sorted. Returns the chance that the report was wild."""
        wildness = self.noise.learn(cases, means, reading.days, reading.doubt)
        if wildness > 0.2 and reading.covered.sum() > 0.2:
            self._shift = (_SHIFT_CHANCE * wildness, cases / float(reading.covered.sum()))
        return wildness

    def simulate(self, generator: np.random.Generator, day: int, expected: Series) -> Series:
        """Reports for `[day, path]` of expected cases from `day` on."""
        factors, variances = self.weekdays(day)
        doubts = variances * (self._case_days[:day][-2 * WEEK :] == 1).any()
        return np.array(
            [
                self.noise.draw(generator, means * factors[ahead % WEEK], doubts[ahead % WEEK])
                for ahead, means in enumerate(expected)
            ]
        )

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return {
            "noise_scores": self.noise.scores,
            "reports": np.array([self.waiting, self.silence, *self._shift], dtype=np.float64),
        }

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        waiting, silence, chance, level = snapshot["reports"].tolist()
        self.waiting, self.silence, self._shift = int(waiting), int(silence), (chance, level)
        self.noise.scores = snapshot["noise_scores"].reshape(self.noise.scores.shape)

    def _is_silence(self, cases: float, mean: float, days: int, doubt: float) -> bool:
        if cases > 0:
            return False
        if not self.silence:
            excess = min(float(self.noise.excess(mean, days, doubt)[1]), 0.5)
            if -math.log1p(mean * excess) / excess > math.log(_IMPLAUSIBLE):
                return False
        self.silence += days
        return self.silence <= LONGEST_SILENCE

    def _opening(self, day: int) -> Opening:
        """From the first week or, if that is blank, from the first report alone."""
        if day != self.first_day:
            return Opening((1.0,), 1.0, np.zeros(1))
        days = day + np.flatnonzero(self._cases[day : max(day + 1, WEEK)] >= 0)
        cases, lengths = self._cases[days], self._case_days[days]
        covered = np.concatenate([end - np.arange(n) for end, n in zip(days, lengths, strict=True)])
        levels = [(cases.sum() + 0.3) / lengths.sum()]
        if cases.any():  # A second guess, which a dump does not move.
            levels.append(np.median((cases / lengths)[cases > 0]) * np.mean(cases > 0))
        spread = math.sqrt(0.1 + 0.5 / len(covered) + 1 / (cases.sum() + 1))
        return Opening(tuple(map(float, levels)), spread, (covered - day).astype(np.float64))
