"""Whole forecasts of weekly, seasonal data."""

import numpy as np
import pytest

import rtscope
from rtscope.reporting.briefing_text import verdict
from rtscope.reporting.charts.forecasts import forecast_charts
from rtscope.rt.forecasting.wording import weekly_rows
from tests.seasonal_series import as_weeks, saturday, seasons

pytestmark = pytest.mark.slow
SETTINGS = rtscope.AdaptiveSettings(disease="influenza", particles=300)
TOTALS = seasons(110)
RISING, PEAK = 69, 74


def ahead_of(data, days=28, settings=SETTINGS, **options):
    return rtscope.forecast(rtscope.estimate(data, settings, threads=1), days, threads=1, **options)


@pytest.fixture(scope="module")
def rising():
    return ahead_of(as_weeks(TOTALS[:RISING]), 25, threshold=700)


def test_weekly_data_get_whole_weeks_in_the_table_the_rows_and_the_briefing(rising):
    rows, results = weekly_rows(rising, "cases"), rising.results
    assert rows["date"].tolist() == [saturday(RISING + week) for week in range(4)]
    truth = TOTALS[RISING : RISING + 4]
    assert ((rows["q05"] < truth) & (truth < rows["q95"])).all()
    is_end = np.isfinite(results["weekly_cases_q50"])
    np.testing.assert_array_equal(results["date"][is_end], rows["date"])
    np.testing.assert_array_equal(results["weekly_cases_q50"][is_end], rows["q50"])
    days = results["cases_q50"][-28:].reshape(4, 7).sum(axis=1)
    np.testing.assert_allclose(days, rows["q50"], rtol=0.1)
    said = " ".join(verdict(rising)[1])
    assert all(f"in the week to {day}" in said for day in rows["date"])
    assert "1 earlier season" in said and "Chance of a week above 700" in said
    weeks, years = forecast_charts(rising)
    np.testing.assert_array_equal(weeks.layers["weeks"].y, rows["q50"])
    assert np.nanmax(years.layers["1 years before"].y) == TOTALS[:52].max()


def test_the_peak_is_foreseen_and_then_known_to_be_past(rising):
    before, after = rtscope.outlook(rising), rtscope.outlook(ahead_of(as_weeks(TOTALS[:84])))
    assert before.peaked_probability < 0.1 and after.peaked_probability > 0.9
    assert before.peak_week[0] <= saturday(PEAK) <= before.peak_week[2]
    assert before.peak_size[0] < TOTALS[60:].max() < before.peak_size[2]
    assert before.chance_above(400) > 0.8 and before.chance_above(50_000) == 0


def test_the_outlook_is_saved_and_goes_with_the_forecast(rising, tmp_path):
    rtscope.save_run(rising, tmp_path / "a.rtrun")
    loaded = rtscope.load_run(tmp_path / "a.rtrun")
    assert str(rtscope.outlook(loaded)) == str(rtscope.outlook(rising))
    bare = rtscope.forecast(loaded, 0)
    assert "weekly_cases_q50" not in bare.results
    with pytest.raises(rtscope.RtScopeError, match="no forecast"):
        rtscope.outlook(bare)


def test_a_scenario_moves_the_weeks(rising):
    def medians(change, run=rising):
        changed = rtscope.forecast(run, 28, rtscope.Scenario(change), threads=1)
        return weekly_rows(changed, "cases")["q50"]

    plain = weekly_rows(rising, "cases")["q50"]
    np.testing.assert_array_equal(medians(0), plain)
    assert medians(-30)[-1] < 0.3 * plain[-1] < 0.1 * medians(30)[-1]
    # A few hundred particles may all be bursty, and go on importing cases.
    usual = ahead_of(as_weeks(TOTALS[:RISING]), settings=SETTINGS.changed(particles=20_000))
    assert medians(-100, usual)[-1] == 0


def test_a_run_that_ends_within_a_week_keeps_the_calendar():
    rows = weekly_rows(ahead_of(as_weeks(TOTALS[:20], blank_days=3)), "cases")
    assert rows["date"].tolist() == [saturday(20 + week) for week in range(4)]
    assert rows["q05"][0] < TOTALS[20] < rows["q95"][0]


@pytest.mark.parametrize(("stream", "scale"), [("admissions", 1), ("level", 1e-5)])
def test_any_signal_is_forecast_and_backtested(stream, scale):
    data, truth = as_weeks(scale * TOTALS[:30], stream), scale * TOTALS[30]
    rows = weekly_rows(ahead_of(data), stream)
    assert 0.2 * truth < rows["q05"][0] < truth < rows["q95"][0] < 5 * truth
    scores = rtscope.backtest(data, SETTINGS, cutoffs=3, threads=1).scores
    assert set(scores["target"]) == {f"weekly_{stream}"}
    assert scores["horizon"].tolist() == [7, 14, 21, 28]
    assert np.isfinite(scores["relative_hub_count_wis"]).all()
