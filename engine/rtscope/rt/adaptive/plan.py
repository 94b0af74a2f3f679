"""The rows of a particle and what its kernels are told of each day."""

from typing import NamedTuple

import numpy as np

from rtscope.rt.adaptive.dynamics import Dynamics
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers

LOG_RT, TREND, TURN_SIZE, STEP_SIZE, BURSTINESS, JUMP_CHANCE, RT, FIRST_RING = range(8)
# What the history keeps of each step: Rt and infections at the front, and the cases expected.
PAST_RT, PAST_INFECTIONS, PAST_CASES, PAST_QUANTITIES = range(4)
# From `Plan.people`. Rt is R times the first over the second.
SUSCEPTIBLE, REFERENCE = range(2)

WEEK = 7
LEAST_RT, MOST_RT = 0.02, 40.0
MOST_INFECTIONS = 1e13  # Far above any population; it keeps counts finite.
TRACE = 0.01  # The cases expected in a report even with no infections.


class Ring(NamedTuple):
    """Rows that hold the last `length` days of one variable."""

    first: int
    length: int

    @property
    def rows(self) -> slice:
        return slice(self.first, self.first + self.length)

    def row(self, step: int) -> int:
        return self.first + step % self.length


class Plan(NamedTuple):
    """`sources` is each day's infectiousness: without superspreading, the infections themselves.

    `people` is the first row of a population, or 0 if there is no limit.
    """

    infections: Ring
    sources: Ring
    people: int = 0


class Day(NamedTuple):
    """What differs from one day to the next.

    Attributes:
        step: the day of the reports. The infections drawn are those of `step - lead`.
        rows, weights: each row is set to its weighted sum of infections, latest first.
        generation: the generation time, by days back from the day being drawn.
        outside: the infectiousness of imported cases.
        tries_jumps: whether to try more jumps than happen. Only weights can undo that.
        ceiling: the most infections that a particle may have.
        transmission: a scenario's multiple of Rt.
        dispersion: the offspring's k, or 0 if all are equally infectious.
    """

    step: int
    rows: Integers
    weights: Doubles
    generation: Doubles
    outside: float = 0.0
    tries_jumps: bool = False
    ceiling: float = MOST_INFECTIONS
    transmission: float = 1.0
    dispersion: float = 0.0


def draw_habits(state: Floats, generator: np.random.Generator, dynamics: Dynamics) -> None:
    """Give each particle its own habits, and a trend to suit them."""
    shape = (len(state), LANES)
    for row, (least, most, _) in (
        (TURN_SIZE, dynamics.turn_size),
        (STEP_SIZE, dynamics.step_size),
        (BURSTINESS, dynamics.burstiness),
        (JUMP_CHANCE, dynamics.jump_chance),
    ):
        state[:, row] = least * (most / least) ** generator.random(shape)
    state[:, TREND] = state[:, TURN_SIZE] * generator.normal(0, 2, shape)
