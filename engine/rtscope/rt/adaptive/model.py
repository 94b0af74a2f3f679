"""The renewal process and the parts that observe it, ready for the particle filter."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from rtscope.filtering.history import History
from rtscope.filtering.resampling import Handover
from rtscope.rt.adaptive import kernels
from rtscope.rt.adaptive.assumptions import Assumptions
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing.part import Opening, Part, Shift
from rtscope.rt.adaptive.observing.reports import Reports
from rtscope.rt.adaptive.outbreak.process import OutbreakProcess
from rtscope.rt.adaptive.plan import (
    FIRST_RING,
    LEAST_RT,
    LOG_RT,
    MOST_RT,
    PAST_INFECTIONS,
    PAST_RT,
    RT,
    SUSCEPTIBLE,
    TREND,
    WEEK,
    Day,
    draw_habits,
)
from rtscope.rt.adaptive.spread import Spread
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.streams import stream_key
from rtscope.sampling.workers import Workers


class RenewalModel:
    """The filter's step `t` draws the infections of day `t - lead` and scores the reports of `t`.

    The first of the parts sets the scale of infections. Where `lone` reports are all that is seen,
    a move needs nothing that is learnt, and can start before the last day is summarised.
    """

    def __init__(
        self,
        layout: Layout,
        history: History,
        parts: Sequence[Part],
        spread: Spread,
        outbreak: OutbreakProcess,
        assumptions: Assumptions,
        lone: Reports | None = None,
    ) -> None:
        self.rows, self.plan, self.history = layout.rows, layout.plan, history
        self._cases_row = next((p.expected_row for p in parts if p.stream == "cases"), RT)
        self._layout, self._parts, self._assumptions = layout, parts, assumptions
        self._spread, self._outbreak = spread, outbreak
        self._lone, self._usual_sums = lone, self._sums({})
        self._moved: tuple[Day, Doubles]

    def start(self, state: Floats, workers: Workers, key: int) -> None:
        """Infections are not known until the first report, whose request has an opening."""
        for part in self._parts:
            part.start(state)

    def rows_in_use(self, step: int) -> int:
        return self._outbreak.rows_in_use(step)

    def rows_moved(self, step: int) -> Integers | None:
        if not self._moves_early(step):
            return None
        plan = self._outbreak.plan(step)
        rows = [*range(FIRST_RING), plan.infections.row(step), self._parts[0].expected_row]
        if plan.sources is not plan.infections:
            rows.append(plan.sources.row(step))
        return np.array([*rows, plan.people + SUSCEPTIBLE] if plan.people else rows)

    def start_move(
        self, state: Floats, handover: Handover, workers: Workers, key: int, step: int
    ) -> Callable[[], None]:
        assert self._lone is not None
        day = self._day(step, self._lone.is_positive(step), self._lone.ceiling(step), {})
        return self._start(state, handover, workers, key, day)

    def advance(self, state: Floats, workers: Workers, key: int, step: int) -> Doubles | None:
        requests = [part.read(step) for part in self._parts]
        first, is_scored = requests[0], any(request.is_scored for request in requests)
        if first.opening is not None:
            self._open(
                state, np.random.default_rng(key), step, first.opening, self._spread.on(step)[0]
            )
            self._outbreak.open(state, step)
        further = {row: each for request in requests for row, each in request.sums.items()}
        has_moved = self._moves_early(step)
        if not has_moved:
            self._start(
                state, Handover(), workers, key, self._day(step, is_scored, first.ceiling, further)
            )()
        day, scores = self._moved
        if first.shift.chance:
            self._shift(state, np.random.default_rng(key), first.shift, day.ceiling)
        if further and (has_moved or first.shift.chance):
            day, ring = self._day(step, is_scored, day.ceiling, further), self.plan.infections
            by_row = day.weights[:, (step - np.arange(ring.length)) % ring.length]
            state[:, day.rows] = np.einsum("sr,brl->bsl", by_row, state[:, ring.rows])
        self._outbreak.follow(state, self.history, key, day, scores)
        for number, part in enumerate(self._parts):
            part.weigh(state, workers, stream_key(key, number), step, scores)
        self.history.record(state, (RT, self.plan.infections.row(step), self._cases_row))
        return scores if is_scored else None

    def _moves_early(self, step: int) -> bool:
        return self._lone is not None and step > self._lone.first_day

    def _day(
        self, step: int, tries_jumps: bool, ceiling: float, further: Mapping[int, Doubles]
    ) -> Day:
        sums = self._sums(further) if further else self._usual_sums
        dispersion = self._outbreak.dispersion(step)
        return Day(step, *sums, *self._spread.on(step), tries_jumps, ceiling, 1.0, dispersion)

    def _start(
        self, state: Floats, handover: Handover, workers: Workers, key: int, day: Day
    ) -> Callable[[], None]:
        scores = np.empty(len(state) * LANES)
        self._moved, dynamics = (day, scores), self._outbreak.dynamics(day.step)
        plan = self._outbreak.plan(day.step)
        return workers.start(kernels.advance, state, handover, plan, dynamics, day, key, scores)

    def _shift(
        self, state: Floats, generator: np.random.Generator, shift: Shift, ceiling: float
    ) -> None:
        """Rescale the infections of a few particles: reporting has changed, and Rt has not."""
        size, rings = len(state) * LANES, {self.plan.infections, self.plan.sources}
        chosen = generator.choice(size, generator.binomial(size, shift.chance), replace=False)
        blocks, lanes = np.divmod(chosen[:, None], LANES)
        rows = [shift.row, *(ring.first + at for ring in rings for at in range(ring.length))]
        values = state[blocks, rows, lanes] + 1
        levels = shift.level * generator.lognormal(
            0, self._assumptions.scatter.shift_size, lanes.shape
        )
        scales = levels / (values[:, :1] * state[blocks, shift.ratio_row, lanes])
        state[blocks, rows, lanes] = np.minimum(values * scales, ceiling)

    def simulate(
        self,
        state: Floats,
        workers: Workers,
        key: int,
        done: int,
        transmission: Doubles,
        persistence: float,
    ) -> tuple[Doubles, Doubles]:
        """Run `state` on past `done` days. Returns `[day, path]` of Rt and of each part's mean.

        The ensemble's median growth fades so that `persistence` of it is left after a week. Each
        particle walks about that median, so fading does not narrow the fan. An outbreak that is
        using up its population needs no such fading.
        """
        outbreak, dynamics = self._outbreak, self._assumptions.ahead.dynamics
        plan = outbreak.plan(done)
        if outbreak.keeps_course(done - 1):
            centre, dynamics = 0.0, self._assumptions.outbreaks.dynamics
        else:
            outbreak.rebase(state, done)
            centre = float(np.median(state[:, LOG_RT]))
            state[:, LOG_RT] -= centre
            state[:, TREND] += state[:, TREND].mean()  # The filter understates a new turn.
        rt, expected, lead = [], [], self._layout.lead
        unused = np.empty(len(state) * LANES)
        for ahead, multiple in enumerate([1.0] * lead + transmission.tolist()):
            step, left = done + ahead, persistence ** (0.4 + 0.6 * (ahead + 1) / WEEK)
            day = Day(
                step,
                *self._usual_sums,
                *self._spread.on(done - 1, ahead + 1),
                transmission=multiple * math.exp(left * centre),
                dispersion=outbreak.dispersion(done - 1),
            )
            move = (Handover(), plan, dynamics, day, stream_key(key, ahead), unused)
            workers.run(kernels.advance, state, *move)
            rt.append(state[:, RT].flatten())
            expected.append([state[:, part.expected_row].flatten() for part in self._parts])
        means = np.array(expected[: len(transmission)], float)
        return np.array(rt[lead:], float), means.swapaxes(0, 1)

    def _sums(self, further: Mapping[int, Doubles]) -> tuple[Integers, Doubles]:
        sums = {**{part.expected_row: part.delay for part in self._parts}, **further}
        weights = np.zeros((len(sums), self.plan.infections.length))
        for padded, each in zip(weights, sums.values(), strict=True):
            padded[: len(each)] = each
        return np.array(list(sums)), weights

    def _open(
        self,
        state: Floats,
        generator: np.random.Generator,
        step: int,
        opening: Opening,
        generation: Doubles,
    ) -> None:
        """Give each particle an Rt, and a past of steady growth that leads to the first reports."""
        plan, shape = self.plan, (len(state), LANES)
        dynamics, start, first = self._assumptions.dynamics, self._assumptions.start, self._parts[0]
        is_unusual = generator.random(shape) < start.unusual_share
        centre, spread = (
            np.where(is_unusual, *pair) for pair in zip(start.unusual, start.usual, strict=True)
        )
        log_rt = generator.normal(centre, spread, shape)
        log_rt = log_rt.clip(math.log(10 * LEAST_RT), math.log(MOST_RT))
        state[:, LOG_RT], rt = log_rt, np.exp(log_rt)
        draw_habits(state, generator, dynamics)

        rates = np.linspace(-2, 4, 1201)
        rate = np.interp(log_rt, -_log_discounted(generation, rates), rates)
        log_level = np.log(generator.choice(opening.levels, shape))
        log_level += generator.normal(0, opening.spread, shape)
        log_level -= np.interp(rate, rates, _log_mean_growth(opening.days, rates))
        log_front = log_level - np.interp(rate, rates, _log_discounted(first.delay, rates))
        state[:, first.expected_row] = np.exp(log_level - rate)
        for back in range(1, max(plan.infections.length, self.history.length) + 1):
            infections = np.exp((log_front - rate * back).clip(-20, 28))
            self.history.rewrite(PAST_INFECTIONS, back, infections)
            self.history.rewrite(PAST_RT, back, rt)
            if back <= plan.infections.length:
                state[:, plan.infections.row(step - back)] = infections


def _log_discounted(masses: Doubles, rates: Doubles) -> Doubles:
    """ln Σ mass(s) exp(-rs) for each rate r."""
    lags = np.flatnonzero(masses)
    total: Doubles = np.logaddexp.reduce(np.log(masses[lags]) - np.outer(rates, lags), axis=1)
    return total


def _log_mean_growth(days: Doubles, rates: Doubles) -> Doubles:
    total: Doubles = np.logaddexp.reduce(np.outer(rates, days), axis=1) - math.log(len(days))
    return total
