"""Ascertainment that follows the number of tests, by an exponent that each particle holds."""

import math

import numpy as np

from rtscope.data.observations import Observations, Series
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing.part import Effect, Exposure
from rtscope.rt.adaptive.observing.weekdays import learn_weekdays
from rtscope.rt.adaptive.plan import WEEK
from rtscope.sampling.blocks import Floats
from rtscope.summary import Summary

_ONE_IN = 8  # Of the particles, which is enough for the mean of an exponent.


class Testing:
    """The trend of tests and their daily scatter each have an exponent.

    They are usually the same. But tests may be counted with a noise of their own, which would
    otherwise teach that cases do not follow them at all.
    """

    def __init__(
        self,
        observations: Observations,
        exponent: float | None,
        layout: Layout,
        assumptions: Assumptions,
    ) -> None:
        self._fixed, self._rules, self._row = exponent, assumptions.tests, layout.take(2)
        self._changes, self._scatter = _split(observations, assumptions)

    def adjust(self, state: Floats, ratio_row: int, key: int, day: int) -> Exposure:
        slow, fast = state[:, self._row], state[:, self._row + 1]
        self._redraw(slow, fast, np.random.default_rng(key), day)
        change, scatter, lasting = self._changes.item(day), self._scatter.item(day), Effect()
        if change:
            state[:, ratio_row] *= np.exp(change * slow)
            some, memory = slow[:, ::_ONE_IN], 1 - self._rules.change_chance
            lasting = Effect(change * float(some.mean()), change * float(some.std()), memory)
        if not scatter:
            return Exposure(lasting=lasting)
        passing = Effect(scatter * float(fast[:, ::_ONE_IN].mean()))
        return Exposure(0.0, np.exp(scatter * fast), passing, lasting)

    def exponent(self, sample: Sample) -> Summary:
        return sample.summarise(sample.after([self._row]))[0]

    def _redraw(self, slow: Floats, fast: Floats, generator: np.random.Generator, day: int) -> None:
        rules, size = self._rules, slow.size
        count = size if day == 0 else generator.binomial(size, rules.change_chance)
        chosen = np.divmod(generator.choice(size, count, replace=False), slow.shape[1])
        drawn = 1 - generator.random(count) ** rules.leaning
        slow[chosen] = drawn if self._fixed is None else self._fixed
        is_same = generator.random(count) < rules.same_share
        fast[chosen] = np.where(is_same, slow[chosen], generator.random(count) ** 2)


def _split(observations: Observations, assumptions: Assumptions) -> tuple[Series, Series]:
    """Each day's change in the trend of log tests, and what is left around it.

    Weekday effects are left to the cases' own. A day uses no later one.
    """
    tests, days = observations.stream("tests"), observations.days("tests")
    tests = np.where(tests >= np.fmax(observations.cases, 1), tests, np.nan)
    changes, scatter = np.zeros((2, len(tests)))
    rules, level, slope, last = assumptions.tests, math.nan, 0.0, 0
    factors = np.ones(WEEK)
    for day in range(len(tests)):
        if day < 4 * WEEK or day % WEEK == 0:
            factors = np.roll(learn_weekdays(tests[:day], days[:day], assumptions.week)[0], day)
        if not tests[day] > 0:
            continue
        value = math.log(tests[day] / (factors[day % WEEK] if days[day] == 1 else days[day]))
        if not math.isnan(level):
            waited = day - last
            miss = value - level - slope * min(waited, WEEK)
            gain = 1 - (1 - rules.level_gain) ** waited
            changes[day], scatter[day] = value - level - (1 - gain) * miss, (1 - gain) * miss
            slope = rules.slope_memory**waited * slope + rules.slope_gain * miss
        level, last = value - scatter[day], day
    return changes, scatter
