"""The days of infection before an outbreak's first report."""

from typing import NamedTuple

import numpy as np

from rtscope.sampling.blocks import Doubles


class Origin(NamedTuple):
    """What all particles share. Counts are in units of reported cases.

    Attributes:
        days: how many days before the first report an infection may have come.
        period: the days that this report covers.
        lead: the particles' front is so many days before it.
        seeds: the mean of the first infections, or 0 if imported cases began it.
    """

    generation: Doubles
    delay: Doubles
    days: int
    period: int
    lead: int
    seeds: float
    dispersion: float


class Past(NamedTuple):
    """`[day, particle]` from `days` before the report until the front.

    `reported` are the cases expected in the report's earlier days, and `left` the susceptible.
    """

    r: Doubles
    rt: Doubles
    infections: Doubles
    infectiousness: Doubles
    reported: Doubles
    left: Doubles
    reference: Doubles


def draw_past(
    generator: np.random.Generator, origin: Origin, r: Doubles, left: Doubles, reference: Doubles
) -> Past:
    """Chains that began on any of the days, chosen by their having had no earlier report.

    Each has its own R, its susceptible `left`, and the `reference` of them at which Rt is R.
    """
    count, days, k = len(r), origin.days - origin.lead + 1, origin.dispersion
    rt, infections, infectiousness = np.zeros((3, days, count))
    seed_days = generator.integers(days, size=count)
    seeds = generator.geometric(1 / origin.seeds, count) if origin.seeds else 0
    left = left.copy()
    for day in range(days):
        weights = origin.generation[1 : day + 1][::-1].copy()
        pressure = weights @ infectiousness[day - len(weights) : day]
        rt[day] = r * left.clip(0.1) / reference
        new = generator.poisson(np.minimum(rt[day] * pressure, 1e6)) + seeds * (seed_days == day)
        infections[day] = np.minimum(new, left)
        (some,) = infections[day].nonzero()
        infectiousness[day, some] = generator.standard_gamma(k * infections[day, some]) / k
        left -= infections[day]
    passed = np.append(0, origin.delay.cumsum())

    def reported_before(back: int) -> Doubles:
        """Cases expected more than `back` days before the report's date."""
        ages = origin.days - back - np.arange(days)
        total: Doubles = passed[ages.clip(0, len(passed) - 1)] @ infections
        return total

    missed = reported_before(origin.period - 1)
    chances = np.exp(missed.min() - missed).cumsum()
    chosen = np.searchsorted(chances, (np.arange(count) + 0.5) / count * chances[-1])
    every = (r, rt, infections, infectiousness, reported_before(0) - missed, left, reference)
    return Past(*(each.take(chosen, axis=-1) for each in every))
