"""The smoother's day in plain NumPy, with whole covariance matrices, for reports of one span."""

import copy
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from rtscope.rt.adaptive.observing.count_kernels import NODES
from rtscope.rt.adaptive.plan import TRACE
from rtscope.rt.adaptive.smoothing.plan import (
    EVENTS,
    INFECTIONS,
    LASTING,
    LOG_RT,
    PASSING,
    PENDING,
    RATIO,
    TREND,
)

NOBODY = 1e-3


@dataclass
class Hypothesis:
    weight: float
    mean: np.ndarray
    covariance: np.ndarray
    phases: np.ndarray
    jumpiness: np.ndarray
    tempers: np.ndarray

    def weighing(self, weight):
        other = copy.deepcopy(self)
        other.weight = weight
        return other

    def unit(self, variable):
        return np.eye(len(self.mean))[variable]

    def variance(self, slopes):
        return slopes @ self.covariance @ slopes

    def set(self, variable, mean, slopes, noise=0.0):
        """It becomes a linear function of all variables, plus noise."""
        change = np.eye(len(self.mean))
        change[variable], self.mean[variable] = slopes, mean
        self.covariance = change @ self.covariance @ change.T
        self.covariance[variable, variable] += noise

    def fade(self, variable, kept, noise, drift=0.0):
        self.set(variable, kept * self.mean[variable] + drift, kept * self.unit(variable), noise)

    def log_sum(self, weights, added):
        """The mean and slopes of ln(added + Σ weight exp(variable))."""
        parts = weights * np.exp(self.mean + self.covariance.diagonal() / 2)
        slopes = parts / (added + parts.sum())
        return np.log(added + parts.sum()) - self.variance(slopes) / 2, slopes


def mixture(parts):
    total = sum(each.weight for each in parts)

    def average(values):
        return sum(each.weight * values(each) for each in parts) / (total or 1)

    mean = average(lambda each: each.mean)
    covariance = average(
        lambda each: each.covariance + np.outer(each.mean - mean, each.mean - mean)
    )
    chances = (average(attrgetter(name)) for name in ("phases", "jumpiness", "tempers"))
    return Hypothesis(total, mean, covariance, *chances)


class Smoother:
    def __init__(self, hypotheses, rules, memory):
        self.hypotheses, self.rules, self.memory = hypotheses, rules, memory

    def on_infections(self, weights, latest):
        placed = np.zeros(len(self.hypotheses[0].mean))
        placed[INFECTIONS + (latest - np.arange(len(weights))) % self.memory] = weights
        return placed

    def follow(self, step, generation, outside, today):
        infectious = self.on_infections(generation[1:], step - 1)
        self.branch(step, infectious, outside + NOBODY, today.shift)
        for each in self.hypotheses:
            if each.weight:
                self.move(each, step, infectious, outside + NOBODY)
                self.report(each, step, today)
        total = sum(each.weight for each in self.hypotheses)
        for each in self.hypotheses:
            each.weight /= total
        return np.log(total)

    def branch(self, step, infectious, outside, shift):
        rules, usual, held = self.rules, self.rules.dynamics, self.hypotheses
        whole, tempers = mixture([each for each in held if each.weight > 1e-5]), len(rules.tempers)
        centre, slopes = whole.log_sum(infectious, outside)
        fifths = centre + np.sqrt(whole.variance(slopes)) * np.array([-1.28, -0.52, 0, 0.52, 1.28])
        fresh = usual.fresh_chance + np.mean(usual.quiet_fresh_chance / (1 + np.exp(2 * fifths)))
        for each in held:
            if each.weight:
                each.weight *= self.learn(each, 1 - fresh - shift.chance - rules.jump_chances)
        age, young = step // rules.jump_days, len(held) - tempers - rules.old_ages
        newest, oldest = tempers + age * EVENTS % young, tempers + young + age % rules.old_ages
        if step % rules.jump_days == 0:
            self.settle(held[oldest], np.eye(tempers))
            held[oldest] = mixture(held[newest : newest + EVENTS])
            held[newest : newest + EVENTS] = [whole.weighing(0.0)] * EVENTS
        calm = mixture(held[:tempers])
        held[:tempers] = [
            each.weighing(each.weight * (1 - rules.redrawn)) for each in held[:tempers]
        ]
        self.settle(calm.weighing(calm.weight * rules.redrawn), rules.redraws)

        leaping, heirs = usual.leap_share * rules.jump_chances, []
        for chances in (rules.jump_chances - leaping, leaping, fresh, shift.chance):
            heirs.append(whole.weighing(0.0))
            heirs[-1].weight = self.learn(heirs[-1], chances)
        sizes = (usual.jump_size, usual.leap_size, usual.fresh_size)
        for heir, size, kept in zip(heirs, sizes, (1, 1, 0), strict=False):
            heir.fade(LOG_RT, kept, size**2, -kept * size**2 / 2)
            heir.fade(TREND, 0, 0)
        expected = (
            whole.log_sum(self.on_infections(rules.delay, step - 1), 1)[0] + whole.mean[RATIO]
        )
        ring = self.on_infections(np.ones(self.memory), 0)
        heirs[-1].mean += ring * (np.log(shift.level + TRACE) - expected)
        heirs[-1].covariance += rules.shift_size**2 * np.outer(ring, ring)
        for at, heir in enumerate(heirs, newest):
            held[at] = mixture([held[at], heir])

    def learn(self, each, chances):
        """From an event that has these chances at each rate of jumping."""
        change = self.rules.dynamics.jump_chance.change_chance
        joint = chances * ((1 - change) * each.jumpiness + change / len(each.jumpiness))
        each.jumpiness = joint / (joint.sum() or 1)
        return joint.sum()

    def settle(self, source, moves):
        for at, share in enumerate(source.tempers @ moves if source.weight else []):
            merged = mixture([self.hypotheses[at], source.weighing(source.weight * share)])
            merged.tempers, self.hypotheses[at] = np.eye(len(moves))[at], merged

    def move(self, each, step, infectious, outside):
        rules, usual = self.rules, self.rules.dynamics
        turning, stepping, burstiness = each.tempers @ rules.tempers
        each.fade(TREND, usual.trend_memory, turning)
        slopes = usual.rt_memory * each.unit(LOG_RT) + each.unit(TREND)
        each.set(LOG_RT, slopes @ each.mean - stepping / 2, slopes, stepping)
        past_rt = INFECTIONS + self.memory + step % rules.rt_days
        each.set(past_rt, each.mean[LOG_RT], each.unit(LOG_RT))

        pressure, slopes = each.log_sum(infectious, outside)
        local = np.exp(pressure + each.mean[LOG_RT])
        imported = usual.import_chance + usual.bursty_import_chance * burstiness
        imported *= (np.log(usual.largest_import) + 0.58) / (1 + np.exp(pressure))
        bursts = burstiness * (usual.shared_burstiness + 1 / (local + 1))
        noise = np.log1p(bursts + 1 / (local + imported + 0.1))
        slopes = (slopes + each.unit(LOG_RT)) * local / (local + imported)
        today = INFECTIONS + step % self.memory
        each.set(today, np.log(local + imported) - noise / 2, slopes, noise)

    def report(self, each, step, today):
        weights = today.weekday * self.on_infections(self.rules.delay, step)
        each.set(PENDING, *each.log_sum(weights + today.carried * each.unit(PENDING), NOBODY**2))
        passing, lasting = today.passing, today.lasting
        if passing.size:
            each.fade(PASSING, passing.memory, 1 - passing.memory**2)
        if lasting.size:
            each.fade(LASTING, lasting.memory, 1 - lasting.memory**2)
        slopes = each.unit(RATIO) + lasting.size * each.unit(LASTING)
        each.set(RATIO, slopes @ each.mean + lasting.mean, slopes)
        for (own, late), table in zip(today.shares, today.tables, strict=True):
            weights = own * self.on_infections(today.covered, step) + late * each.unit(PENDING)
            centre, slopes = each.log_sum(weights, TRACE)
            effects = each.unit(RATIO) + passing.size * each.unit(PASSING)
            centre += effects @ each.mean + passing.mean - np.log1p(today.cases)
            _weigh(each, centre, slopes + effects, table, today.moves)


def _weigh(each, centre, slopes, table, moves):
    spread, z = np.sqrt(each.variance(slopes)), np.linspace(-6, 6, 2001)
    x = centre + spread * z
    nodes = (NODES / 2 * (1 + x / (np.abs(x) + 0.25))).astype(int)
    prior = np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    joint = (each.phases @ moves)[:, None] * table[:, nodes] * prior
    each.weight, each.phases = each.weight * joint.sum(), joint.sum(axis=1) / joint.sum()
    moved = np.average(z, weights=joint.sum(axis=0))
    left = np.average((z - moved) ** 2, weights=joint.sum(axis=0))
    gain = each.covariance @ slopes / spread
    each.mean = each.mean + gain * moved
    each.covariance = each.covariance + (left - 1) * np.outer(gain, gain)
