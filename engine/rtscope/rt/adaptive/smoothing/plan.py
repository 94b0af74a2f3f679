"""The variables and hypotheses of the smoother, and what its kernels are told."""

from typing import NamedTuple

from rtscope.rt.adaptive.dynamics import Dynamics
from rtscope.rt.adaptive.observing.count_kernels import PHASES
from rtscope.sampling.blocks import Doubles

# PENDING, RATIO and the ring of INFECTIONS are logs. LASTING and PASSING are the standard normals
# of an Exposure's effects. After these live variables comes a ring of past log Rt.
LOG_RT, TREND, PENDING, RATIO, LASTING, PASSING, INFECTIONS = range(7)

# The columns of a hypothesis' chances: its own, then given it those of the phases, of a few rates
# of jumping, and of the tempers.
JUMP_LEVELS = 3
WEIGHT, PHASE, JUMPINESS, TEMPER = 0, 1, 1 + PHASES, 1 + PHASES + JUMP_LEVELS

# What may have happened lately. The last two hypotheses are for work.
JUMP, LEAP, FRESH, SHIFT, EVENTS = range(5)
ALL, SETTLED = -2, -1


class Rules(NamedTuple):
    """First comes a hypothesis for each temper, with no recent event; then EVENTS for each age.

    Attributes:
        tempers: `[temper, variance of a turn or burstiness]`.
        redraws: `[old, new]` daily chances of a temper's being redrawn, even as the same.
        step_variance, jump_chance: the means of those habits.
        delay: weights on the infections, latest first.
    """

    dynamics: Dynamics
    tempers: Doubles
    redrawn: float
    redraws: Doubles
    keeps: Doubles
    jump_chances: Doubles
    jump_days: int
    old_ages: int
    shift_size: float
    delay: Doubles
    rt_days: int
