"""One day of the renewal model, for a few Gaussian hypotheses in place of many particles.

Each is an extended Kalman filter on the logs. Those that agree on when Rt last jumped are merged,
as in the interacting multiple model filter (Blom and Bar-Shalom, 1988).
"""

import math

from rtscope.rt.adaptive.kernels import LEAST_LOG_RT, MOST_LOG_RT
from rtscope.rt.adaptive.observing.count_kernels import PHASES, node_of
from rtscope.rt.adaptive.observing.part import Effect, Shift, Weighed
from rtscope.rt.adaptive.plan import TRACE
from rtscope.rt.adaptive.smoothing.gaussians import (
    MEAN,
    SPREAD,
    VARIANCE,
    Term,
    assign,
    combine,
    log_sum,
    merge,
    plus,
    stretch,
)
from rtscope.rt.adaptive.smoothing.plan import (
    ALL,
    EVENTS,
    FRESH,
    INFECTIONS,
    JUMP_LEVELS,
    JUMPINESS,
    LASTING,
    LOG_RT,
    PASSING,
    PENDING,
    PHASE,
    RATIO,
    SETTLED,
    SHIFT,
    TEMPER,
    TREND,
    WEIGHT,
    Rules,
)
from rtscope.sampling.blocks import LANES, Doubles, Floats
from rtscope.sampling.functions import clip, exp
from rtscope.sampling.intrinsics import f32, out_of_line, where
from rtscope.sampling.jit import kernel, subroutine
from rtscope.sampling.vectors import load, store, vector_starts

WORK_ROWS = 6
_NEGLIGIBLE, _MINOR = 1e-9, 1e-5  # Chances under which a hypothesis is dropped, and has no heirs.
NOBODY = 1e-3
_FIFTHS = (-1.28, -0.52, 0.0, 0.52, 1.28)  # Of the standard normal, their middles.
_REACH, _SPACING, _FEWEST_POINTS, _MOST_POINTS = 4.5, 0.05, 17, 129


@kernel
def follow(
    gaussians: Floats,
    chances: Doubles,
    work: Floats,
    rules: Rules,
    step: int,
    generation: Doubles,
    outside: float,
    today: Weighed,
) -> float:
    """Move on to `step` and weigh any report, as `score` does. Returns its log probability."""
    memory, live = gaussians.shape[1] - SPREAD - INFECTIONS, gaussians.shape[1] - SPREAD
    infectious, pending, spans, outside = work[2], work[3], work[4:], outside + NOBODY
    shares, passing = today.shares, today.passing
    _place(infectious, generation[1:], 1.0, step - 1, memory)
    _place(pending, rules.delay, 1.0, step - 1, memory)
    _branch(gaussians, chances, work, rules, step, outside, today.shift)
    _place(pending, rules.delay, today.weekday, step, memory)
    pending[PENDING] = today.carried
    for span in range(len(shares)):
        _place(spans[span], today.covered, shares[span, 0], step, memory)
        spans[span, PENDING] = shares[span, 1]
    total = 0.0
    for each in range(len(gaussians) + ALL):
        gaussian, own = gaussians[each], chances[each]
        if own[WEIGHT] < _NEGLIGIBLE:
            own[WEIGHT] = 0
            continue
        _move(gaussian, own, work, rules, INFECTIONS + step % memory, outside)
        assign(gaussian, live + step % rules.rt_days, _of(gaussian, LOG_RT, 1.0, work[0]), work[0])
        assign(gaussian, PENDING, log_sum(gaussian, pending, NOBODY**2, work), work[0])
        _expose(gaussian, passing, today.lasting, work[0])
        if len(shares):
            span, term = _nearest(gaussian, spans[: len(shares)], passing, today.cases, work)
            _weigh(gaussian, own, term, work[0], today.tables[span], today.moves, chances[SETTLED])
        total += own[WEIGHT]
    for each in range(len(gaussians) + ALL):
        chances[each, WEIGHT] /= total
    return math.log(total)


@subroutine
def _place(out: Floats, weights: Doubles, multiple: float, step: int, memory: int) -> None:
    """Weights on the infections back from `step`, as weights on the variables."""
    out_of_line()
    for variable in range(len(out)):
        out[variable] = 0
    for lag in range(len(weights)):
        out[INFECTIONS + (step - lag) % memory] = multiple * weights[lag]


@subroutine
def _of(gaussian: Floats, variable: int, multiple: float, covariances: Floats) -> Term:
    out_of_line()
    combine(covariances, 0.0, gaussian[SPREAD + variable], multiple)
    return multiple * gaussian[MEAN, variable], multiple**2 * gaussian[VARIANCE, variable]


@subroutine
def _fade(gaussian: Floats, variable: int, kept: float, noise: Term, covariances: Floats) -> None:
    out_of_line()
    mean, variance = _of(gaussian, variable, kept, covariances)
    assign(gaussian, variable, (mean + noise[0], variance + noise[1]), covariances)


@subroutine
def _pour(
    gaussians: Floats, chances: Doubles, target: int, source: int, weight: float, gaps: Floats
) -> None:
    """Add so much weight to a hypothesis, of the kind that another one is."""
    out_of_line()
    if weight > 0:
        chances[target, WEIGHT] += weight
        share = weight / chances[target, WEIGHT]
        merge(gaussians[target], gaussians[source], share, gaps)
        for at in range(PHASE, chances.shape[1]):
            chances[target, at] = (1 - share) * chances[target, at] + share * chances[source, at]


@subroutine
def _branch(
    gaussians: Floats,
    chances: Doubles,
    work: Floats,
    rules: Rules,
    step: int,
    outside: float,
    shift: Shift,
) -> None:
    """Any hypothesis may meet an event or change its temper. The oldest events are forgotten."""
    out_of_line()
    usual, tempers, row = rules.dynamics, len(rules.tempers), work[0]
    whole, hypotheses = chances[ALL], len(gaussians) + ALL
    whole[WEIGHT] = 0
    for each in range(hypotheses):
        weight = chances[each, WEIGHT]
        _pour(gaussians, chances, ALL, each, weight if weight > _MINOR else 0.0, row)
    log_pressure, variance = log_sum(gaussians[ALL], work[2], outside, work)
    fresh = usual.fresh_chance
    for level in _FIFTHS:
        square = exp(f32(2 * (log_pressure + level * math.sqrt(variance))))
        fresh += usual.quiet_fresh_chance / (1 + square) / len(_FIFTHS)
    for each in range(hypotheses):
        if chances[each, WEIGHT]:
            stays = _learn_jumpiness(chances[each], 1 - fresh - shift.chance, -1.0, rules)
            chances[each, WEIGHT] *= stays

    age, young = step // rules.jump_days, hypotheses - tempers - rules.old_ages
    newest = tempers + age * EVENTS % young
    if step % rules.jump_days == 0:
        oldest = tempers + young + age % rules.old_ages
        _settle(gaussians, chances, range(oldest, oldest + 1), 1.0, rules.keeps, row)
        for each in range(newest, newest + EVENTS):
            _pour(gaussians, chances, oldest, each, chances[each, WEIGHT], row)
            chances[each, WEIGHT] = 0
    _settle(gaussians, chances, range(tempers), rules.redrawn, rules.redraws, row)

    for event in range(EVENTS if shift.chance else SHIFT):
        chances[SETTLED, WEIGHT], heir = 0, gaussians[SETTLED]
        _pour(gaussians, chances, SETTLED, ALL, 1.0, row)
        sure = (0.0, 0.0, fresh, shift.chance)[event]
        of_jumps = (1 - usual.leap_share, usual.leap_share, 0.0, 0.0)[event]
        chance = _learn_jumpiness(chances[SETTLED], sure, of_jumps, rules)
        if event == SHIFT:
            _shift(heir, work, shift.level, rules.shift_size)
        else:
            size = (usual.jump_size, usual.leap_size, usual.fresh_size)[event]
            kept = 0.0 if event == FRESH else 1.0
            _fade(heir, LOG_RT, kept, (-kept * size**2 / 2, size**2), row)
            _fade(heir, TREND, 0.0, (0.0, 0.0), row)
        _pour(gaussians, chances, newest + event, SETTLED, chance, row)


@subroutine
def _learn_jumpiness(chances: Doubles, sure: float, multiple: float, rules: Rules) -> float:
    """From what has a chance of `sure` plus a multiple of that of a jump. Returns its chance."""
    out_of_line()
    total, change = 0.0, rules.dynamics.jump_chance.change_chance
    for level in range(JUMP_LEVELS):
        before = (1 - change) * chances[JUMPINESS + level] + change / JUMP_LEVELS
        chances[JUMPINESS + level] = before * (sure + multiple * rules.jump_chances[level])
        total += chances[JUMPINESS + level]
    for level in range(JUMP_LEVELS):
        chances[JUMPINESS + level] /= total
    return total


@subroutine
def _settle(
    gaussians: Floats, chances: Doubles, sources: range, share: float, moves: Doubles, row: Floats
) -> None:
    """Merge a share of the `sources`, and give it to the tempers that `moves[old, new]` lead to."""
    out_of_line()
    chances[SETTLED, WEIGHT] = 0
    for each in sources:
        _pour(gaussians, chances, SETTLED, each, share * chances[each, WEIGHT], row)
        chances[each, WEIGHT] *= 1 - share
    for new in range(len(moves)):
        weight = 0.0
        for old in range(len(moves)):
            weight += chances[SETTLED, WEIGHT] * chances[SETTLED, TEMPER + old] * moves[old, new]
        _pour(gaussians, chances, new, SETTLED, weight, row)
        for old in range(len(moves)):
            chances[new, TEMPER + old] = old == new


@subroutine
def _shift(gaussian: Floats, work: Floats, level: float, size: float) -> None:
    """Rescale the infections, so that yesterday's expected count is near `level`."""
    expected = log_sum(gaussian, work[3], 1.0, work)[0] + gaussian[MEAN, RATIO]
    for variable in range(work.shape[1]):
        work[0, variable] = INFECTIONS <= variable < len(gaussian) - SPREAD
    stretch(gaussian, work[0], math.log(level + TRACE) - expected, size**2)


@subroutine
def _move(
    gaussian: Floats, chances: Doubles, work: Floats, rules: Rules, today: int, outside: float
) -> None:
    out_of_line()
    usual, row, turning, stepping, burstiness = rules.dynamics, work[0], 0.0, 0.0, 0.0
    for temper in range(len(rules.tempers)):
        turning += chances[TEMPER + temper] * rules.tempers[temper, 0]
        stepping += chances[TEMPER + temper] * rules.tempers[temper, 1]
        burstiness += chances[TEMPER + temper] * rules.tempers[temper, 2]
    _fade(gaussian, TREND, usual.trend_memory, (0.0, turning), row)
    mean, variance = plus(gaussian, _of(gaussian, LOG_RT, usual.rt_memory, row), row, TREND, 1.0)
    mean = clip(mean - stepping / 2, LEAST_LOG_RT, MOST_LOG_RT)
    assign(gaussian, LOG_RT, (mean, variance + stepping), row)

    pressure = log_sum(gaussian, work[2], outside, work)
    mean, variance = plus(gaussian, pressure, row, LOG_RT, 1.0)
    local = math.exp(mean)
    imported = usual.import_chance + usual.bursty_import_chance * burstiness
    imported *= (math.log(usual.largest_import) + 0.58) / (1 + math.exp(pressure[0]))
    share, excess = local / (local + imported), usual.shared_burstiness + 1 / (local + 1)
    noise = math.log1p(burstiness * excess + 1 / (local + imported + 0.1))
    combine(row, share, row, 0.0)
    assign(
        gaussian, today, (math.log(local + imported) - noise / 2, share**2 * variance + noise), row
    )


@subroutine
def _expose(gaussian: Floats, passing: Effect, lasting: Effect, row: Floats) -> None:
    if passing.size:
        _fade(gaussian, PASSING, passing.memory, (0.0, 1 - passing.memory**2), row)
    if lasting.mean or lasting.size:
        _fade(gaussian, LASTING, lasting.memory, (0.0, 1 - lasting.memory**2), row)
        mean, variance = plus(gaussian, _of(gaussian, RATIO, 1.0, row), row, LASTING, lasting.size)
        assign(gaussian, RATIO, (mean + lasting.mean, variance), row)


@subroutine
def _nearest(
    gaussian: Floats, spans: Floats, passing: Effect, count: float, work: Floats
) -> tuple[int, Term]:
    """The span that suits the count best, and ln(mean / (count + 1)) under it."""
    out_of_line()
    best, least, offset = 0, math.inf, passing.mean - math.log1p(count)
    for span in range(len(spans) if len(spans) > 1 else 0):
        miss = abs(log_sum(gaussian, spans[span], 1.0, work)[0] + gaussian[MEAN, RATIO] + offset)
        best, least = (span, miss) if miss < least else (best, least)
    term = plus(gaussian, log_sum(gaussian, spans[best], TRACE, work), work[0], RATIO, 1.0)
    mean, variance = plus(gaussian, term, work[0], PASSING, passing.size)
    return best, (mean + offset, max(variance, 1e-9))


@subroutine
def _weigh(
    gaussian: Floats,
    chances: Doubles,
    term: Term,
    covariances: Floats,
    table: Floats,
    moves: Doubles,
    before: Doubles,
) -> None:
    """The term's mean and variance after the report are found on a grid. The rest follow it."""
    out_of_line()
    (mean, variance), phases = term, chances[PHASE:JUMPINESS]
    for new in range(PHASES):
        before[new] = 0
        for old in range(PHASES):
            before[new] += phases[old] * moves[old, new]
    for new in range(PHASES):
        phases[new] = 0
    spread = math.sqrt(variance)
    points = int(clip(2 * _REACH * spread / _SPACING, _FEWEST_POINTS, _MOST_POINTS))
    gap, whole, total, first, second = 2 * _REACH / (points - 1), 0.0, 0.0, 0.0, 0.0
    for point in range(points):
        z, mass = point * gap - _REACH, 0.0
        height, node = exp(f32(-z * z / 2)), int(node_of(clip(f32(mean + spread * z), -80, 80)))
        for phase in range(PHASES):
            joint = height * before[phase] * table[phase, node]
            phases[phase] += joint
            mass += joint
        whole, total, first, second = (
            whole + height,
            total + mass,
            first + mass * z,
            second + mass * z * z,
        )
    for phase in range(PHASES):
        phases[phase] /= total
    chances[WEIGHT] *= total / whole
    moved = first / total
    left = max(second / total - moved**2, gap**2 / 12)
    stretch(gaussian, covariances, moved / spread, (left - 1) / variance)


@kernel
def draw(
    gaussians: Floats, chances: Doubles, variable: int, evens: Floats, share: float, out: Floats
) -> None:
    """Put exp(variable) in this share of `[block, lane]`. `evens` are uniform and normal points."""
    hypothesis, reached, spread, last = -1, 0.0, 0.0, len(gaussians) + ALL - 1
    for block in range(len(out)):
        logs = evens[2, block]
        for lane in range(LANES):
            while reached * out.size < block * LANES + lane + 0.5 and hypothesis < last:
                hypothesis += 1
                reached += chances[hypothesis, WEIGHT]
                spread = math.sqrt(max(gaussians[hypothesis, VARIANCE, variable], 0.0))
            logs[lane] = gaussians[hypothesis, MEAN, variable] + spread * evens[1, block, lane]
        for lane in vector_starts():
            is_drawn, own = load(evens[0, block], lane) < share, out[:, lane:]
            store(own, block, where(is_drawn, exp(load(logs, lane)), load(own, block)))
