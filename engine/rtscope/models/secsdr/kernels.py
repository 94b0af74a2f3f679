"""One day of the SECSDR process, in Euler steps.

The report draws six binomials a step. These four have exactly the same distribution:
- Exposure and then infection thin S twice, which is one binomial with the product of the chances.
- Those who leave a compartment are drawn at once, and then divided between its two exits.
- Diagnoses feed back on nothing, so the sick who left are divided once a day.
"""

import math

from rtscope.models.secsdr.layout import (
    BETA1,
    BETA2,
    CARRIERS,
    DIAGNOSED,
    MU_CAR,
    MU_CASY,
    MU_ECA,
    MU_SYDI,
    MU_SYR,
    SICK,
    SUSCEPTIBLE,
    SUSCEPTIBLE_REST,
    Day,
)
from rtscope.models.secsdr.parameters import STEPS_A_DAY
from rtscope.models.secsdr.scores import score_count, score_published
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.counts import binomial
from rtscope.sampling.functions import clip, exp, hazard_to_chance
from rtscope.sampling.intrinsics import claim, f32, f64, larger, smaller
from rtscope.sampling.jit import kernel
from rtscope.sampling.streams import STREAM_ROWS, seed_streams

# Rows of the working space. The first seven hold each rate times the length of a step.
_INFECTS, _CARRIER_LEAVES, _FALLS_ILL, _SICK_LEAVES, _IS_DIAGNOSED = range(7, 12)
_SUSCEPTIBLE, _CHANCE, _INFECTED, _EX_CARRIERS, _FALLEN_ILL, _EX_SICK = range(12, 18)
_INFECTED_TODAY, _EX_SICK_TODAY = range(18, 20)

_LOG_STEP = -math.log(STEPS_A_DAY)
_LOG_LIMIT = 55.0


@kernel
def advance(
    queue: Integers, scratch: Floats, state: Floats, key: int, day: Day, log_likelihood: Doubles
) -> None:
    streams, work = scratch[:STREAM_ROWS], scratch[STREAM_ROWS:]
    while True:
        index = claim(queue)
        if index >= state.shape[0]:
            return
        block = state[index]
        seed_streams(streams, key, index)
        _begin_day(block, work)
        for _ in range(STEPS_A_DAY):
            _step(streams, block, work)
        # The published variant sees only the last step's diagnoses.
        ex_sick = work[_EX_SICK if day.is_published else _EX_SICK_TODAY]
        binomial(streams, ex_sick, work[_IS_DIAGNOSED], work[_CHANCE])
        _end_day(block, work[_INFECTED_TODAY], work[_CHANCE], day.continues)
        if math.isnan(day.count):
            continue
        if day.is_published:
            score_published(block, day.count, log_likelihood[index * LANES :])
        else:
            score_count(streams, block, day, log_likelihood[index * LANES :])


@kernel
def _begin_day(block: Floats, work: Floats) -> None:
    for row in range(MU_SYDI + 1):
        logs, hazards = block[row], work[row]
        for lane in range(LANES):
            hazards[lane] = exp(clip(logs[lane] + f32(_LOG_STEP), f32(-_LOG_LIMIT), f32(20)))
    _exits(work[MU_CAR], work[MU_CASY], work[_CARRIER_LEAVES], work[_FALLS_ILL])
    _exits(work[MU_SYR], work[MU_SYDI], work[_SICK_LEAVES], work[_IS_DIAGNOSED])
    susceptible = block[SUSCEPTIBLE]
    for lane in range(LANES):
        work[_INFECTS, lane] = hazard_to_chance(work[MU_ECA, lane])
        work[_SUSCEPTIBLE, lane] = susceptible[lane]
        work[_INFECTED_TODAY, lane] = work[_EX_SICK_TODAY, lane] = 0


@kernel
def _exits(first: Floats, second: Floats, leaves: Floats, by_second: Floats) -> None:
    """The second exit is open to those who did not take the first."""
    for lane in range(LANES):
        early = hazard_to_chance(first[lane])
        late = (f32(1) - early) * hazard_to_chance(second[lane])
        leaves[lane] = smaller(early + late, f32(1))
        by_second[lane] = late / (early + late)


@kernel
def _step(streams: Floats, block: Floats, work: Floats) -> None:
    carriers, sick = block[CARRIERS], block[SICK]
    for lane in range(LANES):
        hazard = work[BETA1, lane] * carriers[lane] + work[BETA2, lane] * sick[lane]
        work[_CHANCE, lane] = hazard_to_chance(hazard) * work[_INFECTS, lane]
    binomial(streams, work[_SUSCEPTIBLE], work[_CHANCE], work[_INFECTED])
    binomial(streams, carriers, work[_CARRIER_LEAVES], work[_EX_CARRIERS])
    binomial(streams, work[_EX_CARRIERS], work[_FALLS_ILL], work[_FALLEN_ILL])
    binomial(streams, sick, work[_SICK_LEAVES], work[_EX_SICK])
    for lane in range(LANES):
        infected, ex_sick = work[_INFECTED, lane], work[_EX_SICK, lane]
        carriers[lane] = (carriers[lane] - work[_EX_CARRIERS, lane]) + infected
        sick[lane] = (sick[lane] - ex_sick) + work[_FALLEN_ILL, lane]
        work[_SUSCEPTIBLE, lane] -= infected
        work[_INFECTED_TODAY, lane] += infected
        work[_EX_SICK_TODAY, lane] += ex_sick


@kernel
def _end_day(block: Floats, infected: Floats, diagnosed: Floats, continues: bool) -> None:
    kept = f32(1) if continues else f32(0)
    for lane in range(LANES):
        before = f64(block[SUSCEPTIBLE, lane]) + f64(block[SUSCEPTIBLE_REST, lane])
        left = larger(before - f64(infected[lane]), 0.0)
        block[SUSCEPTIBLE, lane] = f32(left)
        block[SUSCEPTIBLE_REST, lane] = left - f64(f32(left))
        block[DIAGNOSED, lane] = kept * block[DIAGNOSED, lane] + diagnosed[lane]
