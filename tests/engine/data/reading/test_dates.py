import datetime as dt

import pytest

from rtscope.data.questions import NeedsAnswer
from rtscope.errors import DataError
from tests.case_tables import CASES, START, dataset, days, read, same, table

FORMS = [
    "{d:%Y-%m-%d}",
    "{d:%Y-%m-%d}T23:30:00+09:00",
    "{d:%Y-%m-%d} 00:00:00.000",
    "{d:%Y/%m/%d} 00:00:00+00",
    "{d.year}/{d.month}/{d.day}",
    "{d:%Y.%m.%d}.",
    "{d:%Y%m%d}",
    "{d:%Y%m%d}.0",
    "{d:%d%m%Y}",
    "{d:%d/%m/%Y}",
    "{d:%d.%m.%Y} 00:00:00",
    "{d:%d-%m-%y}",
    "{d.month}/{d.day}/{d:%y}",
    "{d:%m/%d/%Y} 12:00:00 AM",
    "{d:%y/%m/%d}",
    "{d.year}年{d.month}月{d.day}日",
    "{d.year}年{d.month}月{d.day}日（金）",
    "２０２０年３月{d.day}日",
    "令和2年{d.month}月{d.day}日",
    "R2.{d.month}.{d.day}",
    "{d.year}년 {d.month}월 {d.day}일",
    "{d.day} {d:%B %Y}",
    "{d:%d-%b-%y}",
    "{d:%d%b%Y}",
    "{d:%Y-%b-%d}",
    '"{d:%b} {d.day}, {d.year}"',
    '"{d:%A, %B} {d.day}th, {d.year}"',
    '"{d:%a, %d %b %Y} 10:00:00 GMT"',
    "{d:%a %Y-%m-%d}",
    "{d.day}. März {d.year}",
    "{d.day} de marzo de {d.year}",
    "{d:%G-W%V-%u}",
    "{serial}",
    "{serial}.75",
    "{unix}",
    "{unix}000",
]


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_dates(form):
    cells = [
        form.format(d=day, serial=43896 + at, unix=1583452800 + 86400 * at)
        for at, day in enumerate(days())
    ]
    observations = read(table("date,cases", cells, CASES))
    assert observations.start == START
    same(observations.cases, CASES)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("year,month,day", "{d.year},{d.month},{d.day}"),
        ("Day,Month,Year", "{d:%d,%b,%Y}"),
        ("年,月,日", "{d.year}年,{d.month}月,{d.day}日"),
        ("year,month,date", "{d:%y,%m,%d}"),
        ("年,月日", "{d.year},{d.month}月{d.day}日"),
        ("year,week,date", "{d:%G,%V,%Y-%m-%d}"),
        ("anything", "{d}"),
        ("anything", "{serial}"),
    ],
)
def test_dates_in_other_columns(header, form):
    cells = [form.format(d=day, serial=43896 + at) for at, day in enumerate(days())]
    observations = read(table(f"{header},cases", cells, CASES))
    assert observations.start == START
    same(observations.cases, CASES)


def test_one_late_row_settles_day_or_month_first():
    cells = [f"{month:02}/01/2020" for month in range(1, 13)]
    assert read(table("date,cases", [*cells, "13/01/2020"], 5)).end == dt.date(2020, 1, 13)


def test_an_ambiguous_column_is_asked_about():
    text = table("date,cases", [f"{day:02}/03/2020" for day in range(1, 13)], CASES[:12])
    with pytest.raises(NeedsAnswer, match=r"row 2, column date.*--date-order") as asked:
        read(text)
    ends = [read(text, **answer).end for answer in asked.value.choices.values()]
    assert ends == [dt.date(2020, 3, 12), dt.date(2020, 12, 3)]


def test_both_orders_in_one_column_are_refused():
    with pytest.raises(DataError, match=r"row 2.*day first.*row 3.*month first"):
        read("date,cases\n13/03/2020,1\n03/14/2020,2\n")


@pytest.mark.parametrize(
    ("text", "first_day"),
    [
        ("year,week,cases\n2020,52,4\n2020,53,9\n2021,1,7", "2020-12-21"),
        ("MMWR Year,MMWR Week,cases\n2020,52,4\n2020,53,9\n2021,1,7", "2020-12-20"),
        ("year,week,cases\n2014,52,4\n2014,53,9\n2015,1,7", "2014-12-21"),
        ("epiweek,cases\n201501,4\n201502,9\n201503,7", "2015-01-04"),
        ("week,cases\n2015-W01,4\n2015-W02,9\n2015-W03,7", "2014-12-29"),
        ("year_week,cases\n2020-09,4\n2020-10,9\n2020-11,7", "2020-02-24"),
        ("年,週,報告数\n2020,第9週,4\n2020,第10週,9\n2020,第11週,7", "2020-02-24"),
        ("date,cases\n2020-03-02,4\n2020-03-09,9\n2020-03-16,7", "2020-03-02"),
        ("week ending,cases\n2020-03-07,4\n2020-03-14,9\n2020-03-21,7", "2020-03-01"),
        ("week_end,week_start,cases\n2020-03-08,2020-03-02,4\n2020-03-15,2020-03-09,9\n"
         "2020-03-22,2020-03-16,7", "2020-03-02"),
    ],
)  # fmt: skip
def test_a_week_is_entered_on_its_last_day(text, first_day):
    observations = read(text)
    assert str(observations.start) == first_day
    assert len(observations) == 21
    same(observations.cases[6::7], [4, 9, 7])
    same(observations.case_days, [0, 0, 0, 0, 0, 0, 7] * 3)


def test_dates_keep_whole_weeks():
    weekly = dataset(table("week_start,cases", days(step=7), CASES))
    chosen = weekly.observations(None, START + dt.timedelta(3), START + dt.timedelta(14))
    same(chosen.cases[6::7], CASES[1:3])
    assert len(chosen) == 14


def test_a_first_day_before_the_data_adds_blank_days():
    early = dataset(table("date,cases", days(), CASES)).observations(None, START - dt.timedelta(2))
    same(early.cases, [None, None, *CASES])
