"""All that the adaptive method assumes and does not learn. docs/adaptive-method.md says why.

Validation varies them with `AdaptiveSettings.assuming`.
"""

from typing import NamedTuple

from rtscope.rt.adaptive.dynamics import Dynamics, Habit
from rtscope.rt.adaptive.observing.scales import Agreement, Ratios, Sampling
from rtscope.rt.adaptive.outbreak.rules import Outbreaks


class Start(NamedTuple):
    """log Rt before the first report, as mean and SD: usually near 1, and sometimes anything."""

    usual: tuple[float, float] = (0.1, 0.4)
    unusual: tuple[float, float] = (0.6, 1.0)
    unusual_share: float = 0.25


class Front(NamedTuple):
    """The last days, in which no report checks Rt.

    A change of the `news_days` before them rests on a few reports and often proves a blip, so
    `news_doubt` of it is let go; the slower trend is carried on.
    """

    reported_share: float = 0.02  # Particles stop at the last day of which this much is reported.
    news_days: int = 5
    news_doubt: float = 0.4
    trend_memory: float = 0.85
    kept_days: int = 14  # Of later reports, which smooth the expected counts.


class Ahead(NamedTuple):
    """Forecasts. Calm spells end, and so do spells without cases: a forecast soon forgets them."""

    dynamics: Dynamics = Dynamics(
        rt_memory=0.95,
        leap_share=0.0,
        jump_chance=Habit(0.011, 0.013, 1.0),
        bursty_import_chance=0.12,
        turn_size=Habit(0.003, 0.02, 0.1),
    )
    persistence: tuple[float, float] = (0.6, 0.25)  # The share of growth that lasts: mean and SD.
    persistence_days: int = 14
    persistence_memory: float = 0.997


class Scatter(NamedTuple):
    """How reports scatter around what is expected."""

    usual: float = 0.18  # The prior's median relative SD.
    memory: float = 0.975  # For each report.
    wild_share: float = 0.02  # Dumps and blunders, which say nothing about the epidemic.
    wild_again: float = 0.3  # They come in runs: this is added after a report that was surely wild.
    odd_share: float = 0.05  # Reports that say little.
    odd_variance: float = 0.12
    shift_chance: float = 0.06  # That reporting has a new level, after a wild report.
    shift_size: float = 0.15  # The doubt about that level.
    least_shift: float = 0.003  # A smaller chance of that is not tried.
    headroom: float = 200  # Infections stay within this multiple of the highest day yet.

    @property
    def unusual_share(self) -> float:
        """The share of wild reports in judging one, which counts half of the odd ones."""
        return self.wild_share + self.odd_share / 2

    def wild_after(self, wildness: float) -> float:
        """The chance of a wild report, given the chance that the last one was."""
        return self.wild_share + self.wild_again * wildness

    def shift_after(self, wildness: float) -> float:
        chance = self.shift_chance * wildness
        return chance if chance > self.least_shift else 0.0


class Dips(NamedTuple):
    """Holidays and the like. The phases are: ordinary, three depths, two paces of catching up."""

    factors: tuple[float, ...] = (1.0, 0.68, 0.45, 0.2, 1.35, 1.9)
    variances: tuple[float, ...] = (0.0, 0.015, 0.03, 0.2, 0.02, 0.08)  # Relative, beyond noise.
    # The chances, at each report, that a dip begins, that it lasts, and that catching up lasts.
    daily: tuple[float, float, float] = (0.012, 0.78, 0.68)
    weekly: tuple[float, float, float] = (0.03, 0.2, 0.1)
    depth_shares: tuple[float, ...] = (0.35, 0.4, 0.25)
    same_depth: float = 0.8
    catch_up_shares: tuple[tuple[float, float], ...] = ((0.55, 0.15), (0.45, 0.35), (0.25, 0.6))
    # The phases on a holiday, and one and two days after it; then in a week with several
    # holidays, with one, and after one with several.
    on_calendar: tuple[tuple[float, ...], ...] = (
        (0.3, 0.2, 0.28, 0.18, 0.03, 0.01),
        (0.35, 0.15, 0.1, 0.05, 0.2, 0.15),
        (0.55, 0.05, 0.03, 0.02, 0.25, 0.1),
        (0.35, 0.35, 0.22, 0.05, 0.02, 0.01),
        (0.8, 0.12, 0.03, 0.01, 0.03, 0.01),
        (0.55, 0.05, 0.03, 0.02, 0.3, 0.05),
    )
    calendar_doubt: float = 2.0  # How many holidays those guesses count for.
    calendar_memory: float = 0.95
    calendar_trust: float = 0.7


class Tests(NamedTuple):
    """Ascertainment goes as tests to the power 1 - u^`leaning`, for a uniform u."""

    leaning: float = 2.5
    change_chance: float = 0.005
    same_share: float = 0.7  # Of particles in which the daily scatter has the same exponent.
    level_gain: float = 0.45  # These three smooth the tests into a trend.
    slope_gain: float = 0.08
    slope_memory: float = 0.95


class Week(NamedTuple):
    """The weekday pattern."""

    weeks: int = 14
    memory: float = 0.9  # For each week.
    unseen_variance: float = 0.06
    least_factor: float = 0.01


class Zeros(NamedTuple):
    """A zero is taken as a report not made if its chance is below these, for `longest` days."""

    alone: float = 0.005
    again: float = 0.1  # After another that was set aside.
    weekly: float = 0.3  # On a weekday whose cases came late last week.
    longest: int = 14


class Smoothing(NamedTuple):
    """The hypotheses of the smoother, and when it speaks in place of the particles."""

    levels: tuple[int, int, int] = (2, 1, 2)  # Of the size of a turn, of a step, and of burstiness.
    # Merging widens the bands. With calmer times allowed, they are as wide as the particles'.
    jump_chance: Habit = Habit(0.001, 0.04, 0.005)
    jump_days: int = 2  # Jumps within so many days are one hypothesis,
    young_ages: int = 2  # of which so many are kept apart by their kind,
    old_ages: int = 10  # and then so many by their age alone.
    longest_wait: float = 20  # The mean generation time plus delay, up to which it is used.
    # Its share rises from none to all as this share of three weeks' reports has a case,
    with_cases: tuple[float, float] = (0.25, 0.65)
    of_peak: tuple[float, float] = (0.5, 0.8)  # as a young outbreak's week nears its peak's,
    joining_days: int = 7  # and away from the headline's day and from a restart.
    fewest_reports: float = 0.4  # It rests while fewer a day are used,
    reporting_days: int = 10  # over about so many days.
    # It restarts from the particles once their log evidence has led by this, less a slack a day.
    most_behind: float = 10.0
    slack: float = 0.1


class Trust(NamedTuple):
    """The limits of health `ok`."""

    fewest_cases: int = 12
    recent_days: int = 14
    fewest_days: int = 7
    longest_pause: int = 3  # Days beyond the usual period: a long weekend.
    widest_ratio: float = 3.0  # Between the ends of Rt's 90% interval.
    collapsed: float = 3  # Effective particles.
    thin: float = 15
    surely_wild: float = 0.8
    dip_chance: float = 0.2  # From which a decline may be a holiday.
    dip_chance_if_new: float = 0.05  # If it is not yet sure, and Rt was over 1 within `new_days`.
    new_days: int = 10
    dip_days: int = 4


class Course(NamedTuple):
    """Treatment, recovery and death. A prior is its median, log SD and daily step in the log."""

    stay: tuple[float, float, float] = (10, 0.8, 0.025)
    death: tuple[float, float, float] = (0.03, 4.0, 0.04)
    break_chance: float = 0.002  # A day's chance of a break, such as a new rule for discharge.
    stay_variation: float = 0.5
    longest_stay: float = 52  # Beyond it nobody is being discharged, and the stay is not known.
    treated_memory: float = 0.9
    flow_error: float = 0.2
    miss_memory: float = 0.9
    # A stream that stops changing is frozen if, at its last pace, this many people would have
    # moved within this many days.
    busy_people: int = 10
    busy_days: int = 14


class Assumptions(NamedTuple):
    dynamics: Dynamics = Dynamics()
    start: Start = Start()
    front: Front = Front()
    ahead: Ahead = Ahead()
    scatter: Scatter = Scatter()
    dips: Dips = Dips()
    tests: Tests = Tests()
    week: Week = Week()
    zeros: Zeros = Zeros()
    smoothing: Smoothing = Smoothing()
    trust: Trust = Trust()
    course: Course = Course()
    outbreaks: Outbreaks = Outbreaks()
    sampling: Sampling = Sampling()
    ratios: Ratios = Ratios()
    agreement: Agreement = Agreement()
    resample_below: float = 0.5  # Effective particles, as a share.
    weight_kept: float = 0.5  # The power of its weight that a particle keeps at resampling.


USUAL = Assumptions()
