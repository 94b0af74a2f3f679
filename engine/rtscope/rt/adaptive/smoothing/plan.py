"""The variables and hypotheses of the smoother, and what its kernels are told."""

import itertools
from typing import NamedTuple

import numpy as np

from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.dynamics import Dynamics, Habit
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
    """First comes a hypothesis for each temper, with no recent event; then EVENTS for each young
    age, and one for each of the `old_ages`.

    Attributes:
        tempers: `[temper, variance of a turn, variance of a step or burstiness]`.
        redrawn: the daily chance of a temper's being redrawn, even as the same.
        redraws, keeps: `[old, new]` chances of the tempers if it is, and if not.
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


def rules_for(dynamics: Dynamics, assumptions: Assumptions, delay: Doubles, rt_days: int) -> Rules:
    own, habits = (
        assumptions.smoothing,
        (dynamics.turn_size, dynamics.step_size, dynamics.burstiness),
    )
    tempers = np.array([*itertools.product(*map(_middles, habits, own.levels))]) ** (2, 2, 1)
    redraws = np.zeros((len(tempers), len(tempers)))
    for at, (habit, levels) in enumerate(zip(habits, own.levels, strict=True)):
        others = np.delete(tempers, at, axis=1)
        redraws += (others[:, None] == others).all(axis=2) * habit.change_chance / levels
    redrawn = redraws[0].sum()
    return Rules(
        dynamics,
        tempers,
        redrawn,
        redraws / redrawn,
        np.eye(len(tempers)),
        _middles(dynamics.jump_chance, JUMP_LEVELS),
        own.jump_days,
        own.old_ages,
        assumptions.scatter.shift_size,
        delay,
        rt_days,
    )


def _middles(habit: Habit, parts: int) -> Doubles:
    """Of so many equally likely parts of its range, on the log scale."""
    return np.geomspace(habit.least, habit.most, 2 * parts + 1)[1::2].copy()
