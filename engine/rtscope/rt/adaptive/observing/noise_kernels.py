"""Sums over the grid of noise levels, which NumPy would take longer to call than to do."""

import math

from rtscope.rt.adaptive.observing.count_kernels import PHASES, add_masses, node_means
from rtscope.sampling.blocks import Doubles, Floats
from rtscope.sampling.jit import inline, kernel

_ORDINARY_PARTS = 4
PARTS = _ORDINARY_PARTS + PHASES - 1


@inline
def _wild_mass(count: float, mean: float) -> float:
    """Cauchy on the log scale, so that no count is out of the question."""
    return 1 / (math.pi * (count + 1) * (1 + math.log((count + 1) / (mean + 1)) ** 2))


@inline
def _excess(grid: Doubles, at: int, mean: float, days: int, doubt: float) -> float:
    return float(grid[0, at] ** 2 / days + doubt + (grid[1, at] - 1) / max(mean, 0.5))


@kernel
def excess_tertiles(
    grid: Doubles, chances: Doubles, mean: float, days: int, doubt: float, out: Doubles
) -> None:
    """`out[:3]` are the middles of the thirds of the relative variance; the rest is for work."""
    values = out[3:]
    for at in range(len(chances)):
        values[at] = _excess(grid, at, mean, days, doubt)
    out[0] = out[1] = out[2] = math.inf
    for at in range(len(chances)):
        passed = 0.0
        for other in range(len(chances)):
            passed += chances[other] if values[other] <= values[at] else 0.0
        for third in range(3):
            if passed >= (third + 0.5) / 3:
                out[third] = min(out[third], values[at])


@kernel
def fill_table(
    count: float,
    mean: float,
    excesses: Doubles,
    spans: int,
    wild: float,
    odd: tuple[float, float],
    dips: Doubles,
    parts: Doubles,
    means: Floats,
    table: Floats,
) -> None:
    """`[phase, node]` likelihoods for one of `spans`, over that of being wild about `mean`.

    `odd` has the share and variance of odd reports, and `dips` each phase's factor and variance.
    """
    floor, middle = wild * _wild_mass(count, mean) * spans, excesses[1]
    for part in range(PARTS):
        phase = max(part + 1 - _ORDINARY_PARTS, 0)
        if phase:
            excess, share = middle + dips[1, phase], 1 - wild
        elif part < len(excesses):
            excess, share = excesses[part], (1 - wild - odd[0]) / len(excesses)
        else:
            excess, share = 2 * middle + odd[1], odd[0]
        parts[part, 0], parts[part, 1] = phase, dips[0, phase]
        parts[part, 2], parts[part, 3] = excess, share / floor
    for phase in range(PHASES):
        for node in range(table.shape[1]):
            table[phase, node] = 1 / spans
    node_means(count, means)
    add_masses(count, means, parts, table)


@kernel
def rescore(
    masses: Doubles,
    count: float,
    mean: float,
    wild_share: float,
    ordinary: float,
    memory: float,
    log_prior: Doubles,
    scores: Doubles,
    chances: Doubles,
) -> float:
    """Add how well each point of the grid foresaw `count`. Returns the chance that it was wild."""
    wild, tame, best, worst = wild_share * _wild_mass(count, mean), 0.0, -math.inf, math.inf
    for at in range(len(masses)):
        tame += chances[at] * masses[at]
        masses[at] = math.log(masses[at] + wild)
        best, worst = max(best, masses[at]), min(worst, masses[at])
    # Reports that tell the grid nothing, such as a month of zeros, erase nothing either.
    kept = memory ** min(ordinary * (best - worst), 1.0)
    for at in range(len(masses)):
        scores[at] = kept * scores[at] + ordinary * (masses[at] - best)
    weigh_grid(log_prior, scores, chances)
    return ordinary * wild / (wild + tame)


@kernel
def weigh_grid(log_prior: Doubles, scores: Doubles, chances: Doubles) -> None:
    best, total = -math.inf, 0.0
    for at in range(len(scores)):
        best = max(best, scores[at] + log_prior[at])
    for at in range(len(scores)):
        chances[at] = math.exp(scores[at] + log_prior[at] - best)
        total += chances[at]
    for at in range(len(scores)):
        chances[at] /= total


@kernel
def grid_masses(
    grid: Doubles,
    count: float,
    means: Floats,
    days: int,
    doubt: float,
    parts: Doubles,
    work: Floats,
    out: Doubles,
) -> None:
    """The chance of `count` at each point of the grid, averaged over `means` in rising order."""
    centre = means[len(means) // 2]
    for at in range(len(out)):
        parts[0, 0], parts[0, 1], parts[0, 3] = 0.0, 1.0, 1.0
        parts[0, 2] = _excess(grid, at, centre, days, doubt)
        for each in range(len(means)):
            work[0, each] = 0
        add_masses(count, means, parts, work)
        total = 0.0
        for each in range(len(means)):
            total += work[0, each]
        out[at] = total / len(means)
