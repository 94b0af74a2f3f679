"""Seasons: the paper's five as presets, and those found in any series of reports."""

import datetime as dt
import functools
import re
import tomllib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rtscope.analysis.collision.reproduction import r_from_weekly
from rtscope.data.observations import Observations
from rtscope.errors import DataError
from rtscope.models.collision.settings import CollisionSettings
from rtscope.runs.run import Table
from rtscope_resources import resource_path

Weekly = NDArray[np.float64]

ONSET_WINDOW = 2
"""Onset and R0 are judged from reports up to this many weeks after the onset."""

_LONGEST_RUN_WEEKS = 105
_LARGEST_SHARE_PER_SITE = 0.2


@dataclass(frozen=True)
class Season:
    """`reports[k]` is for week k after the onset, None if blank. They add up `sites` sites."""

    name: str
    onset: dt.date
    r0: float | None
    reports: tuple[float | None, ...]
    source: str
    sites: float = 1.0
    is_preset: bool = False
    notes: tuple[str, ...] = ()

    def observed(self, weeks: int) -> Weekly:
        """Weeks 0 to `weeks`, with NaN for a blank."""
        known = np.array(self.reports[: weeks + 1], dtype=np.float64)
        return np.pad(known, (0, weeks + 1 - len(known)), constant_values=np.nan)

    def scale(self, settings: CollisionSettings) -> float:
        """How many reported cases one case in the box stands for."""
        return self.sites * settings.people_per_site / settings.discs

    def in_box(self, settings: CollisionSettings) -> Weekly:
        """The reports from week 1, as cases among the people of the box."""
        return self.observed(settings.weeks)[1:] / self.scale(settings)

    def setting_values(self) -> dict[str, Any]:
        """The settings that the season decides."""
        year, week = _calendar_week(self.onset)
        in_53_weeks = self.onset + dt.timedelta(weeks=53 - week)
        values = {
            "onset_week": week,
            "weeks_in_year": 52 + (_calendar_week(in_53_weeks)[0] == year),
        }
        return values if self.r0 is None else {**values, "r0": self.r0}

    def to_json(self) -> dict[str, Any]:
        lists = {"reports": list(self.reports), "notes": list(self.notes)}
        return {**asdict(self), **lists, "onset": self.onset.isoformat()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        tuples = {name: tuple(stored[name]) for name in ("reports", "notes")}
        return cls(**{**stored, **tuples, "onset": dt.date.fromisoformat(stored["onset"])})


@functools.cache
def published_figures() -> dict[str, Any]:
    return tomllib.loads(resource_path("collision_seasons.toml").read_text("utf-8"))


def presets() -> list[Season]:
    """The paper states each season's onset, R0 and peak, but not its weekly reports."""
    return [
        Season(
            name,
            dt.date.fromisocalendar(stated["onset"]["year"], stated["onset"]["week"], 1),
            stated["r0"],
            (None,) * stated["peak"]["week"] + (stated["peak"]["size"],),
            "Tokyo's influenza peak as stated by Tomizawa et al. (2021)",
            is_preset=True,
        )
        for name, stated in published_figures().items()
    ]


def choose_season(seasons: Sequence[Season], name: str | None) -> Season:
    """By a name such as 2015-16, 2015-2016, 2015/16 or 2015; the latest if there is none."""
    if name is None:
        return seasons[-1]
    if match := re.fullmatch(r"(\d{4})(?:[-–/](\d{2}|\d{4}))?", name.strip()):
        first, second = match.groups()
        if second is None or str(int(first) + 1).endswith(second):
            for season in seasons:
                if season.name.startswith(first):
                    return season
    listing = ", ".join(season.name for season in seasons)
    if seasons[0].is_preset:
        raise DataError(f"There is no preset season {name}. Give a data file, or one of {listing}.")
    raise DataError(f"The data hold no epidemic season {name}. They hold {listing}.")


def list_seasons(seasons: Sequence[Season]) -> Table:
    return {
        "season": np.array([season.name for season in seasons]),
        "onset": np.array([season.onset for season in seasons], dtype="datetime64[D]"),
        "onset_week": np.array([_calendar_week(season.onset)[1] for season in seasons]),
        "r0": np.array([season.r0 for season in seasons], dtype=np.float64),
    }


def find_seasons(observations: Observations, settings: CollisionSettings) -> list[Season]:
    """Every season whose reports passed the epidemic threshold, earliest first."""
    starts, values = weekly_reports(observations)
    years = np.array([_season_year(start, settings.season_start_week) for start in starts])
    sites, scale_notes = _count_sites(values, years, settings)
    threshold = settings.onset_threshold * sites
    # One stray week is no epidemic: those that follow must stay above too, as far as is known.
    below = np.convolve(values <= threshold, np.ones(ONSET_WINDOW + 1))[ONSET_WINDOW:]
    sets_in = (values > threshold) & (below == 0)
    seasons = []
    for year in np.unique(years[sets_in]):
        onset = int(np.argmax(sets_in & (years == year)))
        r0, notes = _r0_at(values, onset, settings.infectious_days)
        if onset == 0 or values[onset - 1] > threshold:
            notes.append("Reports were above the threshold from the start, so the onset is unsure.")
        reports = values[onset : onset + _LONGEST_RUN_WEEKS].tolist()
        seasons.append(
            Season(
                name=f"{year}"
                if settings.season_start_week == 1
                else f"{year}-{(year + 1) % 100:02}",
                onset=starts[onset],
                r0=r0,
                reports=tuple(None if np.isnan(value) else value for value in reports),
                source=", ".join(filter(None, (observations.source, observations.region))),
                sites=sites,
                notes=(*scale_notes, *notes),
            )
        )
    if not seasons:
        raise DataError(
            f"No season in {observations.source or 'the data'} stays above the epidemic threshold "
            f"of {threshold:.4g} cases a week. Lower the threshold (onset_threshold)."
        )
    return seasons


def weekly_reports(observations: Observations) -> tuple[list[dt.date], Weekly]:
    """Each week's first day and its cases. A week that is not wholly reported is NaN."""
    ends = np.flatnonzero(np.isfinite(observations.cases))
    lengths = observations.case_days[ends]
    # Weekly reports keep their own weeks; shorter ones are added up from Monday to Sunday.
    weekly_ends = ends[lengths == 7]
    sunday = 6 - observations.start.weekday()
    phase = int(np.bincount(weekly_ends % 7).argmax()) if len(weekly_ends) else sunday
    week = (ends - phase + 6) // 7
    within = week == (ends - lengths + 1 - phase + 6) // 7
    totals = np.bincount(week[within], observations.cases[ends][within])
    whole = np.bincount(week[within], lengths[within]) == 7
    if not whole.any():
        raise DataError(
            f"{observations.source or 'The data'} holds no whole week of cases, and the collision "
            "box is set against weekly cases."
        )
    first = int(whole.argmax())
    starts = [observations.date(phase + 7 * index - 6) for index in range(first, len(totals))]
    return starts, np.where(whole, totals, np.nan)[first:]


def _calendar_week(start: dt.date) -> tuple[int, int]:
    """A week belongs to the year of its middle day, in both the ISO and the MMWR calendar."""
    middle = start + dt.timedelta(days=3)
    return middle.year, (middle.timetuple().tm_yday + 6) // 7


def _season_year(start: dt.date, first_week: int) -> int:
    year, week = _calendar_week(start)
    return year - (week < first_week)


def _count_sites(
    values: Weekly, years: NDArray[np.int64], settings: CollisionSettings
) -> tuple[float, list[str]]:
    if settings.sites:
        return settings.sites, []
    peaks = np.array([np.nan_to_num(values[years == year]).max() for year in np.unique(years)])
    typical = float(np.median(peaks[peaks >= peaks.max() / 10])) if peaks.max() > 0 else 0.0
    if typical <= _LARGEST_SHARE_PER_SITE * settings.people_per_site:
        return 1.0, []
    tokyo = float(np.median([stated["peak"]["size"] for stated in published_figures().values()]))
    sites = float(f"{typical / (tokyo * settings.people_per_site / 1000):.3g}")
    return sites, [
        f"The reports are too large to be per site. They are taken as the total of {sites:,.0f} "
        "sites, which makes their typical peak that of Tokyo in the paper. This uses hindsight: "
        "set the true number (sites) before you trust a forecast."
    ]


def _r0_at(values: Weekly, onset: int, infectious_days: float) -> tuple[float | None, list[str]]:
    window = values[max(onset - ONSET_WINDOW - 1, 0) : onset + ONSET_WINDOW + 1]
    estimates = r_from_weekly(window, infectious_days)
    estimates = estimates[np.isfinite(estimates)]
    wanted = 2 * ONSET_WINDOW + 1
    if not len(estimates):
        return None, ["Too few weeks around the onset have cases to find R0, so its setting holds."]
    notes = [f"R0 rests on {len(estimates)} of the {wanted} weeks around the onset."]
    return round(float(estimates.mean()), 3), notes if len(estimates) < wanted else []
