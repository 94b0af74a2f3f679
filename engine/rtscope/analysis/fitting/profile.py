"""Profile likelihood: hold one quantity at each of several values, and maximise over the rest.

Each side of the estimate is walked outwards in doubling steps until the likelihood has fallen too
far, and the crossing is then narrowed down. Every search begins where the nearest good one ended,
since one that fails to reach its maximum would make the interval too narrow.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from rtscope.analysis.fitting.climb import Climbing, climb
from rtscope.analysis.fitting.results import TRACED, Fit, Profile, ProfilePoint, Start
from rtscope.analysis.fitting.schedule import Resources, side_by_side
from rtscope.models.secsdr.model import SecsdrModel
from rtscope.models.secsdr.parameters import LARGEST, R0, SMALLEST
from rtscope.models.secsdr.settings import FitSettings
from rtscope.progress import Progress, no_progress
from rtscope.sampling.streams import stream_key

_CHI_SQUARED_DROP = 1.9207  # Half the 95% point of chi-squared with one degree of freedom.
_POINTS_A_SIDE = 10
_FIRST_STEP, _FIRST_R0_STEP = 0.1, 0.025  # In the logarithm.
_FARTHEST = 3.2
_NARROW_ENOUGH = 0.92
_FEWEST_ITERATIONS = 10
_PROFILE_KEY = 0  # Starts are numbered from 1.


def profile(
    fit: Fit,
    name: str,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
    on_point: Callable[[tuple[ProfilePoint, ...]], None] | None = None,
) -> Profile:
    """The 95% interval of a parameter or of R0. `on_point` is shown the points found so far."""
    name = fit.settings.check_can_vary(name)
    points = [ProfilePoint(fit.best.values[name], fit.best.loglik, fit.best.loglik_se)]
    tasks = [partial(_walk_side, fit, name, direction) for direction in (-1, 1)]
    done, total = 0, 2 * _POINTS_A_SIDE * _passes_a_point(fit.settings)
    with closing(side_by_side(tasks, threads)) as reports:
        for report in reports:
            if isinstance(report, ProfilePoint):
                points.append(report)
                if on_point:
                    on_point(tuple(sorted(points)))
            else:
                done += report
                progress(done, total)
    return interval_from(name, points)


def interval_from(name: str, tried: Sequence[ProfilePoint]) -> Profile:
    """The outermost crossings of the threshold, which is lowered by the Monte Carlo error."""
    points = tuple({point.value: point for point in sorted(tried)}.values())  # The best of repeats.
    top = max(point.loglik for point in points)
    errors = [p.loglik_se for p in points if p.loglik >= top - 2 * _CHI_SQUARED_DROP]
    noise = float(np.median(np.nan_to_num(errors, nan=0.0, posinf=0.0)))
    threshold = top - _CHI_SQUARED_DROP - math.sqrt(2) * noise
    inside = [index for index, point in enumerate(points) if point.loglik >= threshold]

    def crossing(index: int, beyond: int) -> float | None:
        if not 0 <= beyond < len(points):
            return None
        # The root of the drop is linear in the value wherever the profile is quadratic.
        near, far = (math.sqrt(min(top - points[at].loglik, 1e300)) for at in (index, beyond))
        share = (math.sqrt(top - threshold) - near) / (far - near)
        return float(points[index].value * (points[beyond].value / points[index].value) ** share)

    low, high = crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)
    return Profile(name, points, threshold, low, high)


def _iterations(settings: FitSettings) -> int:
    return max(settings.iterations // 2, _FEWEST_ITERATIONS)


def _passes_a_point(settings: FitSettings) -> int:
    return _iterations(settings) + settings.passes


def _walk_side(
    fit: Fit, name: str, direction: int, resources: Resources
) -> Iterator[ProfilePoint | int]:
    """Yields each point, and the number of passes done or saved in between."""
    inside, reached, top = fit.best, 0.0, fit.best.loglik
    first_step = _FIRST_R0_STEP if name == R0 else _FIRST_STEP
    outside: float | None = None
    gains = 0
    for index in range(_POINTS_A_SIDE):
        is_narrow = outside is not None and gains < 2 and reached > _NARROW_ENOUGH * outside
        if is_narrow or reached >= _FARTHEST:
            yield (_POINTS_A_SIDE - index) * _passes_a_point(fit.settings)
            return
        if outside is None:
            offset = min(max(2 * reached, first_step), _FARTHEST)
        elif gains < 2:
            offset = (reached + outside) / 2
        else:  # Good points keep nearing the bad one, so its search may merely have failed.
            offset, outside, gains = outside, None, 0
        value = min(max(fit.best.values[name] * math.exp(direction * offset), SMALLEST), LARGEST)
        seed = stream_key(fit.settings.seed, _PROFILE_KEY, TRACED.index(name), direction + 1, index)
        found = yield from _counting(_maximise_at(fit, name, value, inside, seed, resources))
        # Fixed rates alone may exceed a held R0, which no parameters can then give.
        is_attained = math.isclose(found.values[name], value, rel_tol=1e-3)
        loglik = found.loglik if is_attained else -math.inf
        yield ProfilePoint(value, loglik, found.loglik_se)
        top = max(top, loglik)
        if loglik >= top - _CHI_SQUARED_DROP - math.sqrt(2) * np.nan_to_num(inside.loglik_se):
            inside, reached, gains = found, offset, 0 if outside is None else gains + 1
        else:
            outside, gains = offset, 0


def _maximise_at(
    fit: Fit, name: str, value: float, near: Start, seed: int, resources: Resources
) -> Generator[Climbing, None, Start]:
    if name == R0:
        model = SecsdrModel(fit.series, fit.settings, held_r0=value)
    else:
        model = SecsdrModel(fit.series, fit.settings.changed(**{name: value}))
    return climb(model, near.values, _iterations(fit.settings), 0, seed, resources)


def _counting(passes: Generator[Climbing, None, Start]) -> Generator[int, None, Start]:
    while True:
        try:
            next(passes)
        except StopIteration as end:
            found: Start = end.value
            return found
        yield 1
