"""The collision box as one would write it from the paper: every pair tried, one at a time."""

import numpy as np
from scipy.spatial.distance import pdist

MASK = 2**64 - 1


def uniform_at(key, position):
    word = (key + position * 0x9E3779B97F4A7C15) & MASK
    word = ((word ^ (word >> 30)) * 0xBF58476D1CE4E5B9) & MASK
    word = ((word ^ (word >> 27)) * 0x94D049BB133111EB) & MASK
    return ((word ^ (word >> 31)) >> 11) / 2**53


def overlapping_pairs(positions, radius):
    """`positions` has one row a disc."""
    first, second = np.triu_indices(len(positions), 1)
    gaps = positions[first] - positions[second]
    touching = (gaps * gaps).sum(axis=1) < (2 * radius) ** 2
    return list(zip(first[touching].tolist(), second[touching].tolist(), strict=True))


def closest_gap(positions):
    return pdist(positions).min()


def run(motion, first_cases, settings, chance, key, frames):
    """Returns the final motion, the frame of each infection, and the contacts in each frame."""
    position, velocity = motion[:2].T.copy(), motion[2:].T.copy()
    low, high = settings.radius, 1 - settings.radius
    infected_at = dict.fromkeys(first_cases, 0)
    contacts = []
    for frame in range(1, frames + 1):
        week = (frame - 1) // (7 * settings.frames_per_day) + 1
        is_holiday = settings.onset_week + week in settings.holiday_weeks
        position += velocity * (settings.time_step * (settings.holiday_speed if is_holiday else 1))
        for wall, beyond in ((low, position < low), (high, position > high)):
            position[beyond] = wall - (position[beyond] - wall)
            velocity[beyond] *= -1

        met = []
        for a, b in overlapping_pairs(position, settings.radius):
            gap = position[a] - position[b]
            parting = ((velocity[a] - velocity[b]) * gap).sum()
            if settings.contact_rule == "published" or parting < 0:
                exchange = parting / (gap * gap).sum() * gap
                velocity[a] -= exchange
                velocity[b] += exchange
                met.append((a, b))
        contacts.append(len(met))

        period = settings.infectious_days * settings.frames_per_day
        infectious = {disc for disc, when in infected_at.items() if frame - when <= period}
        for index, pair in enumerate(met):
            for source, target in (pair, pair[::-1]):
                is_exposed = source in infectious and target not in infected_at
                if is_exposed and uniform_at(key, (frame << 40) + index) < chance:
                    infected_at[target] = frame
    return np.vstack([position.T, velocity.T]), infected_at, contacts


def weekly_ratio(r, infectious_days=5):
    """One entry of the paper's look-up table: week 10's cases over week 9's, from one case."""
    cases = [1.0]
    for _ in range(70):
        cases.append(r * sum(cases[-infectious_days:]) / infectious_days)
    return sum(cases[64:71]) / sum(cases[57:64])
