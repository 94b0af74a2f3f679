"""Rt as it is reported: read from a sample of the particles, and carried past their front."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive import plan
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.plan import LEAST_RT, MOST_RT
from rtscope.rt.adaptive.reading_kernels import EARLIER, FRONT, WANTED, project
from rtscope.sampling.blocks import Doubles, Floats
from rtscope.sampling.evenly import even_normals

_WALK = (plan.TREND, plan.TURN_SIZE, plan.STEP_SIZE, plan.JUMP_CHANCE)
_GOLDEN = (5**0.5 - 1) / 2


class RtReader:
    """The filter runs on one generation time, whose mean has the relative SD `doubt`.

    The same growth under a generation time s times as long means nearly Rt to the power s. So each
    particle of the sample gets its own s: the band widens away from 1, and no direction changes.
    `shares_ahead` gives what a population leaves of Rt past the front, and `blend` puts the
    smoother's Rt of a day in place of the particles'.
    """

    def __init__(
        self,
        sample: Sample,
        layout: Layout,
        assumptions: Assumptions,
        doubt: float,
        key: int,
        shares_ahead: Callable[[Sample], Floats | None] = lambda _: None,
        blend: Callable[[Floats, int], None] = lambda _values, _day: None,
    ) -> None:
        self._sample, self._layout, self._assumptions = sample, layout, assumptions
        self._shares_ahead, self._blend = shares_ahead, blend
        normal, random = even_normals(sample.blocks, _GOLDEN), np.random.default_rng(key)
        stretch, shape = np.exp(doubt * (normal - doubt / 2)), normal.shape
        draws = [stretch, random.random(shape), random.permutation(normal.ravel()).reshape(shape)]
        self._draws = np.stack(draws, axis=1).astype(np.float32)
        self._news = min(assumptions.front.news_days, layout.rt_days - 1)
        self._reach = functools.lru_cache(2)(functools.partial(_reach, assumptions))

    def read(self, days: Sequence[int]) -> Floats:
        """`[block, day, lane]` of Rt on days that the particles still hold, or that lie ahead."""
        return self.finish(self.take(days), days)[:, WANTED:]

    def take(self, days: Sequence[int], others: Sequence[int] = ()) -> Floats:
        """What `finish` needs of the particles, followed by any other rows."""
        last, row = self._front(), self._layout.rt_row
        wanted = [row(day if day < last else last) for day in days]
        values = self._sample.after([*_WALK, row(last - self._news), row(last), *wanted, *others])
        if (shares := self._shares_ahead(self._sample)) is not None:
            values[:, EARLIER] = values[:, FRONT]  # Depletion is no blip.
            values[:, WANTED : WANTED + len(days)] *= shares[
                :, [max(day - last, 0) for day in days]
            ]
        return values

    def finish(self, values: Floats, days: Sequence[int]) -> Floats:
        """Makes the rows from WANTED on Rt as it is reported."""
        last = self._front()
        for row, day in enumerate(days, WANTED):
            if day < last:
                self._blend(values[:, row], day)
        project(values, self._draws, self._reach(*[day - last for day in days]))
        return values

    def widen(self, rt: Floats) -> Floats:
        """`[block, row, lane]` of any reproduction number, with the generation time's doubt."""
        widened: Floats = (rt ** self._draws[:, :1]).clip(LEAST_RT, MOST_RT)
        return widened

    def _front(self) -> int:
        return self._sample.particles.steps_done - 1 - self._layout.lead


def _reach(assumptions: Assumptions, *aheads: int) -> Doubles:
    """What so many steps of the walk add up to. The trend fades faster where no data check it."""
    dynamics, front, rows = assumptions.dynamics, assumptions.front, []
    for days in (max(ahead, 0) for ahead in aheads):
        steps, memory = np.arange(1, days + 1), dynamics.trend_memory
        turns = (1 - memory**steps) / (1 - memory)
        carry, undone = np.sum(front.trend_memory**steps), front.news_doubt * (1 - 0.5**days)
        rows.append(
            (carry, turns @ turns, days, dynamics.fresh_chance, dynamics.jump_size**2, undone)
        )
    return np.array(rows).reshape(-1, 6)
