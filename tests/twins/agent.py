"""The model and filter of Sun et al. (2022), one particle at a time, with exact draws.

It shares only the settings with the fast code. `due[particle, queue, k]` agents leave a
compartment in k days.
"""

import math
from collections import namedtuple

import numba
import numpy as np

from tests.twins import weights as plain

EXPOSED, ASYMPTOMATIC, PRESYMPTOMATIC, SYMPTOMATIC, RECOVERING, DYING = range(6)
PARTICLE = np.dtype(
    [(name, np.float64) for name in ("contact", "death_probability", "treatment_days")]
    + [(name, np.int64) for name in ("cases", "treated", "recovered", "deaths", "asymptomatic")]
)
STREAMS = ("cases", "treated", "recovered", "deaths")

Constants = namedtuple(
    "Constants",
    "symptomatic_share asymptomatic_infectivity quarantine_share latent_days asymptomatic_days "
    "presymptomatic_days symptomatic_days offspring contact_step contact_low contact_high "
    "death_step death_low death_high treatment_step treatment_low treatment_high",
)


@numba.njit
def seed_draws(seed):
    np.random.seed(seed)  # noqa: NPY002


@numba.njit
def binomial(trials, chance):
    return np.random.binomial(trials, min(chance, 1.0))  # noqa: NPY002


@numba.njit
def truncated_normal(centre, spread, low, high):
    if low == high:
        return low
    while True:
        value = np.random.normal(centre, spread)  # noqa: NPY002
        if low <= value <= high:
            return value


@numba.njit
def assign_stays(agents, probabilities, queue):
    """A multinomial draw."""
    left = 1.0
    for days, probability in enumerate(probabilities):
        if probability > 0:
            part = agents if probability > left - 1e-9 else binomial(agents, probability / left)
            queue[days] += part
            agents -= part
            left -= probability


@numba.njit
def infections(agents, factor, offspring):
    """Each agent infects j others with probability `factor * offspring[j]`, or else none."""
    infected, left = 0, 1.0
    for number in range(1, len(offspring)):
        probability = factor * offspring[number]
        if probability > 0:
            part = binomial(agents, probability / left)
            infected += number * part
            agents -= part
            left -= probability
    return infected


@numba.njit
def treat(agents, mean_stay, queue):
    shorter = math.floor(mean_stay)
    longer = binomial(agents, mean_stay - shorter)
    queue[shorter] += agents - longer
    queue[shorter + 1] += longer


@numba.njit
def live_one_day(p, due, c):
    p.contact = truncated_normal(p.contact, c.contact_step, c.contact_low, c.contact_high)
    p.death_probability = truncated_normal(
        p.death_probability, c.death_step, c.death_low, c.death_high
    )
    p.treatment_days = truncated_normal(
        p.treatment_days, c.treatment_step, c.treatment_low, c.treatment_high
    )
    for queue in range(len(due)):
        for days in range(due.shape[1] - 1):
            due[queue, days] = due[queue, days + 1]
        due[queue, -1] = 0

    will_ail = binomial(due[EXPOSED, 0], c.symptomatic_share)
    assign_stays(will_ail, c.presymptomatic_days, due[PRESYMPTOMATIC])
    assign_stays(due[EXPOSED, 0] - will_ail, c.asymptomatic_days, due[ASYMPTOMATIC])
    reported = binomial(due[PRESYMPTOMATIC, 0], 1 - c.quarantine_share)
    assign_stays(reported, c.symptomatic_days, due[SYMPTOMATIC])
    p.cases = due[SYMPTOMATIC, 0]
    dying = binomial(p.cases, p.death_probability)
    treat(dying, p.treatment_days, due[DYING])
    treat(p.cases - dying, p.treatment_days, due[RECOVERING])
    p.recovered += due[RECOVERING, 0]
    p.deaths += due[DYING, 0]
    p.treated += p.cases - due[RECOVERING, 0] - due[DYING, 0]

    p.asymptomatic = due[ASYMPTOMATIC, 1:].sum()
    infected = infections(due[PRESYMPTOMATIC, 1:].sum(), p.contact, c.offspring)
    infected += infections(p.asymptomatic, c.asymptomatic_infectivity * p.contact, c.offspring)
    due[EXPOSED, c.latent_days] = infected


@numba.njit
def advance(particles, due, constants):
    for index in range(len(particles)):
        live_one_day(particles[index], due[index], constants)


class Ensemble:
    """Particles on the day of the first infections."""

    def __init__(self, settings):
        values = (getattr(settings, name) for name in Constants._fields)
        self.constants = Constants(
            *(np.array(each) / sum(each) if isinstance(each, tuple) else each for each in values)
        )
        self.generator = random = np.random.default_rng(settings.seed)
        seed_draws(settings.seed)
        size = settings.particles
        self.particles = np.zeros(size, PARTICLE)
        self.particles["contact"] = random.uniform(
            settings.contact_low, settings.contact_high, size
        )
        self.particles["death_probability"] = random.uniform(
            settings.death_low, settings.death_high, size
        )
        self.particles["treatment_days"] = settings.treatment_start
        tables = [len(each) for each in self.constants if isinstance(each, np.ndarray)]
        longest = max(*tables, settings.latent_days + 1, math.floor(settings.treatment_high) + 2)
        self.due = np.zeros((size, 6, longest), dtype=np.int64)
        self.due[:, EXPOSED, settings.latent_days] = random.integers(
            settings.first_agents_low, settings.first_agents_high + 1, size
        )
        self.past_contact = [self.particles["contact"].copy()] * (settings.smoothing_lag + 1)

    def advance(self):
        advance(self.particles, self.due, self.constants)
        self.past_contact = [self.particles["contact"].copy(), *self.past_contact[:-1]]

    def resample(self, weights):
        copies = self.generator.multinomial(len(weights), weights)
        self.particles, self.due = self.particles.repeat(copies), self.due.repeat(copies, axis=0)
        self.past_contact = [contact.repeat(copies) for contact in self.past_contact]


def log_likelihood(particles, observations, day, settings):
    treated = observations.treated[day]
    change = abs(treated - observations.treated[day - 1]) if day else 0
    varying = settings.treated_error_share * treated
    varying += settings.treated_error_change * np.nan_to_num(change)
    errors = {
        "treated": math.sqrt(varying**2 + settings.treated_error_floor**2),
        "recovered": settings.recovered_error,
        "deaths": settings.deaths_error,
    }
    total = np.zeros(len(particles))
    for name, error in errors.items():
        seen = observations.stream(name)[day]
        if not math.isnan(seen):
            total -= (particles[name] - seen) ** 2 / (2 * error**2)
    return total


def filter_days(observations, settings):
    """Yields the ensemble, and its weights before and after each day's observation."""
    ensemble, size = Ensemble(settings), settings.particles
    for _ in range(settings.lead_days - 1):
        ensemble.advance()
    log_weights, waited = np.zeros(size), 0
    for day in range(len(observations)):
        ensemble.advance()
        before = plain.normalised(log_weights)
        log_weights += log_likelihood(ensemble.particles, observations, day, settings)
        after = plain.normalised(log_weights)
        yield ensemble, before, after
        waited += 1
        is_thin = plain.effective_size(after) < settings.resample_below * size
        if is_thin or waited == settings.resample_after:
            ensemble.resample(after)
            log_weights, waited = np.zeros(size), 0


def summarise(ensemble, before, after, settings, blind_days):
    """The same summaries as the fast filter gives each day."""
    particles, rt = ensemble.particles, settings.rt_scale
    lags = {"rt": 0, "informed": blind_days, "smoothed": settings.smoothing_lag}
    return {
        **{
            name: plain.summary(rt * ensemble.past_contact[lag], after)
            for name, lag in lags.items()
        },
        **{name: plain.summary(particles[name], after) for name in PARTICLE.names[1:]},
        **{f"{name}_forecast": plain.summary(particles[name], before) for name in STREAMS},
    }
