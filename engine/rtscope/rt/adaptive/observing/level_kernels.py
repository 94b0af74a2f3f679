"""The likelihood of a level, with its scale integrated out within each particle."""

import math
from typing import NamedTuple

from rtscope.rt.adaptive.plan import TRACE
from rtscope.sampling.blocks import LANES, Doubles, Floats, Integers
from rtscope.sampling.functions import exp, log
from rtscope.sampling.intrinsics import f32, f64, larger
from rtscope.sampling.jit import inline, kernel
from rtscope.sampling.sharing import next_block

# EXPECTED is today's level. COVERED is the sum of infections behind today's sample, and then the
# sample's predicted log. The log scale is normal, with mean SCALE and variance DOUBT; or else, with
# the chance RIVAL_CHANCE, it has stepped (or never did) to RIVAL and RIVAL_DOUBT.
EXPECTED, COVERED, SCALE, DOUBT, RIVAL, RIVAL_DOUBT, RIVAL_CHANCE, ROWS = range(8)
NONE, FIRST, MEASURED, CENSORED = range(4)

FREEDOM = 7  # Of the Student's t that ordinary samples follow. `_density` relies on the value.
T_PEAK = math.gamma(4) / math.gamma(3.5) / math.sqrt(FREEDOM * math.pi)
LOGISTIC_SLOPE = 1.55  # Brings the logistic curve closest to that t's distribution function.


class Today(NamedTuple):
    """`value` is the log of the sample or of its detection limit, and `variance` its noise's.

    `drift` is the variance that the scale has gained since the last sample, and `step_chance` the
    chance of a step in that time.
    """

    kind: int = NONE
    value: float = 0.0
    variance: float = 1.0
    drift: float = 0.0
    step_chance: float = 0.0
    wild_share: float = 0.0
    wild_size: float = 1.0


@kernel
def score(
    queue: Integers, scratch: Floats, state: Floats, first_row: int, today: Today, out: Doubles
) -> None:
    masses = scratch[0]
    while True:
        index = next_block(queue, len(state))
        if index < 0:
            return
        block, scores = state[index, first_row:], out[index * LANES :]
        expected, covered, scale = block[EXPECTED], block[COVERED], block[SCALE]
        if today.kind != NONE:
            for lane in range(LANES):
                covered[lane] = log(covered[lane] + f32(TRACE))
        if today.kind == FIRST:
            _begin(block, today)
        elif today.kind != NONE:
            if today.kind == MEASURED:
                _measure(block, today, scratch[1:], masses)
            else:
                _censor(block, today, masses)
            for lane in range(LANES):
                scores[lane] += f64(log(masses[lane]))
        for lane in range(LANES):
            expected[lane] = (expected[lane] + f32(TRACE)) * exp(scale[lane])


@kernel
def _begin(block: Floats, today: Today) -> None:
    """Any scale is as likely as any other, so the first sample gives it and says nothing more."""
    for lane in range(LANES):
        block[SCALE, lane] = block[RIVAL, lane] = f32(today.value) - block[COVERED, lane]
        block[DOUBT, lane] = f32(today.variance)
        block[RIVAL_DOUBT, lane] = f32(today.wild_size**2)  # The sample may have been wild.
        block[RIVAL_CHANCE, lane] = f32(today.wild_share)


@inline
def _density(gap: float, variance: float) -> float:
    root = f32(1) / (f32(1) + gap * gap / (f32(FREEDOM) * variance))
    return f32(T_PEAK) / math.sqrt(variance) * (root * root) * (root * root)


@kernel
def _update(
    seen: Floats, means: Floats, doubts: Floats, today: Today, masses: Floats, wild: Floats
) -> None:
    """One Kalman step, which a sample moves less the further out and the likelier wild it is."""
    noise, width, share = f32(today.variance), f32(today.wild_size), f32(today.wild_share)
    for lane in range(LANES):
        gap, doubt = seen[lane] - means[lane], doubts[lane] + f32(today.drift)
        ordinary = (f32(1) - share) * _density(gap, doubt + noise)
        wild[lane] = width / (f32(math.pi) * (width * width + gap * gap))
        masses[lane] = ordinary + share * wild[lane]
        stretch = (f32(FREEDOM) + gap * gap / (doubt + noise)) * f32(1 / (FREEDOM + 1))
        gain = ordinary / masses[lane] * doubt / (doubt + noise * stretch)
        means[lane] += gain * gap
        doubts[lane] = doubt * (f32(1) - gain)


@kernel
def _measure(block: Floats, today: Today, work: Floats, total: Floats) -> None:
    """Of the scale, its rival and a step to today's sample, the likeliest two are kept."""
    seen, own, own_wild, other, other_wild = work[0], work[1], work[2], work[3], work[4]
    scale, doubt, covered = block[SCALE], block[DOUBT], block[COVERED]
    rival, rival_doubt, chance = block[RIVAL], block[RIVAL_DOUBT], block[RIVAL_CHANCE]
    for lane in range(LANES):
        seen[lane] = f32(today.value) - covered[lane]
        covered[lane] += scale[lane]
    _update(seen, scale, doubt, today, own, own_wild)
    _update(seen, rival, rival_doubt, today, other, other_wild)
    step, noise = f32(today.step_chance), f32(today.variance)
    for lane in range(LANES):
        held = chance[lane]
        stays = (f32(1) - step) * (f32(1) - held) * own[lane]
        rivals = (f32(1) - step) * held * other[lane]
        steps = step * ((f32(1) - held) * own_wild[lane] + held * other_wild[lane])
        total[lane] = stays + rivals + steps
        chance[lane] = larger((rivals + steps) / total[lane], f32(1e-9))
        other[lane] = steps - rivals
    for lane in range(LANES):
        is_new, swaps = other[lane] > f32(0), chance[lane] > f32(0.5)
        second = seen[lane] if is_new else rival[lane]
        second_doubt = noise if is_new else rival_doubt[lane]
        rival[lane] = scale[lane] if swaps else second
        rival_doubt[lane] = doubt[lane] if swaps else second_doubt
        scale[lane] = second if swaps else scale[lane]
        doubt[lane] = second_doubt if swaps else doubt[lane]
        chance[lane] = f32(1) - chance[lane] if swaps else chance[lane]


@kernel
def _censor(block: Floats, today: Today, total: Floats) -> None:
    """The chance of a sample under the limit. It teaches the scale next to nothing."""
    scale, doubt, covered = block[SCALE], block[DOUBT], block[COVERED]
    share = f32(today.wild_share)
    for lane in range(LANES):
        covered[lane] += scale[lane]
        doubt[lane] += f32(today.drift)
        above = (covered[lane] - f32(today.value)) / math.sqrt(doubt[lane] + f32(today.variance))
        below = f32(1) / (f32(1) + exp(f32(LOGISTIC_SLOPE) * above))
        total[lane] = (f32(1) - share) * below + f32(0.5) * share
