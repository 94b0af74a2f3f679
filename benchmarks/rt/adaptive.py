"""The adaptive method on two years of daily data, at its default size."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import seconds
from rtscope.data.observations import Observations
from rtscope.filtering.resampling import Handover
from rtscope.rt.adaptive.kernels import advance
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.plan import Day
from rtscope.rt.adaptive.settings import AdaptiveSettings
from rtscope.rt.estimator import Estimator, estimate
from rtscope.rt.forecasting.forecast import forecast
from rtscope.rt.methods import make_settings
from rtscope.sampling.blocks import LANES, aligned_zeros
from rtscope.sampling.workers import Workers
from validation.harness import Figure
from validation.rt.generator import FAMILIES, Family

_DAYS = 730


def measure() -> Iterator[Figure]:
    cases = Family(FAMILIES["waves"].shape, _DAYS).draw(np.random.default_rng(1)).cases
    admitted = np.cumsum(cases)
    left = np.pad(admitted, (10, 0))[:_DAYS]
    deaths = np.floor(0.01 * left)
    only_cases = Observations.daily("2021-01-01", cases)
    every_stream = Observations.daily(
        "2021-01-01", cases, treated=admitted - left, recovered=left - deaths, deaths=deaths
    )
    run = estimate(every_stream)  # This also compiles the kernels.
    yield Figure("Two years of cases", seconds(lambda: estimate(only_cases)), "s", at_most=3)
    yield Figure("With T, R and D", seconds(lambda: estimate(every_stream)), "s", at_most=3)
    yield Figure("The same on one thread", seconds(lambda: estimate(every_stream, threads=1)), "s")
    floor, whole = _draws_alone(only_cases), seconds(lambda: estimate(only_cases, threads=1))
    title = "Cases on one thread, against their draws and convolutions alone"
    yield Figure(title, whole / floor, "x", detail=f"{whole:.2f} s against {floor:.3f} s")
    preview = make_settings(particles=2000)
    yield Figure(
        "The same with 2,000 particles",
        seconds(lambda: estimate(every_stream, preview, threads=1)),
        "s",
    )
    usual = seconds(lambda: estimate(only_cases))
    longer = Observations.daily("2001-01-01", np.tile(np.append(cases, cases[::-1]), 5))
    for name, data, particles in (("days", longer, 20_000), ("particles", only_cases, 200_000)):
        taken = seconds(partial(estimate, data, make_settings(particles=particles)))
        yield Figure(f"Ten times the {name}: time", taken / usual, "x", at_most=11)
    peaks = [
        _peak_bytes(partial(estimate, data, make_settings(particles=particles)))
        for data, particles in ((only_cases, 2000), (longer, 2000), (only_cases, 20_000))
    ]
    for name, peak in zip(("days", "particles"), peaks[1:], strict=True):
        yield Figure(f"Ten times the {name}: memory", peak / peaks[0], "x", at_most=10)
    yield Figure("A 28-day forecast", seconds(lambda: forecast(run, 28)), "s")


def _draws_alone(data: Observations) -> float:
    """The seconds that moving the particles takes in a run, from their state on every 20th day."""
    settings, costs = AdaptiveSettings(), []
    delay, generation = settings.delay_distribution(), settings.generation_distribution()
    layout, estimator = Layout(settings, [delay]), Estimator(data, settings, threads=1)
    sums = np.array([layout.take(1)]), layout.from_front(delay)[None]
    for step, _ in enumerate(estimator):
        if step % 20 == 0:
            state, day = estimator.checkpoint().arrays["state"], Day(step, *sums, generation)
            held = aligned_zeros(*state.shape)
            held[...], scores = state, np.empty(len(state) * LANES)
            move = (Handover(), layout.plan, settings.assumptions.dynamics, day, step, scores)
            costs.append(seconds(partial(Workers(1).run, advance, held, *move), repeats=5))
    return float(np.mean(costs)) * len(data)


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
