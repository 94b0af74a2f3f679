"""The published SECSDR model in pypomp, written in two ways.

The ordinary way gives the report's step for one particle, as pypomp's own example models do. The
tuned way is the fastest that we found: all particles at once, and one draw fewer. Both use pypomp's
approximate binomial, which is many times faster than JAX's own.

Reads a task as JSON on stdin, and prints timings as JSON. It runs as a process of its own, so that
JAX's threads do not disturb the other timings.
"""

import json
import sys
import time

import jax
import jax.numpy as jnp
import pandas as pd
import pypomp
from pypomp.random import fast_binomial as draw


def make_step(is_tuned):
    def step(X_, theta_, key, covars, t, dt):
        def chance(rate):
            return -jnp.expm1(-rate * dt)

        keys = jax.random.split(key, 6)
        carriers, sick = X_["Ca"], X_["Sy"]
        exposure = chance(theta_["beta1"] * carriers + theta_["beta2"] * sick)
        if is_tuned:
            infected = draw(keys[0], X_["S"], exposure * chance(theta_["mu_eca"]))
        else:
            infected = draw(keys[0], draw(keys[5], X_["S"], exposure), chance(theta_["mu_eca"]))
        cleared = draw(keys[1], carriers, chance(theta_["mu_car"]))
        fallen_ill = draw(keys[2], carriers - cleared, chance(theta_["mu_casy"]))
        recovered = draw(keys[3], sick, chance(theta_["mu_syr"]))
        diagnosed = draw(keys[4], sick - recovered, chance(theta_["mu_sydi"]))
        return {
            "S": X_["S"] - infected,
            "Ca": carriers + infected - cleared - fallen_ill,
            "Sy": sick + fallen_ill - recovered - diagnosed,
            "Di": diagnosed,
        }

    return pypomp.vectorized(step) if is_tuned else step


def density(Y_, X_, theta_, covars, t):
    return jax.scipy.stats.norm.logpdf(Y_["cases"], X_["Di"], theta_["rho"] * X_["Di"] + 1e-10)


def to_logs(theta):
    return {name: jnp.log(value) for name, value in theta.items()}


def from_logs(theta):
    return {name: jnp.exp(value) for name, value in theta.items()}


def fastest(work, repeats):
    work(0)  # Compiles.
    times = []
    for seed in range(1, repeats + 1):
        started = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - started)
    return min(times)


def main():
    task = json.load(sys.stdin)
    values, particles = task["parameters"], task["particles"]

    def first_state(theta_, key, covars, t0):
        return {**task["first_state"], "Di": 0.0}

    model = pypomp.Pomp(
        ys=pd.DataFrame({"cases": task["counts"]}, index=pd.RangeIndex(len(task["counts"])) + 1.0),
        theta=pypomp.PompParameters(values),
        statenames=["S", "Ca", "Sy", "Di"],
        t0=0.0,
        rinit=first_state,
        rproc=make_step(task["is_tuned"]),
        dmeas=density,
        par_trans=pypomp.ParTrans(to_logs, from_logs),
        nstep=12,
    )
    logliks = []

    def one_pass(seed):
        model.pfilter(J=particles, key=jax.random.key(seed))
        logliks.append(float(model.results_history[-1].logLiks.mean()))

    def one_iteration(seed):
        walk = pypomp.RWSigma(dict.fromkeys(values, 0.02)).geometric_cooling(0.5)
        origin = pypomp.PompParameters(values)
        model.mif(J=particles, M=1, rw_sd=walk, key=jax.random.key(seed), theta=origin)

    seconds = {
        "pass": fastest(one_pass, task["repeats"]),
        "iteration": fastest(one_iteration, task["repeats"]),
    }
    print(json.dumps({**seconds, "loglik": sum(logliks) / len(logliks)}))


if __name__ == "__main__":
    main()
