"""What a way of observing infections provides: its delay, likelihood, learning and simulation."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.plan import MOST_INFECTIONS
from rtscope.sampling.blocks import Doubles, Floats
from rtscope.sampling.workers import Workers
from rtscope.summary import Summary


class Opening(NamedTuple):
    """The first reports: likely values a day, their log-scale SD, and the days that they cover."""

    levels: tuple[float, ...]
    spread: float
    days: Doubles


class Shift(NamedTuple):
    """With this chance, the past is rescaled so that `row` times `ratio_row` is near `level`."""

    chance: float = 0.0
    row: int = 0
    ratio_row: int = 0
    level: float = 0.0


class Request(NamedTuple):
    """What a part asks of today's step. Only the first part's last three are heeded.

    Attributes:
        sums: by row, the weights of any further sum of infections, latest first.
        is_scored: whether `weigh` will have a report to weigh.
    """

    sums: Mapping[int, Doubles]
    is_scored: bool = False
    opening: Opening | None = None
    ceiling: float = MOST_INFECTIONS
    shift: Shift = Shift()


class Fit(NamedTuple):
    """How one report met the filter. `wildness` is the chance that it was a dump or a blunder."""

    day: int
    days: int
    seen: float
    predicted: float
    wildness: float
    neff: float
    dip: float = 0.0  # The chance that reports are being held back or catching up.


class Effect(NamedTuple):
    """The log of a multiple, as `mean` plus `size` times a standard normal of this daily memory."""

    mean: float = 0.0
    size: float = 0.0
    memory: float = 1.0


class Exposure(NamedTuple):
    """For one report: a relative variance to add, and a `[block, lane]` multiple of its mean.

    For the smoother, `passing` sums up that multiple, and `lasting` today's change of the ratio.
    """

    doubt: float = 0.0
    lanes: Floats | None = None
    passing: Effect = Effect()
    lasting: Effect = Effect()

    def together_with(self, other: "Exposure") -> "Exposure":
        def both(one: Effect, two: Effect) -> Effect:
            memory = (one if abs(one.size) > abs(two.size) else two).memory
            return Effect(one.mean + two.mean, one.size + two.size, memory)

        lanes = other.lanes if self.lanes is None else self.lanes
        if self.lanes is not None and other.lanes is not None:
            lanes = self.lanes * other.lanes
        effects = both(self.passing, other.passing), both(self.lasting, other.lasting)
        return Exposure(self.doubt + other.doubt, lanes, *effects)


class Weighed(NamedTuple):
    """How a day of counts was scored. `covered` has the weights of infections in that row."""

    weekday: float
    carried: float
    cases: float
    shares: Doubles
    covered: Doubles
    tables: Floats
    moves: Doubles
    passing: Effect
    lasting: Effect
    shift: Shift


class Adjustment(Protocol):
    """Something that counts depend on besides infections. What it must remember, rows hold."""

    def adjust(self, state: Floats, ratio_row: int, key: int, day: int) -> Exposure:
        """Called each day. A lasting effect multiplies `ratio_row`."""


class Part(Protocol):
    """Each day it is asked to `read`, `weigh` and `learn`. It takes its rows from the Layout."""

    stream: str
    first_day: int
    delay: Doubles
    """From the front, as `Layout.from_front` gives it."""
    expected_row: int
    """Each step sets it to the infections summed by `delay`; `weigh` may scale that."""

    def start(self, state: Floats) -> None:
        """Fill the part's own rows, which are zeros."""

    def read(self, day: int) -> Request:
        """Decide what the day's report means, given only the days before it."""

    def weigh(self, state: Floats, workers: Workers, key: int, day: int, scores: Doubles) -> None:
        """Move the part's own rows on, and add to each lane's log likelihood if it can."""

    def learn(self, sample: Sample, day: int, expected: Summary) -> Fit | None:
        """Take in how the report met the particles. None if there was no report."""

    def simulate(
        self, generator: np.random.Generator, state: Floats, day: int, expected: Doubles
    ) -> Doubles:
        """Reports from `day` on, for `[day, path]` of the paths' infections summed by `delay`."""

    def snapshot(self) -> dict[str, NDArray[Any]]: ...

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None: ...
