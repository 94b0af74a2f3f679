"""What an outbreak and its population do to the particles."""

import math

import numpy as np

from rtscope.filtering.history import History
from rtscope.filtering.sample import Sample
from rtscope.rt.adaptive.dynamics import Dynamics
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.outbreak.chains import Chains
from rtscope.rt.adaptive.outbreak.people import People
from rtscope.rt.adaptive.outbreak.seeding import Origin, draw_past
from rtscope.rt.adaptive.outbreak.susceptible import UNLIMITED, Susceptible
from rtscope.rt.adaptive.plan import (
    LEAST_RT,
    LOG_RT,
    MOST_RT,
    PAST_INFECTIONS,
    PAST_RT,
    RT,
    Day,
    Plan,
    Ring,
    draw_habits,
)
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.sampling.blocks import LANES, Doubles, Floats


class OutbreakProcess:
    """It takes no rows and does nothing for a series in mid-epidemic with no population or k.

    `local` are the cases that were infected here, and `pending_row` their part's PENDING.
    """

    def __init__(
        self,
        chains: Chains,
        local: Doubles,
        pending_row: int,
        settings: AdaptiveSettings,
        layout: Layout,
    ) -> None:
        self.chains, self._local, self._pending_row = chains, local, pending_row
        self._settings, self._layout = settings, layout
        self._rules = settings.assumptions.outbreaks
        self.r0_row = layout.take(1) if chains.is_outbreak else 0
        self._plain_plan, self._plain_rows = layout.plan, layout.rows
        self._is_lasting = bool(settings.population or settings.dispersion)
        self.pool = self.people = None
        if chains.is_outbreak or settings.population:
            self.pool = Susceptible(layout, settings.generation_distribution())
        if self.pool and settings.population:
            self.people = People(settings, chains.cases, layout, self.pool)
        if chains.is_outbreak or settings.dispersion:
            generations = (
                settings.generation_distribution(),
                settings.later_generation_distribution(),
            )
            length = max(map(len, generations))
            layout.plan = layout.plan._replace(sources=Ring(layout.take(length), length))
        # R0 is R on the days when the first case infects others.
        self._r0_lag = max(math.ceil(chains.generation_mean - settings.mean_delay) + layout.lead, 0)

    def plan(self, step: int) -> Plan:
        return self._layout.plan if self._has_rows(step) else self._plain_plan

    def rows_in_use(self, step: int) -> int:
        return self._layout.rows if self._has_rows(step) else self._plain_rows

    def dynamics(self, day: int) -> Dynamics:
        usual = self._settings.assumptions.dynamics
        return self._rules.dynamics if self.chains.is_young(day) else usual

    def dispersion(self, day: int) -> float:
        """In the particles' units, or 0. Later, each particle learns its own burstiness."""
        if not (self.chains.is_young(day) or self._settings.dispersion):
            return 0.0
        return self.chains.dispersion / (self._settings.reported_share or 1.0)

    def keeps_course(self, day: int) -> bool:
        """Whether a forecast should leave it to the susceptible to end the growth."""
        if not self.people:
            return False
        totals, before = self.chains.totals, max(day - math.ceil(self.chains.generation_mean), 0)
        is_telling = totals[day] - totals[before] > self._rules.telling_share * self.people.at_start
        return self.chains.is_young(day) or bool(is_telling)

    def open(self, state: Floats, step: int) -> None:
        """Follow an opening in mid-epidemic."""
        infections, sources = self._layout.plan.infections, self._layout.plan.sources
        if sources != infections:
            for earlier in range(step - sources.length, step):
                state[:, sources.row(earlier)] = state[:, infections.row(earlier)]
        if self.people:
            self.people.open(state, step)
        elif self.pool:
            self.pool.fill(state, UNLIMITED, UNLIMITED)

    def rebase(self, state: Floats, step: int) -> None:
        """Make log R today's log Rt, and drop any population that was only supposed."""
        if self.pool and self._has_rows(step):
            self.pool.rebase(state, None if self.people else UNLIMITED)

    def shares_ahead(self, sample: Sample) -> Floats | None:
        """`[block, day, lane]`: what is left of Rt from the front on, if people can run out."""
        is_limited = self.people or self.chains.is_young(sample.particles.steps_done - 1)
        return self.pool.shares_ahead(sample) if self.pool and is_limited else None

    def follow(self, state: Floats, history: History, key: int, day: Day, scores: Doubles) -> None:
        """After the day's infections are drawn, and before they are weighed."""
        chains, step = self.chains, day.step
        if not chains.is_outbreak:
            return
        if step in chains.starts:
            self._seed(state, history, np.random.default_rng(key), day)
            scores[:] = 0
        elif chains.is_young(step):
            self._reach_others(state, np.random.default_rng(key))
        elif step and chains.is_young(step - 1):
            self.rebase(state, step)
            draw_habits(state, np.random.default_rng(key), self.dynamics(step))
        if step <= chains.starts[0] + self._r0_lag:
            state[:, self.r0_row] = np.exp(state[:, LOG_RT])

    def _has_rows(self, step: int) -> bool:
        """A supposed population and k last only while the outbreak is young."""
        return self._is_lasting or (step > 0 and self.chains.is_young(step - 1))

    def _seed(
        self, state: Floats, history: History, generator: np.random.Generator, day: Day
    ) -> None:
        """Replace each particle's recent past by a chain that leads to today's report."""
        step, plan, people, shape = day.step, self._layout.plan, self.people, (len(state), LANES)
        period = max(int(self.chains.periods[step]), 1)
        seeds = self._rules.seeds * max(self._local[step] / period / 2, 1)
        origin = Origin(
            day.generation,
            self._settings.delay_distribution(),
            days=self.chains.prelude + period - 1,
            period=period,
            lead=self._layout.lead,
            seeds=seeds if self._local[step] > 0 else 0,
            dispersion=day.dispersion,
        )
        count = math.prod(shape)
        left = reference = self._suppose_people(generator, count)
        if people:
            left, reference = np.full((count, 2), [people.left_before(step), people.at_start]).T
        past = draw_past(generator, origin, self._draw_r(generator, step, count), left, reference)
        if step == self.chains.starts[0]:
            state[:, plan.infections.rows] = 0
            for back in range(len(past.rt), history.length):
                history.rewrite(PAST_INFECTIONS, back, np.zeros(count))
        state[:, plan.sources.rows], state[:, RT] = 0, past.rt[-1].reshape(shape)
        for back in range(1, len(past.rt)):
            history.rewrite(PAST_RT, back, past.rt[-1 - back])
            history.rewrite(PAST_INFECTIONS, back, past.infections[-1 - back])
        for ring, values in (
            (plan.infections, past.infections),
            (plan.sources, past.infectiousness),
        ):
            for back, each in enumerate(values[::-1][: ring.length]):
                state[:, ring.row(step - back)] = each.reshape(shape)
        latest = past.infections[::-1][: day.weights.shape[1]]
        for row, weights in zip(day.rows.tolist(), day.weights, strict=True):
            state[:, row] = (weights[: len(latest)] @ latest).reshape(shape)
        state[:, LOG_RT] = np.log(past.r).reshape(shape)
        state[:, self._pending_row] = past.reported.reshape(shape)
        draw_habits(state, generator, self._rules.dynamics)
        assert self.pool is not None
        self.pool.fill(state, past.left.reshape(shape), past.reference.reshape(shape))

    def _reach_others(self, state: Floats, generator: np.random.Generator) -> None:
        """A supposed population may turn out to be one group among others."""
        if self.pool and not self.people:
            size = len(state) * LANES
            count = generator.binomial(size, self._rules.hidden_people.change_chance)
            chosen = np.divmod(generator.choice(size, count, replace=False), LANES)
            self.pool.rebase(state, self._suppose_people(generator, count), chosen)

    def _suppose_people(self, generator: np.random.Generator, count: int) -> Doubles:
        least, most, _ = self._rules.hidden_people
        sizes = np.rint(least * (most / least) ** generator.random(count))
        return np.where(generator.random(count) < self._rules.closed_share, sizes, UNLIMITED)

    def _draw_r(self, generator: np.random.Generator, step: int, count: int) -> Doubles:
        """Where introductions have died out before, the next is likelier to have an R near 1."""
        is_wide = generator.random(count) < self._rules.again_share ** self.chains.starts.index(
            step
        )
        usual = (0.0, self._settings.assumptions.dynamics.fresh_size)
        centre, spread = (
            np.where(is_wide, *pair) for pair in zip(self._rules.log_r0, usual, strict=True)
        )
        r: Doubles = np.exp(generator.normal(centre, spread)).clip(10 * LEAST_RT, MOST_RT)
        return r
