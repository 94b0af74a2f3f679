"""The published filter in pypomp, on all particles at once and with its approximate binomial.

pypomp has no rule by Neff. It resamples on the ratio of the largest weight to the least, which is
set as high as float32 allows. Reads a task as JSON, and prints its timing, compilation excluded.
"""

import json
import sys
import time

import agent_model
import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pypomp
from pypomp.random import fast_binomial

_WIDEST_RATIO = 1e38


class Draws:
    def __init__(self, key):
        self._keys = iter(jax.random.split(key, 40))

    def uniform(self, low, high):
        return jax.random.uniform(next(self._keys), (), minval=low, maxval=high)

    def binomial(self, trials, chance):
        return fast_binomial(next(self._keys), trials, chance + 0 * trials)

    def walk(self, values, spread, low, high):
        bounds = (low - values) / spread, (high - values) / spread
        return values + spread * jax.random.truncated_normal(next(self._keys), *bounds)

    def book(self, queue, shorter_stay, shorter, longer):
        return [
            due + (shorter_stay == stay) * shorter + (shorter_stay + 1 == stay) * longer
            for stay, due in enumerate(queue, start=1)
        ]


def main():
    task = json.load(sys.stdin)
    settings, streams = task["settings"], agent_model.STREAMS
    scales = [f"per_{name}" for name in streams]

    def first_state(theta_, key, covars, t0):
        return agent_model.first_state(settings, Draws(key).uniform)

    def step(X_, theta_, key, covars, t, dt):
        return agent_model.next_day(X_, settings, Draws(key))

    def density(Y_, X_, theta_, covars, t):
        seen, inverse_errors = ([Y_[name] for name in names] for names in (streams, scales))
        return agent_model.log_likelihood(X_, seen, inverse_errors)

    table = np.hstack([task["seen"], task["inverse_errors"]])
    model = pypomp.Pomp(
        ys=pd.DataFrame(table, columns=[*streams, *scales], index=np.arange(float(len(table)))),
        theta=pypomp.PompParameters({"unused": 1.0}),
        statenames=agent_model.state_names(settings),
        t0=-float(settings["lead_days"]),
        rinit=first_state,
        rproc=pypomp.vectorized(step),
        dmeas=density,
        dt=1.0,
    )
    for seed in range(2):  # The first pass compiles.
        started = time.perf_counter()
        model.pfilter(
            J=settings["particles"],
            key=jax.random.key(seed),
            thresh=_WIDEST_RATIO,
            filter_mean=True,
        )
        contact = jnp.asarray(model.results_history[-1].filter_mean.values)[..., 0].ravel().tolist()
    print(json.dumps({"seconds": time.perf_counter() - started, "contact": contact}))


if __name__ == "__main__":
    main()
