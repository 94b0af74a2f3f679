"""Weights, weighted quantiles and resampling as a textbook gives them."""

import numpy as np

from rtscope.summary import LEVELS, Summary


def normalised(log_weights):
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(weights):
    return 1 / (weights**2).sum()


def ancestors_at(weights, positions):
    """The particles on which positions from 0 to 1 fall."""
    cumulative = np.cumsum(weights, dtype=np.float64)
    return np.searchsorted(cumulative / cumulative[-1], positions, side="right")


def quantiles(values, weights, levels=LEVELS):
    order = np.argsort(values)
    cumulative = np.cumsum(weights[order], dtype=np.float64)
    return values[order[np.searchsorted(cumulative / cumulative[-1], levels)]]


def summary(values, weights):
    return Summary(np.average(values, weights=weights), *quantiles(values, weights))
