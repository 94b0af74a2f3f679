import datetime as dt

import pytest

from rtscope.data.masking import is_problem, switch_off
from rtscope.errors import DataError
from tests.case_tables import BLANK, CASES, DEATHS, days, found, read, same, table

STEADY = [100 + 7 * day % 23 for day in range(40)]
RISING = [sum(STEADY[: day + 1]) for day in range(40)]


def changed(values, at, *new):
    return [*values[:at], *new, *values[at + len(new) :]]


def check(header, values):
    return read(table(f"date,{header}", days(40), values))


def test_clean_data_have_no_findings():
    text = table("date,cases,recovered,deaths", days(40), STEADY, [n // 2 for n in RISING], 0)
    assert not list(filter(is_problem, read(text).findings))


@pytest.mark.parametrize(
    ("header", "values", "kind", "expected"),
    [
        ("cases", changed(STEADY, 10, "", "-"), "gap", ("cases", 10, 11)),
        ("cases", changed(STEADY, 38, "", ""), "gap", ("cases", 38, 39)),
        ("cases", changed(STEADY, 10, -5), "negative", ("cases", 10, 10)),
        ("cases", changed(STEADY, 10, 900), "dump", ("cases", 10, 10)),
        ("cases", changed(STEADY, 39, 900), "dump", ("cases", 39, 39)),
        ("cases", changed(STEADY, 30, *[0] * 10), "drop_to_zero", ("cases", 30, 39)),
        ("cases", changed(STEADY, 10, *[77] * 9), "frozen", ("cases", 10, 18)),
        ("total cases", changed(RISING, 10, 900), "falling_total", ("cases", 10, 10)),
        ("total cases", changed(RISING, 30, *[RISING[29]] * 10), "frozen", ("cases", 30, 39)),
        ("recovered", changed(RISING, 10, 900), "falling_total", ("recovered", 10, 10)),
        ("recovered", changed(RISING, 20, *[RISING[20]] * 20), "frozen", ("recovered", 20, 39)),
        ("recovered", changed(RISING, 20, *[0] * 20), "drop_to_zero", ("recovered", 20, 39)),
        ("deaths", changed(RISING, 10, ""), "gap", ("deaths", 10, 10)),
        ("treated", changed(RISING, 10, *[500] * 8), "frozen", ("treated", 10, 17)),
    ],
)
def test_each_fault_is_listed_with_its_days(header, values, kind, expected):
    observations = check(header, values)
    assert found(observations, kind) == [expected]
    message = next(each.message for each in observations.findings if each.kind == kind)
    assert message.startswith(str(days(40)[expected[1]]))


def test_odd_values_are_kept_as_reported():
    values = changed(changed(STEADY, 10, -5), 20, 900)
    same(check("cases", values).cases, values)


def test_a_total_that_drops_to_zero_is_blank_from_there():
    same(check("recovered", changed(RISING, 20, 0, 0)).recovered, changed(RISING, 20, BLANK, BLANK))
    cases = check("total cases", changed(RISING, 20, 0)).cases
    same(cases[20:22], [BLANK, STEADY[20] + STEADY[21]])


def test_a_short_total_that_drops_to_zero_is_still_a_total():
    observations = read(table("date,recovered", days(6), [5, 10, 20, 30, 0, 0]))
    same(observations.recovered, [5, 10, 20, 30, BLANK, BLANK])


@pytest.mark.parametrize("order", [1, -1])
def test_the_newer_of_two_rows_for_a_date_is_used(order):
    dates = [*days(4), days(4)[-1], days(5)[-1]]
    observations = read(table("date,cases", dates[::order], [5, 9, 2, 7, 8, 3][::order]))
    same(observations.cases, [5, 9, 2, 8, 3])
    assert found(observations, "duplicate") == [("cases", 3, 3)]


def test_a_mistyped_year_is_pointed_out():
    observations = read(table("date,cases", days(), CASES).replace("2020-03-09", "2002-03-09"))
    assert any("row 5" in f.message for f in observations.findings if f.kind == "assumption")


def test_dates_typed_in_advance_are_left_out():
    same(check("cases", CASES + [""] * 26).cases, CASES)


def test_non_counts_are_flagged():
    fractions = check("cases", [n / 7 for n in STEADY])
    rate = read(table("date,per 100k", days(), CASES), columns={"cases": "per 100k"})
    for observations in (fractions, rate, check("cases", [f"{n}%" for n in STEADY])):
        assert [each.kind for each in observations.findings].count("not_counts") == 1


def test_switching_off():
    whole = read(table("date,cases,deaths", days(), CASES, DEATHS))
    assert not switch_off(whole, "deaths").has("deaths")
    span = switch_off(whole, "all", days()[2], days()[3])
    same(span.cases, changed(CASES, 2, BLANK, BLANK))
    same(span.case_days, changed([1] * 14, 2, 0, 0))
    same(span.deaths, changed(DEATHS, 2, BLANK, BLANK))
    assert found(span, "switched_off") == [("", 2, 3)]
    with pytest.raises(DataError, match="every report"):
        switch_off(whole)


def test_switching_off_a_day_switches_off_the_week_that_covers_it():
    weekly = read(table("week start,cases", days(3, 7), [4, 9, 7]))
    day = weekly.start + dt.timedelta(8)
    same(switch_off(weekly, "cases", day, day).cases[6::7], [4, BLANK, 7])
