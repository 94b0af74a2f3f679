"""One day of the renewal model."""

import math

from rtscope.filtering.resampling import Handover, take_over
from rtscope.rt.adaptive.dynamics import Dynamics
from rtscope.rt.adaptive.outbreak.kernels import draw_infectiousness, meet_susceptible
from rtscope.rt.adaptive.plan import (
    BURSTINESS,
    JUMP_CHANCE,
    LEAST_RT,
    LOG_RT,
    MOST_RT,
    RT,
    STEP_SIZE,
    SUSCEPTIBLE,
    TREND,
    TURN_SIZE,
    Day,
    Plan,
    Ring,
)
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.counts import poisson_quantile
from rtscope.sampling.functions import clip, exp, log, normal_quantile
from rtscope.sampling.intrinsics import f32, larger, round_down, smaller, sqrt, where
from rtscope.sampling.jit import inline, kernel, subroutine
from rtscope.sampling.sharing import next_block
from rtscope.sampling.streams import FEW_STREAMS, STREAM_ROWS, next_uniform, seed_streams
from rtscope.sampling.vectors import Vector, any_lane, load, repeat, store, vector_starts

LEAST_LOG_RT, MOST_LOG_RT = math.log(LEAST_RT), math.log(MOST_RT)


@kernel
def advance(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    handover: Handover,
    plan: Plan,
    dynamics: Dynamics,
    day: Day,
    key: int,
    log_weights: Doubles,
) -> None:
    streams, work = scratch[:STREAM_ROWS], scratch[STREAM_ROWS:]
    pressure, means = work[0], work[1]
    while True:
        index = next_block(queue, len(state))
        if index < 0:
            return
        take_over(scratch, handover, state, index)
        block, weights = state[index], log_weights[index * LANES :]
        rt, infections = block[RT], block[_row(plan.infections, day.step)]
        seed_streams(streams, key, index, FEW_STREAMS)
        _convolve(block, plan.sources, day.step - 1, day.generation[1:], day.outside, pressure)
        _redraw(streams, block, dynamics)
        tries = dynamics.jump_tries if day.tries_jumps else 0.0
        _walk(streams, block, pressure, dynamics, tries, weights)
        for lane in vector_starts():
            store(rt, lane, day.transmission * exp(load(block[LOG_RT], lane)))
            store(means, lane, smaller(load(rt, lane) * load(pressure, lane), day.ceiling))
        if plan.people:
            meet_susceptible(block[plan.people :], pressure, rt, means)
        _infect(streams, means, pressure, block[BURSTINESS], dynamics, infections)
        if plan.people:
            left = block[plan.people + SUSCEPTIBLE]
            for lane in vector_starts():
                store(infections, lane, smaller(load(infections, lane), load(left, lane)))
                store(left, lane, load(left, lane) - load(infections, lane))
        if plan.sources.first != plan.infections.first:
            sources = block[_row(plan.sources, day.step)]
            draw_infectiousness(streams, infections, day.dispersion, sources)
        for each in range(len(day.rows)):
            _convolve(
                block, plan.infections, day.step, day.weights[each], 0.0, block[day.rows[each]]
            )


@inline
def _row(ring: Ring, step: int) -> int:
    return ring.first + step % ring.length


@inline
def fair_step(size: Vector, draw: Vector) -> Vector:
    """A normal step in log Rt that leaves the mean of Rt where it was."""
    return size * (draw - f32(0.5) * size)


@subroutine
def _convolve(
    block: Floats, ring: Ring, step: int, weights: Doubles, added: float, out: Floats
) -> None:
    latest = step % ring.length
    for lane in vector_starts():
        total, place = repeat(f32(added)), latest
        for lag in range(len(weights)):
            if weights[lag] > 0:
                total += f32(weights[lag]) * load(block[:, lane:], ring.first + place)
            place = place - 1 if place else ring.length - 1
        store(out, lane, total)


@subroutine
def _redraw(streams: Floats, block: Floats, rules: Dynamics) -> None:
    """Few particles change a habit on a day, so the four habits share one draw."""
    habits = (rules.turn_size, rules.step_size, rules.burstiness, rules.jump_chance)
    for lane in vector_starts():
        place = next_uniform(streams[:, lane % FEW_STREAMS :])
        for at in range(len(habits)):
            (least, most, chance), row = habits[at], block[TURN_SIZE + at]
            changes = place < chance
            if any_lane(changes):  # Within that chance, the draw is uniform again.
                drawn = least * exp(place * (log(f32(most / least)) / chance))
                store(row, lane, where(changes, drawn, load(row, lane)))
            place += where(changes, f32(1 - chance), f32(-chance))


@subroutine
def _walk(
    streams: Floats,
    block: Floats,
    pressures: Floats,
    rules: Dynamics,
    tries: float,
    log_weights: Doubles,
) -> None:
    for lane in vector_starts():
        own, source = block[:, lane:], streams[:, lane % FEW_STREAMS :]
        event, chance, pressure = (
            next_uniform(source),
            load(own, JUMP_CHANCE),
            load(pressures, lane),
        )
        tried = larger(chance, tries)
        jumps, leaps = event > 1 - tried, event > 1 - rules.leap_share * tried
        if tries:
            odds = where(jumps, chance, 1 - chance) / where(jumps, tried, 1 - tried)
            store(log_weights, lane, log(odds))
        else:
            store(log_weights, lane, 0.0)
        # Quiet is when nobody is infectious; a few infections a day end it.
        is_fresh = (event - rules.fresh_chance) * (
            1 + pressure * pressure
        ) < rules.quiet_fresh_chance
        turn = load(own, TURN_SIZE) * normal_quantile(next_uniform(source))
        trend = rules.trend_memory * load(own, TREND) + turn
        size = where(leaps, rules.leap_size, where(jumps, rules.jump_size, load(own, STEP_SIZE)))
        step = normal_quantile(next_uniform(source))
        moved = rules.rt_memory * load(own, LOG_RT) + trend + fair_step(size, step)
        moved = where(is_fresh, rules.fresh_size * step, moved)
        store(own, LOG_RT, clip(moved, f32(LEAST_LOG_RT), f32(MOST_LOG_RT)))
        store(own, TREND, where(is_fresh | jumps, 0, trend))


@subroutine
def _infect(
    streams: Floats,
    centres: Floats,
    pressures: Floats,
    burstiness: Floats,
    rules: Dynamics,
    out: Floats,
) -> None:
    for lane in vector_starts():
        centre, source = load(centres, lane), streams[:, lane % FEW_STREAMS :]
        excess = rules.shared_burstiness + 1 / (centre + 1)
        variance = log(1 + load(burstiness, lane) * excess)
        burst = sqrt(variance) * normal_quantile(next_uniform(source)) - 0.5 * variance
        store(centres, lane, centre * exp(burst))
    for lane in vector_starts():
        source = streams[:, lane % FEW_STREAMS :]
        local = poisson_quantile(next_uniform(source), load(centres, lane))
        # An import of n or more has 1/n of the chance of any.
        chance = rules.import_chance + rules.bursty_import_chance * load(burstiness, lane)
        imported = round_down(chance / ((1 + load(pressures, lane)) * next_uniform(source)))
        store(out, lane, local + smaller(imported, rules.largest_import))
