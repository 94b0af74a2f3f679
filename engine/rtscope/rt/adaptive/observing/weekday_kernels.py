"""The weekday effects of a few weeks of reports."""

import math

from rtscope.rt.adaptive.assumptions import Week
from rtscope.rt.adaptive.plan import WEEK
from rtscope.sampling.blocks import Doubles
from rtscope.sampling.intrinsics import out_of_line
from rtscope.sampling.jit import kernel, subroutine

WORK_ROWS = 6
_HALF = WEEK // 2


@kernel
def find_effects(
    singles: Doubles, daily: Doubles, rules: Week, work: Doubles, out: Doubles
) -> None:
    """`singles` are the reports of one day, and `daily` all cases a day. Both may have blanks.

    `out` has the factors and relative variances of the next seven days, unless nothing is learnt.
    """
    days, baseline, ratios, ordered = len(daily), work[0], work[1], work[2]
    medians, means, errors, used = work[3], work[4], work[5], 0
    _centre(daily, baseline)
    for day in range(days):
        is_used = singles[day] >= 0 and baseline[day] > 1e-6
        ratios[day] = singles[day] / baseline[day] if is_used else -1.0
    for weekday in range(WEEK):
        count = 0
        for day in range((days + weekday) % WEEK, days, WEEK):
            count += _insert(ordered, count, ratios[day])
        medians[weekday] = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else -1.0
    for day in range(days):
        if ratios[day] >= 0:
            used += _insert(ordered, used, abs(ratios[day] - medians[(day - days) % WEEK]))
    if not used:
        return
    typical = 1.5 * ordered[used * 6 // 10]

    seen, between, scatter, variance_sum, error_sum = 0, 0.0, 0.0, 0.0, 0.0
    for weekday in range(WEEK):
        median, total, weighted, squares = medians[weekday], 0.0, 0.0, 0.0
        if median < 0:
            continue
        own = range((days + weekday) % WEEK, days, WEEK)
        for day in own:
            if ratios[day] >= 0:
                spread = typical**2 + 1 / baseline[day]  # The second is from counting alone.
                # A dump or a holiday is pulled in to the edge of what its weekday usually does.
                reach = 2.5 * math.sqrt(spread * max(median, 0.5))
                ratios[day] = min(max(ratios[day], median - reach), median + reach)
                weight = rules.memory ** ((days - 1 - day) // WEEK) / (spread + 0.01)
                total, weighted = total + weight, weighted + weight * ratios[day]
                squares, variance_sum = (
                    squares + weight**2 * (spread + 0.01),
                    variance_sum + spread + 0.01,
                )
        total = max(total, 1e-12)
        means[weekday], errors[weekday] = weighted / total, squares / total**2
        seen, between, error_sum = (
            seen + 1,
            between + (means[weekday] - 1) ** 2,
            error_sum + errors[weekday],
        )
        for day in own:
            if ratios[day] >= 0:
                scatter += (ratios[day] - means[weekday]) ** 2 / (
                    typical**2 + 0.01 + 1 / baseline[day]
                )
    between /= max(seen - 1, 1)

    # With one week, scatter may as well be noise as weekday; later weeks tell them apart.
    scale = (scatter + between * used / variance_sum) / (used - seen + 2)
    signal = max(between - scale * error_sum / seen - 1e-9, 0.1 * between, 1e-6)
    left, whole = float(WEEK), 0.0
    for weekday in range(WEEK):
        if medians[weekday] >= 0:
            error, effect = scale * errors[weekday] + 1e-9, means[weekday] - 1
            trust = signal / (signal + error)
            left, factor = left - 1 - trust * effect, max(1 + trust * effect, rules.least_factor)
            out[0, weekday], out[1, weekday] = (
                factor,
                trust * error + ((1 - trust) * effect / factor) ** 2,
            )
    for weekday in range(WEEK):
        if medians[weekday] < 0:
            out[0, weekday] = max(left / (WEEK - seen), rules.least_factor)
        whole += out[0, weekday]
    for weekday in range(WEEK):
        out[0, weekday] *= WEEK / whole


@subroutine
def _centre(daily: Doubles, out: Doubles) -> None:
    """Centred 7-day means, carried along their growth to the three days at each end."""
    first, last = _HALF, len(daily) - 1 - _HALF
    for day in range(first, last + 1):
        total, known = 0.0, 0
        for value in daily[day - _HALF : day + _HALF + 1]:
            if value >= 0:
                total, known = total + value, known + 1
        out[day] = total / max(known, 1)
    span = min(last - first, WEEK)
    for end, way in ((first, -1), (last, 1)):
        growth = (out[end] + 1) / (out[end - way * span] + 1)
        for beyond in range(1, _HALF + 1):
            out[end + way * beyond] = out[end] * growth ** (beyond / max(span, 1))


@subroutine
def _insert(ordered: Doubles, count: int, value: float) -> int:
    """Among the first `count`, unless it is negative. Returns how many were added."""
    out_of_line()
    if value < 0:
        return 0
    while count and ordered[count - 1] > value:
        ordered[count] = ordered[count - 1]
        count -= 1
    ordered[count] = value
    return 1
