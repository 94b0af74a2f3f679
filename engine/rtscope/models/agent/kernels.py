"""One day of the agent model: walk the parameters, move those who are due, then infect."""

import math

from rtscope.models.agent.plan import (
    ASYMPTOMATIC,
    CASES,
    CONTACT,
    DEATH_PROBABILITY,
    DEATHS,
    RECOVERED,
    TREATED,
    TREATMENT_DAYS,
    Plan,
    Ring,
    Walk,
)
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.continuous import truncated_normal_step
from rtscope.sampling.counts import binomial, take
from rtscope.sampling.functions import floor
from rtscope.sampling.intrinsics import claim, f32, f64, smaller
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.streams import STREAM_ROWS, seed_streams

# The model has no limit to growth. This one, far above any population, keeps counts finite.
_MOST_INFECTIONS = 1e15


@kernel
def advance(
    queue: Integers,
    scratch: Floats,
    state: Floats,
    plan: Plan,
    key: int,
    day: int,
    observed: Doubles,
    inverse_errors: Doubles,
    log_likelihood: Doubles,
) -> None:
    """`observed` and `inverse_errors` are for T, R and D; a blank stream has zero in both."""
    streams, work = scratch[:STREAM_ROWS], scratch[STREAM_ROWS:]
    while True:
        index = claim(queue)
        if index >= state.shape[0]:
            return
        block = state[index]
        seed_streams(streams, key, index)
        _walk(streams, block[CONTACT], plan.contact_walk)
        _walk(streams, block[DEATH_PROBABILITY], plan.death_walk)
        _walk(streams, block[TREATMENT_DAYS], plan.treatment_walk)
        _copy(block[CONTACT], block[_due(plan.contact_history, day)])

        # Later compartments go first: that frees today's row for those who stay longest.
        _discharge(block[_due(plan.recovering, day)], block[RECOVERED], block[RECOVERED + 1])
        _discharge(block[_due(plan.dying, day)], block[DEATHS], block[DEATHS + 1])
        _admit(streams, work, block, plan, day)
        _fall_ill(streams, work, block, plan, day)
        _turn_infectious(streams, work, block, plan, day)
        _infect(streams, work, block, plan, day)
        _score(block, observed, inverse_errors, log_likelihood[index * LANES :])


@inline
def _due(ring: Ring, day: int) -> int:
    return ring.first + day % ring.length


@inline
def _walk(streams: Floats, values: Floats, walk: Walk) -> None:
    truncated_normal_step(streams, values, walk.step, walk.low, walk.high)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]


@kernel
def _move(source: Floats, target: Floats) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]
        source[lane] = 0


@kernel
def _add(source: Floats, multiple: float, target: Floats) -> None:
    for lane in range(LANES):
        target[lane] += f32(multiple) * source[lane]


@kernel
def _scale(source: Floats, multiple: float, target: Floats) -> None:
    for lane in range(LANES):
        target[lane] = f32(multiple) * source[lane]


@kernel
def _total(block: Floats, ring: Ring, out: Floats) -> None:
    """Summed afresh each day, since a running float32 total would drift."""
    _copy(block[ring.first], out)
    for row in range(ring.first + 1, ring.first + ring.length):
        _add(block[row], 1.0, out)


@kernel
def _discharge(leaving: Floats, total: Floats, rounded_off: Floats) -> None:
    for lane in range(LANES):
        exact = f64(total[lane]) + f64(rounded_off[lane]) + f64(leaving[lane])
        total[lane] = exact
        rounded_off[lane] = exact - f64(f32(exact))
        leaving[lane] = 0


@kernel
def _schedule(
    streams: Floats,
    cohort: Floats,
    part: Floats,
    block: Floats,
    ring: Ring,
    chances: Doubles,
    day: int,
) -> None:
    """Empty `cohort` into the ring, each agent with a stay drawn from the table."""
    for stay in range(1, len(chances)):
        if chances[stay] > 0:
            take(streams, cohort, chances[stay], part)
            _add(part, 1.0, block[_due(ring, day + stay)])


@kernel
def _admit(streams: Floats, work: Floats, block: Floats, plan: Plan, day: int) -> None:
    recovering, dying, shorter, chance, longer = work[0], work[1], work[2], work[3], work[4]
    cases, mean_stay, treated = block[CASES], block[TREATMENT_DAYS], block[TREATED]
    _move(block[_due(plan.symptomatic, day)], cases)
    binomial(streams, cases, block[DEATH_PROBABILITY], dying)
    for lane in range(LANES):
        recovering[lane] = cases[lane] - dying[lane]
        treated[lane] = 0
    for lane in range(LANES):
        shorter[lane] = floor(mean_stay[lane])
        chance[lane] = mean_stay[lane] - shorter[lane]
    for cohort, ring in ((recovering, plan.recovering), (dying, plan.dying)):
        binomial(streams, cohort, chance, longer)
        for stay in range(1, ring.length + 1):
            if stay >= math.floor(plan.treatment_walk.low):
                _book(cohort, longer, shorter, f32(stay), block[_due(ring, day + stay)])
            _add(block[_due(ring, day + stay)], 1.0, treated)


@kernel
def _book(cohort: Floats, longer: Floats, shorter: Floats, stay: float, due: Floats) -> None:
    for lane in range(LANES):
        extra, whole = longer[lane], cohort[lane]
        on_time = whole - extra if shorter[lane] == stay else f32(0)
        due[lane] += extra if shorter[lane] + f32(1) == stay else on_time


@kernel
def _fall_ill(streams: Floats, work: Floats, block: Floats, plan: Plan, day: int) -> None:
    ill, reported, part = work[0], work[1], work[2]
    _move(block[_due(plan.presymptomatic, day)], ill)
    take(streams, ill, plan.reported_share, reported)
    _schedule(streams, reported, part, block, plan.symptomatic, plan.symptomatic_days, day)


@kernel
def _turn_infectious(streams: Floats, work: Floats, block: Floats, plan: Plan, day: int) -> None:
    cohort, will_ail, part = work[0], work[1], work[2]
    _move(block[_due(plan.asymptomatic, day)], part)  # They recover unrecorded.
    _move(block[_due(plan.exposed, day)], cohort)
    take(streams, cohort, plan.symptomatic_share, will_ail)
    _schedule(streams, will_ail, part, block, plan.presymptomatic, plan.presymptomatic_days, day)
    _schedule(streams, cohort, part, block, plan.asymptomatic, plan.asymptomatic_days, day)


@kernel
def _infect(streams: Floats, work: Floats, block: Floats, plan: Plan, day: int) -> None:
    """Draw who infects anybody today, and then how many each of them infects."""
    presymptomatic, chance, infecting, part = work[0], work[1], work[2], work[3]
    _total(block, plan.presymptomatic, presymptomatic)
    _scale(block[CONTACT], plan.infecting_chance, chance)
    binomial(streams, presymptomatic, chance, infecting)
    _total(block, plan.asymptomatic, block[ASYMPTOMATIC])
    _scale(block[CONTACT], plan.infecting_chance * plan.asymptomatic_infectivity, chance)
    binomial(streams, block[ASYMPTOMATIC], chance, part)
    _add(part, 1.0, infecting)

    infected = block[_due(plan.exposed, day + plan.exposed.length)]
    for offspring in range(1, len(plan.offspring)):
        if plan.offspring[offspring] > 0:
            take(streams, infecting, plan.offspring[offspring], part)
            _add(part, f64(offspring), infected)
    for lane in range(LANES):
        infected[lane] = smaller(infected[lane], f32(_MOST_INFECTIONS))


@kernel
def _score(block: Floats, observed: Doubles, inverse_errors: Doubles, out: Doubles) -> None:
    seen_t, seen_r, seen_d = observed[0], observed[1], observed[2]
    per_t, per_r, per_d = inverse_errors[0], inverse_errors[1], inverse_errors[2]
    for lane in range(LANES):
        treated = (block[TREATED, lane] - seen_t) * per_t
        recovered = (block[RECOVERED, lane] - seen_r + block[RECOVERED + 1, lane]) * per_r
        deaths = (block[DEATHS, lane] - seen_d + block[DEATHS + 1, lane]) * per_d
        out[lane] = -0.5 * (treated * treated + recovered * recovered + deaths * deaths)
