"""The people whom each particle has left to infect."""

import math

import numpy as np

from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.plan import LEAST_RT, LOG_RT, MOST_INFECTIONS, REFERENCE, SUSCEPTIBLE
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers

UNLIMITED = 1e9 * MOST_INFECTIONS
_FEWEST = 0.1  # Keeps Rt above zero.
_EVERY = slice(None)

Chosen = slice | tuple[Integers, Integers]
"""Blocks and lanes."""


class Susceptible:
    """They are counted in reported cases, as infections are."""

    def __init__(self, layout: Layout, generation: Doubles) -> None:
        self._layout, self._generation, self._row = layout, generation, layout.take(2)
        layout.plan = layout.plan._replace(people=self._row)

    def fill(self, state: Floats, left: Doubles | float, reference: Doubles | float) -> None:
        state[:, self._row + SUSCEPTIBLE], state[:, self._row + REFERENCE] = left, reference

    def rebase(
        self, state: Floats, left: Doubles | float | None = None, chosen: Chosen = _EVERY
    ) -> None:
        """Take the people used up so far into R, and go on with `left`, where `chosen`."""
        log_r, now, reference = (
            state[:, row] for row in (LOG_RT, self._row + SUSCEPTIBLE, self._row + REFERENCE)
        )
        log_rt = log_r[chosen] + np.log(np.maximum(now[chosen], _FEWEST) / reference[chosen])
        log_r[chosen] = np.maximum(log_rt, math.log(LEAST_RT))
        if left is not None:
            now[chosen] = left
        reference[chosen] = np.maximum(now[chosen], _FEWEST)

    def shares_ahead(self, sample: Sample) -> Floats:
        """`[block, day, lane]`: the susceptible from the front to today, as a share."""
        left = self.run_on(sample)[0].clip(_FEWEST)
        shares: Floats = (left / left[0]).reshape(len(left), -1, LANES).astype(np.float32)
        return shares.swapaxes(0, 1)

    def run_on(self, sample: Sample) -> tuple[Doubles, Doubles, Doubles]:
        """The susceptible at the start of each day from the front to tomorrow, with no chance.

        Also the hazard that one case sets, and the infectiousness of the days up to the front.
        """
        plan, lead, generation = self._layout.plan, self._layout.lead, self._generation
        step, memory = sample.particles.steps_done - 1, len(generation) - 1
        rows = [plan.sources.row(step - back) for back in range(memory - 1, -1, -1)]
        rows += [LOG_RT, self._row + SUSCEPTIBLE, self._row + REFERENCE, plan.infections.row(step)]
        values = sample.after(rows).swapaxes(0, 1).reshape(len(rows), -1).astype(np.float64)
        log_r, now, reference, latest = values[memory:]
        hazard, left = np.exp(log_r) / reference, [now + latest, now]
        sources = np.concatenate([values[:memory], np.zeros((lead, len(now)))])
        by_day = generation[:0:-1].copy()
        for day in range(lead):
            pressure = by_day @ sources[day : day + memory]
            sources[day + memory] = left[-1] * -np.expm1(-hazard * pressure)
            left.append(left[-1] - sources[day + memory])
        return np.array(left), hazard, values[:memory]
