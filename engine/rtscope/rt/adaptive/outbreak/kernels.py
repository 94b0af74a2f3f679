"""What a population and superspreading add to a day of the renewal model."""

from rtscope.rt.adaptive.plan import REFERENCE, SUSCEPTIBLE
from rtscope.sampling.blocks import LANES, Floats
from rtscope.sampling.functions import exp, hazard_to_chance, log, normal_quantile
from rtscope.sampling.intrinsics import larger, smaller, sqrt, where
from rtscope.sampling.jit import subroutine
from rtscope.sampling.streams import FEW_STREAMS, next_uniform
from rtscope.sampling.vectors import load, store, vector_starts


@subroutine
def meet_susceptible(people: Floats, pressure: Floats, rt: Floats, means: Floats) -> None:
    """Scale Rt by the share still susceptible, and give the infections to be expected of it."""
    for lane in vector_starts():
        left, each = load(people[SUSCEPTIBLE], lane), load(rt, lane) / load(people[REFERENCE], lane)
        chance = hazard_to_chance(smaller(each * load(pressure, lane), 30))
        store(means, lane, smaller(load(means, lane), left * chance))
        store(rt, lane, each * larger(left, 0.1))


@subroutine
def draw_infectiousness(
    streams: Floats, infections: Floats, dispersion: float, out: Floats
) -> None:
    """Each person's is gamma with mean 1 and shape `dispersion`; 0 makes all alike.

    A gamma of shape a is one of shape a + 1, where Wilson and Hilferty's cube is close, times a
    uniform to the power 1 / a.
    """
    if dispersion == 0:
        for lane in range(LANES):
            out[lane] = infections[lane]
        return
    for lane in vector_starts():
        people, source = load(infections, lane), streams[:, lane % FEW_STREAMS :]
        shape = larger(people * dispersion, 1e-6)
        ninth = (1 / 9) / (shape + 1)
        root = larger(1 - ninth + sqrt(ninth) * normal_quantile(next_uniform(source)), 0)
        shrunk = exp(larger(log(next_uniform(source)) / shape, -30))
        drawn = (shape + 1) * root * root * root * shrunk * (1 / dispersion)
        store(out, lane, where(people > 0, drawn, 0))
