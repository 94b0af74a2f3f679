"""A made-up influenza series for the collision tests."""

import datetime as dt

WAVE = [0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 12.8, 25, 38, 41, 36, 28, 20, 14, 9, 6, 4, 3, 2, 1.5, 0.9]
"""Cases per site. They double up to two weeks after the onset, which is the fourth week."""


def write_seasons(folder):
    """Two seasons, each with its onset in the twelfth week, as counts and per site."""
    year = [0.0] * 8 + WAVE + [0.1] * 23
    lines = ["week_start,per_sentinel,cases"]
    for week, value in enumerate(year + year):
        lines.append(f"{dt.date(2021, 9, 6) + dt.timedelta(weeks=week)},{value},{400 * value:.0f}")
    path = folder / "influenza.csv"
    path.write_text("\n".join(lines))
    return path
