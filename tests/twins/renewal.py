"""The renewal model in plain NumPy, with whole histories and no rings."""

import numpy as np
from scipy import stats


class Ensemble:
    """`infections[day, particle]` runs from the oldest day to the latest."""

    def __init__(self, random, rules, infections, log_rt, trend, habits):
        self.random, self.rules = random, rules
        self.infections, self.log_rt, self.trend, self.habits = infections, log_rt, trend, habits

    def convolve(self, weights):
        return weights @ self.infections[::-1][: len(weights)]

    def advance(self, generation_time):
        random, rules, count = self.random, self.rules, len(self.log_rt)
        pressure = self.convolve(generation_time[1:])
        for name, values in self.habits.items():
            least, most, chance = getattr(rules, name)
            drawn = stats.loguniform(least, most).rvs(count, random_state=random)
            self.habits[name] = np.where(random.random(count) < chance, drawn, values)

        event = random.random(count)
        is_fresh = event < rules.fresh_chance + rules.quiet_fresh_chance / (1 + pressure**2)
        leaps, jumps = event > 1 - rules.leap_chance, event > 1 - rules.jump_chance
        size = np.select(
            [leaps, jumps], [rules.leap_size, rules.jump_size], self.habits["step_size"]
        )
        trend = random.normal(rules.trend_memory * self.trend, self.habits["turn_size"])
        moved = random.normal(rules.rt_memory * self.log_rt + trend - size**2 / 2, size)
        moved = np.where(is_fresh, random.normal(0, 0.55, count), moved)
        self.log_rt = moved.clip(np.log(0.02), np.log(40))
        self.trend = np.where(is_fresh | jumps, 0, trend)

        mean, burstiness = np.exp(self.log_rt) * pressure, self.habits["burstiness"]
        variance = np.log1p(burstiness * (rules.shared_burstiness + 1 / (mean + 1)))
        local = random.poisson(mean * random.lognormal(-variance / 2, np.sqrt(variance)))
        chance = (rules.import_chance + rules.bursty_import_chance * burstiness) / (1 + pressure)
        imported = np.minimum(np.floor(chance / random.random(count)), 50)
        self.infections = np.vstack([self.infections, local + imported])


def log_likelihood(cases, means_and_excesses, shares, floor):
    """A floor plus negative binomials, each with a mean and a relative variance beyond Poisson."""
    masses = [
        share * stats.nbinom(1 / excess, 1 / (1 + mean * excess)).pmf(cases)
        for share, (mean, excess) in zip(shares, means_and_excesses, strict=True)
    ]
    return np.log(floor + np.sum(masses, axis=0))
