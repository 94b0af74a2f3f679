"""The published filter in Chopin's `particles`. Reads a task as JSON, and prints its timing."""

import json
import sys
import time

import agent_model
import numpy as np
import particles
from particles.collectors import Moments


class Draws:
    def __init__(self):
        self.random = np.random.Generator(np.random.SFC64(1))

    def binomial(self, trials, chance):
        return self.random.binomial(trials.astype(np.int64), chance)

    def walk(self, values, spread, low, high):
        moved = values + spread * self.random.standard_normal(len(values))
        outside = np.flatnonzero((moved < low) | (moved > high))
        if len(outside):
            moved[outside] = self.walk(values[outside], spread, low, high)
        return moved

    def book(self, queue, shorter_stay, shorter, longer):
        due, size = np.array([*queue, queue[-1]]), len(shorter)
        places = (shorter_stay.astype(np.int64) - 1) * size + np.arange(size)
        due.ravel()[places] += shorter
        due.ravel()[places + size] += longer
        return list(due[:-1])


class State(dict):
    """Resampling indexes the state. Separate arrays spare a copy of it on the other days."""

    def __getitem__(self, key):
        if isinstance(key, str):
            return super().__getitem__(key)
        return State({name: values[key] for name, values in self.items()})


class Model(particles.FeynmanKac):
    def __init__(self, task):
        super().__init__(len(task["seen"]))
        self.task, self.settings, self.draws, self.resampled = task, task["settings"], Draws(), 0

    def M0(self, N):
        state = agent_model.first_state(
            self.settings, lambda low, high: self.draws.random.uniform(low, high, N)
        )
        for _ in range(self.settings["lead_days"]):
            state = self.M(0, state)
        return state

    def M(self, t, xp):
        return State(agent_model.next_day(xp, self.settings, self.draws))

    def logG(self, t, xp, x):
        return agent_model.log_likelihood(x, self.task["seen"][t], self.task["inverse_errors"][t])

    def time_to_resample(self, smc):
        is_overdue = smc.t - self.resampled >= self.settings["resample_after"]
        if is_due := is_overdue or super().time_to_resample(smc):
            self.resampled = smc.t
        return is_due


def run(task, size):
    np.random.seed(1)  # noqa: NPY002 (the library resamples with the global generator)
    smc = particles.SMC(
        fk=Model(task),
        N=size,
        resampling="multinomial",
        ESSrmin=task["settings"]["resample_below"],
        collect=[Moments(mom_func=lambda weights, state: weights @ state["contact"])],
    )
    smc.run()
    return smc.summaries.moments


def main():
    task = json.load(sys.stdin)
    run(task | {"seen": task["seen"][:20]}, 100)  # Compiles the library's resampling.
    started = time.perf_counter()
    contact = run(task, task["settings"]["particles"])
    print(json.dumps({"seconds": time.perf_counter() - started, "contact": contact}))


if __name__ == "__main__":
    main()
