"""Weekday effects in plain NumPy."""

import numpy as np

from rtscope.rt.adaptive.observing.weekdays import Weekdays
from rtscope.rt.periods import spread_over_periods

WEEK = 7


def learn_weekdays(cases, case_days, rules):
    """The effects for the week that follows these reports."""
    cases, case_days = cases[-rules.weeks * WEEK :], case_days[-rules.weeks * WEEK :]
    is_single = (case_days == 1) & (cases >= 0)
    if len(cases) < WEEK or not is_single.any():
        return Weekdays(np.ones(WEEK), np.full(WEEK, rules.unseen_variance))
    baseline = _baseline(spread_over_periods(cases, case_days))
    is_used = is_single & (baseline > 1e-6)
    baseline = np.where(is_used, baseline, 1.0)
    ratios = _by_week(np.where(is_used, cases / baseline, np.nan), np.nan, rules.weeks)
    counting = _by_week(1 / baseline, 1.0, rules.weeks)  # A ratio's variance from counting alone.
    is_used = np.isfinite(ratios)
    is_seen = is_used.any(axis=0)
    if not is_seen.any():
        return Weekdays(np.ones(WEEK), np.full(WEEK, rules.unseen_variance))

    # A dump or a holiday is pulled in to the edge of what its weekday usually does.
    medians = _medians(ratios)
    misses = np.abs(ratios - medians)[is_used]
    typical = 1.5 * np.sort(misses)[len(misses) * 6 // 10]
    reach = 2.5 * np.sqrt((typical**2 + counting) * np.maximum(medians, 0.5))
    ratios = np.where(is_used, np.clip(ratios, medians - reach, medians + reach), 0.0)

    variances = typical**2 + 0.01 + counting
    weights = is_used * rules.memory ** np.arange(rules.weeks)[::-1, None] / variances
    totals = np.maximum(weights.sum(axis=0), 1e-12)
    means = (weights * ratios).sum(axis=0) / totals
    effects = np.where(is_seen, means - 1, 0.0)
    between = float(effects @ effects) / max(is_seen.sum() - 1, 1)

    # With one week, scatter may as well be noise as weekday; later weeks tell them apart.
    scatter = float((is_used * (ratios - means) ** 2 / variances).sum())
    guess = 0.5 * between / float(variances[is_used].mean())
    scale = (scatter + 2 * guess) / (is_used.sum() - is_seen.sum() + 2)
    errors = scale * (weights**2 * variances).sum(axis=0) / totals**2 + 1e-9
    signal = max(between - float(errors[is_seen].mean()), 0.1 * between, 1e-6)
    trust = is_seen * signal / (signal + errors)
    factors = 1 + trust * effects
    if not is_seen.all():
        factors[~is_seen] = (WEEK - factors[is_seen].sum()) / (~is_seen).sum()
    factors = np.maximum(factors, rules.least_factor)
    doubt = trust * errors + ((1 - trust) * effects / factors) ** 2
    return Weekdays(factors / factors.mean(), np.where(is_seen, doubt, rules.unseen_variance))


def _baseline(daily):
    """Centred 7-day means, carried along their growth to the three days at each end."""
    is_known, window = np.isfinite(daily), np.ones(WEEK)
    sums = np.convolve(np.where(is_known, daily, 0.0), window, "valid")
    means = sums / np.maximum(np.convolve(is_known, window, "valid"), 1)
    span, steps = min(len(means) - 1, WEEK), np.arange(1, 4) / max(min(len(means) - 1, WEEK), 1)
    before = means[0] * ((means[0] + 1) / (means[span] + 1)) ** steps[::-1]
    after = means[-1] * ((means[-1] + 1) / (means[-1 - span] + 1)) ** steps
    return np.concatenate([before, means, after])


def _by_week(values, blank, weeks):
    """`[week, weekday]`, where the first weekday is that of the day after the last."""
    table = np.full(weeks * WEEK, blank)
    table[-len(values) :] = values
    return table.reshape(weeks, WEEK)


def _medians(table):
    """Of each column's numbers."""
    ordered, counts = np.sort(table, axis=0), np.isfinite(table).sum(axis=0)
    columns = np.arange(WEEK)
    middle = (ordered[(counts - 1) // 2, columns] + ordered[counts // 2, columns]) / 2
    return np.where(counts > 0, middle, 1.0)
