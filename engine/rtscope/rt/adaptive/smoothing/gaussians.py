"""The algebra of one Gaussian, held as the rows MEAN, VARIANCE and, from SPREAD on, covariances.

A column is a variable. Only the first, live variables have a row of covariances: the others are
followed, and act on nothing. Rows are a whole number of vectors wide.

A `term` is a new variable in the making: its mean and variance, with its covariances in a row.
"""

import math
from typing import TypeAlias

from rtscope.sampling.blocks import Floats
from rtscope.sampling.functions import exp
from rtscope.sampling.intrinsics import out_of_line, smaller
from rtscope.sampling.jit import subroutine
from rtscope.sampling.vectors import WIDTH, load, store

MEAN, VARIANCE, SPREAD = range(3)
_MOST_LOG = 40.0

Term: TypeAlias = tuple[float, float]


@subroutine
def combine(out: Floats, kept: float, row: Floats, added: float) -> None:
    for at in range(0, len(out), WIDTH):
        store(out, at, kept * load(out, at) + added * load(row, at))


@subroutine
def plus(gaussian: Floats, term: Term, covariances: Floats, variable: int, multiple: float) -> Term:
    mean, variance = term
    variance += multiple * (2 * covariances[variable] + multiple * gaussian[VARIANCE, variable])
    combine(covariances, 1.0, gaussian[SPREAD + variable], multiple)
    return mean + multiple * gaussian[MEAN, variable], variance


@subroutine
def log_sum(gaussian: Floats, weights: Floats, added: float, work: Floats) -> Term:
    """ln(added + Σ weight exp(variable)), as the log-normal of the same mean.

    Its covariances are left in `work[0]`.
    """
    out_of_line()
    covariances, shares, live = work[0], work[1], len(gaussian) - SPREAD
    for at in range(0, live, WIDTH):
        logs = load(gaussian[MEAN], at) + 0.5 * load(gaussian[VARIANCE], at)
        store(shares, at, load(weights, at) * exp(smaller(logs, _MOST_LOG)))
    total, variance = added, 0.0
    for variable in range(live):
        total += shares[variable]
    combine(covariances, 0.0, covariances, 0.0)
    for variable in range(live):
        if weights[variable]:
            combine(covariances, 1.0, gaussian[SPREAD + variable], shares[variable] / total)
    for variable in range(live):
        variance += shares[variable] * covariances[variable]
    variance = max(variance / total, 1e-9)
    return math.log(total) - variance / 2, variance


@subroutine
def assign(gaussian: Floats, variable: int, term: Term, covariances: Floats) -> None:
    out_of_line()
    gaussian[MEAN, variable], gaussian[VARIANCE, variable] = term
    for other in range(len(gaussian) - SPREAD):
        gaussian[SPREAD + other, variable] = covariances[other]
    if SPREAD + variable < len(gaussian):
        combine(gaussian[SPREAD + variable], 0.0, covariances, 1.0)
        gaussian[SPREAD + variable, variable] = term[1]


@subroutine
def stretch(gaussian: Floats, direction: Floats, shift: float, variance: float) -> None:
    """Add `direction` times a number of that mean and variance, which may be negative."""
    out_of_line()
    for variable in range(len(gaussian) - SPREAD):
        combine(gaussian[SPREAD + variable], 1.0, direction, variance * direction[variable])
    for at in range(0, len(direction), WIDTH):
        along = load(direction, at)
        store(gaussian[MEAN], at, load(gaussian[MEAN], at) + shift * along)
        store(gaussian[VARIANCE], at, load(gaussian[VARIANCE], at) + variance * along * along)


@subroutine
def merge(gaussian: Floats, other: Floats, share: float, gaps: Floats) -> None:
    """Take on the mean and covariances of a mixture in which `other` has this share."""
    out_of_line()
    between = share * (1 - share)
    for at in range(0, len(gaps), WIDTH):
        store(gaps, at, load(other[MEAN], at) - load(gaussian[MEAN], at))
    for at in range(0, len(gaps), WIDTH):
        gap = load(gaps, at)
        for row in range(len(gaussian)):
            own = (1 - share) * load(gaussian[row], at) + share * load(other[row], at)
            if row == VARIANCE:
                own += between * gap * gap
            elif row >= SPREAD:
                own += between * gaps[row - SPREAD] * gap
            store(gaussian[row], at, own)
