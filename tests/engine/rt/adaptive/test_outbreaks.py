import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtscope import AdaptiveSettings, Observations, forecast, load_run, save_run
from rtscope.errors import SettingsError
from rtscope.reporting.briefing_text import verdict
from rtscope.reporting.charts.layers import Bars, Dots
from rtscope.reporting.charts.runs import chart_of
from rtscope.rt.adaptive.outbreak.chains import Chains
from rtscope.rt.headline import headline
from rtscope.rt.resume import prepare_resume
from rtscope.summary import Summary
from tests.adaptive_runs import START, cases_for, quick, steps
from tests.sample_runs import assert_same_results
from validation.rt import outbreaks, severity

VILLAGE = [1, 0, 0, 0, 0, 0, 2, 3, 2, 0, 0, 2, 2, 3, 2, 2, 7, 7, 12, 9, 10, 7, 13, 14, 12, 10, 13]
VILLAGE += [10, 7, 10, 12, 10, 4, 3, 4, 3, 3, 1, 0, 1]  # Of 200, and the index case. R0 is 11.
WARD = [1, 0, 2, 2, 1, 2, 8, 13, 16, 13, 24, 19, 11, 12, 12, 8, 2, 0, 1]  # Of 150. R0 is 4.
TOWN = [0, 0, 2, 2, 1, 2, 6, 5, 7, 15, 12, 12, 17, 23, 35, 40, 66, 65, 84, 116, 117, 130]


def chains(cases, **values):
    seen = Observations.daily(START, cases)
    return Chains(seen.cases, seen.case_days, AdaptiveSettings(**values))


def r0_of(run):
    return Summary(*run.details["outbreak"]["r0"])


@pytest.mark.parametrize(
    ("cases", "is_outbreak"),
    [
        (WARD, True),
        ([0] * 30 + WARD, True),
        ([np.nan] * 9 + WARD, True),
        (TOWN, True),
        ([1], True),
        ([0, 0, 500, 480, 510, 530, 490] * 5, False),
        ([0] * 20 + [500] * 20, False),
        ([1, 2, 1, 0, 2, 1, 1] * 8, False),
        (cases_for(steps((1.3, 50)), level=8), False),
        ([0] * 40, False),
    ],
)
def test_a_start_from_the_first_case_is_recognised_and_can_be_overruled(cases, is_outbreak):
    assert chains(cases, disease="norovirus").is_outbreak == is_outbreak
    assert not chains(cases, start="mid_epidemic").is_outbreak
    assert chains(cases, start="first_case").is_outbreak == (np.nansum(cases) > 0)


@pytest.mark.slow
@pytest.mark.parametrize(("zeros", "population"), [(0, None), (30, None), (0, 200)])
def test_the_village_has_its_r0_from_before_the_first_report(zeros, population):
    run = quick([0] * zeros + VILLAGE, disease="measles", population=population, particles=10_000)
    days, results = slice(zeros, zeros + 2), run.results
    assert (results["rt_smoothed_q05"][days] < 11).all()
    assert (results["rt_smoothed_q95"][days] > 11).all()
    assert r0_of(run).mean == pytest.approx(11, rel=0.3)
    assert "Taken as an outbreak from its first case" in run.headline
    assert len(results["date"]) == zeros + len(VILLAGE)
    earlier = (
        results["rt_smoothed_mean"][:zeros] if zeros else run.tables["before"]["rt_smoothed_mean"]
    )
    assert earlier[-5] == pytest.approx(11, rel=0.3)
    assert np.isnan(earlier[0]) == bool(zeros)


@pytest.mark.slow
def test_explosive_outbreaks_are_estimated_with_honest_bands():
    setting = outbreaks.EXPLOSIVE["open, norovirus at 3"]
    known = AdaptiveSettings(**setting.known)
    ratio, covered, _ = outbreaks.early_scores(setting, range(100, 116), known).mean(axis=0)
    assert 0.8 < ratio < 1.25 and covered > 0.8


def test_a_forecast_uses_up_the_town_and_never_exceeds_it():
    run = quick(TOWN, disease="influenza", population=5000)
    ahead = forecast(run, 28).results["cases_q50"][len(TOWN) :]
    assert ahead.sum() == pytest.approx(2897, rel=0.25)
    assert run.details["cases_left"] == 5000 - sum(TOWN)
    final, rate = (Summary(*run.details[name]) for name in ("final_size", "attack_rate"))
    assert sum(TOWN) < 5000 * rate.q05 < final.q05 < sum(TOWN) + 2897 < final.q95 <= 5000
    assert "Is every infection reported?" in run.headline


def test_the_immune_raise_r0_and_the_unreported_the_attack_rate():
    plain = quick(WARD, disease="norovirus", population=150)
    immune = quick(WARD, disease="norovirus", population=300, immune_share=0.5)
    missed = quick(WARD, disease="norovirus", population=600, reported_share=0.25)
    assert r0_of(immune).q50 == pytest.approx(2 * r0_of(plain).q50)
    assert immune.details["attack_rate"][0] == pytest.approx(0.49, abs=0.01)
    assert missed.details["attack_rate"][0] > 0.9
    assert "Is every" not in missed.headline


@pytest.mark.parametrize(
    ("values", "setting"),
    [
        ({"population": 100}, "population"),
        ({"population": 200, "immune_share": 0.5}, "immune_share"),
        ({"population": 200, "reported_share": 0.2}, "reported_share"),
    ],
)
def test_more_cases_than_people_are_refused(values, setting):
    with pytest.raises(SettingsError, match=r"more cases \(147\) than people") as error:
        quick(WARD, **values)
    assert error.value.setting == setting


def test_superspreading_widens_the_band():
    wide, narrow = (r0_of(quick(WARD[:8], disease="norovirus", dispersion=k)) for k in (0.1, 50))
    assert np.log(wide.q95 / wide.q05) > 1.2 * np.log(narrow.q95 / narrow.q05)
    assert AdaptiveSettings(disease="ebola", generation_mean=12).offspring_dispersion == 0.4
    assert AdaptiveSettings(generation_mean=12).offspring_dispersion is None


def test_after_the_last_case_what_is_known_replaces_rt():
    run = quick(WARD + [0] * 30, disease="norovirus")
    assert run.headline.startswith("No case for 30 days up to 2024-02-18; likely over; chance")
    assert "twice the longest incubation (6 days) ended on 2024-01-25" in run.headline
    assert np.isnan([run.results[f"{name}_mean"][-1] for name in ("rt", "rt_smoothed")]).all()
    assert not any("Combine" in remedy for remedy in run.results["health_remedy"])
    promised = headline(run, len(WARD)).standing.over_on
    day = (promised - dt.date.fromisoformat(START)).days
    assert headline(run, day).standing.chance < 0.05 <= headline(run, day - 1).standing.chance
    assert verdict(run)[0] == (
        "147 cases so far · No case for 30 days · Chance that it is over: over 99%"
    )


def test_no_case_gives_no_number_and_a_blank_is_no_quiet_day():
    run = quick([0] * 40)
    assert run.headline.startswith("No case reported up to") and "Rt" not in run.headline
    assert np.isnan(run.results["rt_mean"]).all()
    assert not chains(WARD + [np.nan] * 60, disease="norovirus").ending.is_over(len(WARD) + 59)


def test_a_later_case_starts_a_new_introduction():
    run = quick(WARD + [0] * 40 + WARD[:11], disease="norovirus")
    assert "The case of 2024-02-29 starts a new introduction." in run.headline
    assert run.results["rt_smoothed_mean"][len(WARD) + 42] == pytest.approx(4, rel=0.35)
    assert np.isnan(run.results["rt_smoothed_mean"][len(WARD) + 25])


@pytest.mark.parametrize(("quiet", "starts"), [(300, 2), (400, 1)])
def test_after_a_year_a_case_gets_no_fresh_start(quiet, starts):
    assert len(chains(WARD + [0] * quiet + WARD, disease="norovirus").starts) == starts


@pytest.mark.slow
def test_few_outbreaks_go_on_once_they_are_called_over():
    wrong, wait = outbreaks.false_ends(outbreaks.ENDING["norovirus in a ward"], range(100, 200))
    assert wrong <= 0.07 and wait < 15


@pytest.mark.slow
def test_the_fatality_ratio_allows_for_deaths_that_trail_by_18_days():
    covered, _, corrected, naive = severity.scores("18 days, default profile", range(100, 120)).T
    assert covered.mean() >= 0.8
    assert np.median(naive) < 0.5 < 0.75 < np.median(corrected) < 1.25


def test_a_finished_outbreak_has_its_naive_fatality_ratio():
    cases = np.array(WARD + [0] * 80, float)
    deaths = np.append(np.zeros(8), np.floor(cases.cumsum() / 3))[: len(cases)]
    run = quick(Observations.daily(START, cases, deaths=deaths), disease="norovirus")
    assert run.details["fatality"]["naive"] == pytest.approx(49 / 147)
    assert run.details["fatality"]["corrected"][3] == pytest.approx(1 / 3, abs=0.01)
    assert "Fatality ratio 33% (90%" in run.headline


@pytest.mark.parametrize("days", [2, 5, 12, 30, 45])
def test_a_resumed_outbreak_equals_a_rerun(tmp_path, days):
    cases = np.array([0, 0, *WARD, *[0] * 25, 1, 0, 2], float)
    seen = Observations.daily(START, cases, deaths=np.floor(cases.cumsum() / 9))
    values = {"disease": "norovirus", "population": 400, "particles": 300}
    save_run(quick(seen.between(last=seen.date(days - 1)), **values), tmp_path / "a.rtrun")
    resumed = prepare_resume(load_run(tmp_path / "a.rtrun"), seen, threads=1)[0].finish()
    fresh = quick(seen, **values)
    assert_same_results(resumed, fresh)
    assert resumed.details["outbreak"] == fresh.details["outbreak"]
    assert resumed.details["fatality"] == fresh.details["fatality"]


def test_small_counts_are_bars_and_rt_is_drawn_before_the_first_date():
    run = quick(WARD, disease="norovirus")
    curve = chart_of(run, "cases")
    assert isinstance(curve.layers["seen"], Bars) and curve.is_whole
    assert chart_of(run, "rt_smoothed").layers["estimate"].x[0] < curve.layers["seen"].x[0] - 2
    assert isinstance(chart_of(quick(TOWN), "cases").layers["seen"], Dots)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 2, 9, 300, -1, np.nan]), min_size=1, max_size=40),
    st.sampled_from([{}, {"delay_mean": 0}, {"smoothing_days": 0}, {"generation_time": (0, 1)}]),
    st.sampled_from([{}, {"population": 20_000}, {"start": "first_case", "dispersion": 0.01}]),
)
def test_any_small_series_gives_words_and_no_false_number(cases, timing, values):
    run = quick([0, *cases], particles=100, **timing, **values)
    assert "nan" not in run.headline
    assert np.isfinite(run.details.get("final_size", 0)).all()
    assert not np.isinf(run.results["rt_smoothed_mean"]).any()
