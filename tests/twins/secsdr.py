"""The SECSDR model as its report states it: six exact binomials a step, in float64."""

import numpy as np
from scipy import special, stats

STEP = 1 / 12


def first_state(settings, particles):
    counts = (settings.population, settings.initial_carriers, settings.initial_symptomatic)
    return np.tile(np.array(counts, dtype=np.int64)[:, None], particles)


def run_day(state, values, generator):
    """The new state, the day's diagnoses, and those of its last step."""

    def draw(people, rate):
        return generator.binomial(people, -np.expm1(-rate * STEP))

    susceptible, carriers, sick = state
    today = 0
    for _ in range(12):
        exposed = draw(susceptible, values["beta1"] * carriers + values["beta2"] * sick)
        infected = draw(exposed, values["mu_eca"])
        cleared = draw(carriers, values["mu_car"])
        fallen_ill = draw(carriers - cleared, values["mu_casy"])
        recovered = draw(sick, values["mu_syr"])
        diagnosed = draw(sick - recovered, values["mu_sydi"])
        susceptible = susceptible - infected
        carriers = carriers + infected - cleared - fallen_ill
        sick = sick + fallen_ill - recovered - diagnosed
        today = today + diagnosed
    return np.array([susceptible, carriers, sick]), today, diagnosed


def published_score(count, diagnosed, rho):
    return stats.norm.logpdf(count, diagnosed, rho * diagnosed + 1e-10)


def report_score(count, due, rho):
    """The log probability of a report, given that one was made."""
    size = rho**-2.0
    return stats.nbinom.logpmf(count, size, size / (size + due + 0.1))


def loglik(series, settings, values, particles, seed):
    """A bootstrap filter. Whether a report is missed is drawn blindly, before it is seen."""
    generator = np.random.default_rng(seed)
    state, due, total = first_state(settings, particles), np.zeros(particles), 0.0
    period = 0
    for count, continues in zip(series.counts, series.continues, strict=True):
        state, today, last = run_day(state, values, generator)
        period = period * continues + today
        if np.isnan(count):
            continue
        if settings.is_published:
            scores = published_score(count, last, values["rho"])
        else:
            due = due + period
            is_missed = generator.random(particles) < series.no_report_chance
            if_missed = 0.0 if count == 0 else -np.inf
            scores = np.where(is_missed, if_missed, report_score(count, due, values["rho"]))
            due = due * is_missed * (generator.random(particles) < settings.late_report_chance)
        total += special.logsumexp(scores) - np.log(particles)
        chosen = generator.choice(particles, particles, p=special.softmax(scores))
        state, due = state[:, chosen], due[chosen]
    return total


def follow_one_case(values, population, cases, seed):
    """Mean infections, and days as a carrier, of cases in a wholly susceptible population."""
    generator = np.random.default_rng(seed)
    infects = -np.expm1(-values["mu_eca"] * STEP)
    carriers, sick, infections, carrier_days = cases, 0, 0, 0.0
    while carriers + sick:
        hazard = (values["beta1"] * carriers + values["beta2"] * sick) * STEP
        infections += generator.poisson(population * hazard * infects)
        carrier_days += carriers * STEP
        stays = {name: np.exp(-rate * STEP) for name, rate in values.items()}
        carriers = generator.binomial(carriers, stays["mu_car"])
        fallen_ill = generator.binomial(carriers, 1 - stays["mu_casy"])
        sick = generator.binomial(sick, stays["mu_syr"] * stays["mu_sydi"]) + fallen_ill
        carriers -= fallen_ill
    return infections / cases, carrier_days / cases
