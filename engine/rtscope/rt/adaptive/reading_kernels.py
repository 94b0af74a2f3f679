"""Carrying a sample's Rt past the particles' front."""

from rtscope.rt.adaptive.kernels import LEAST_LOG_RT, MOST_LOG_RT, fair_step
from rtscope.sampling.blocks import Doubles, Floats
from rtscope.sampling.functions import clip, exp, log
from rtscope.sampling.intrinsics import f32, sqrt, where
from rtscope.sampling.jit import kernel
from rtscope.sampling.vectors import load, store, vector_starts

# EARLIER is Rt some days before the FRONT. From WANTED on is Rt on each day, up to the front.
TREND, TURN_SIZE, STEP_SIZE, JUMP_CHANCE, EARLIER, FRONT, WANTED = range(7)


@kernel
def project(values: Floats, draws: Floats, reach: Doubles) -> None:
    """Turn a row from WANTED on into Rt as reported, for each row of `reach`.

    `draws` has the power to raise Rt to, a uniform and a normal draw; days share them, so a fan is
    smooth. A row of `reach` carries Rt on in one draw. It holds the multiples of the trend and of
    the squared size of a turn, the days, the daily chance of a fresh start, the variance of a jump,
    and the share of the recent change that is undone.
    """
    for row in range(len(reach)):
        carry, turns, days = reach[row, 0], reach[row, 1], reach[row, 2]
        fresh, jump_variance, undone = reach[row, 3], reach[row, 4], reach[row, 5]
        for index in range(len(values)):
            for lane in vector_starts():
                own, drawn = values[index, :, lane:], draws[index, :, lane:]
                log_rt = log(load(own, WANTED + row))
                if days > 0:
                    doubt = undone * log(load(own, FRONT) / load(own, EARLIER))
                    turn, step = load(own, TURN_SIZE), load(own, STEP_SIZE)
                    jumps = load(drawn, 1) < days * (load(own, JUMP_CHANCE) + fresh)
                    variance = doubt * doubt + turns * turn * turn + days * step * step
                    size = sqrt(where(jumps, variance + jump_variance, variance))
                    log_rt += carry * load(own, TREND) + fair_step(size, load(drawn, 2)) - doubt
                powered = clip(load(drawn, 0) * log_rt, f32(LEAST_LOG_RT), f32(MOST_LOG_RT))
                store(own, WANTED + row, exp(powered))
