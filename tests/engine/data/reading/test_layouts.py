"""Publishers' headers above rows of our own."""

import pytest

from rtscope.data.options import ROLES, Pasted
from rtscope.data.reader import examine
from rtscope.data.recognition.layouts import layouts
from tests.case_tables import BLANK, CASES, DEATHS, START, TOTALS, dataset, days, read, same, table

ROWS = {
    "Toyo Keizai": (
        "year,month,date,prefectureNameJ,prefectureNameE,testedPositive,hospitalized,deaths",
        "{d.year},{d.month},{d.day},東京都,Tokyo,{total}.0,5.0,{dead}.0",
        "東京都",
    ),
    "NHK, by prefecture": (
        "日付,都道府県コード,都道府県名,各地の感染者数_1日ごとの発表数,各地の感染者数_累計,"
        "各地の死者数_1日ごとの発表数,各地の死者数_累計,各地の直近1週間の人口10万人あたりの感染者数",
        "{d.year}/{d.month}/{d.day},13,東京都,{new},{total},{died},{dead},0.5",
        "Tokyo",
    ),
    "NHK, national": (
        "日付,国内の感染者数_1日ごとの発表数,国内の感染者数_累計,国内の死者数_1日ごとの発表数,国内の死者数_累計",
        "{d.year}/{d.month}/{d.day},{new},{total},{died},{dead}",
        "Japan",
    ),
    "Our World in Data": (
        "iso_code,continent,location,date,total_cases,new_cases,total_deaths,new_deaths,hosp_patients",
        "FRA,Europe,France,{d},{total}.0,{new}.0,{dead}.0,{died}.0,",
        "FRA",
    ),
    "ECDC, daily": (
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2019",
        "{d:%d/%m/%Y},{d.day},{d.month},{d.year},{new},{died},United_Kingdom,UK,66647112",
        "United Kingdom",
    ),
    "WHO": (
        "Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases,New_deaths,"
        "Cumulative_deaths",
        "{d},NA,Namibia,AFRO,{new},{total},{died},{dead}",
        "Namibia",
    ),
    "The New York Times, by state": (
        "date,state,fips,cases,deaths",
        "{d},New York,36,{total},{dead}",
        "New York",
    ),
    "The New York Times, by county": (
        "date,county,state,fips,cases,deaths",
        "{d},Cook,Illinois,17031,{total},{dead}",
        "Cook, Illinois",
    ),
    "Italy's civil protection": (
        "data,stato,codice_regione,denominazione_regione,lat,long,totale_positivi,nuovi_positivi,"
        "dimessi_guariti,deceduti,totale_casi",
        "{d}T17:00:00,ITA,03,Lombardia,45.46,9.19,7,{new},0,{dead},{total}",
        "Lombardia",
    ),
    "": ("date,cases,deaths", "{d},{total},{dead}", None),  # The New York Times, national.
}


@pytest.mark.parametrize("name", ROWS)
def test_layout(name):
    header, form, region = ROWS[name]
    rows = [
        form.format(d=day, new=new, total=total, dead=dead, died=dead - before)
        for day, new, total, dead, before in zip(
            days(), CASES, TOTALS, DEATHS, [0, *DEATHS], strict=False
        )
    ]
    examined = examine(Pasted(table(header, rows)))
    assert examined.previews[0].layout == name
    observations = examined.dataset.observations(region)
    assert observations.start == START
    assert bool(observations.credit) == bool(name)
    same(observations.cases[1:], CASES[1:])
    same(observations.deaths, DEATHS)


def test_every_layout_names_real_roles():
    assert {role for layout in layouts() for role in layout.columns} <= set(ROLES)


def test_groups_of_countries_are_no_part_of_a_sum():
    header = "continent,location,date,total_cases,new_cases,total_deaths,new_deaths\n"
    places = [("Europe", "France", 1), ("Asia", "Japan", 2), ("", "Europe", 1), ("", "Asia", 2)]
    rows = "".join(table("", c, name, days(3), "", n, "", "") for c, name, n in places)
    opened = dataset(header + rows)
    assert opened.subregions == ("France", "Japan")
    same(opened.observations("all").cases, [3, 3, 3])
    same(opened.observations("Asia").cases, [2, 2, 2])


def test_weekly_who_reports_are_dated_by_their_last_day():
    header = "Date_reported,Country,WHO_region,New_cases,Cumulative_cases"
    weekly = read(table(header, days(3, 7), "Chad", "AFRO", [4, "", 5], [4, 4, 9]))
    assert weekly.end == days(3, 7)[-1]
    same(weekly.cases[6::7], [4, 0, 5])


def test_weekly_ecdc_indicators():
    header = "country,population,indicator,weekly_count,year_week,rate_14_day,cumulative_count\n"
    weeks = ["2020-10", "2020-11", "2020-12"]
    rows = table("", "Malta", 5, "cases", [4, 9, 7], weeks, 0.5, [4, 13, 20])
    weekly = read(header + rows + table("", "Malta", 5, "deaths", [0, 1, 1], weeks, 0.5, [0, 1, 2]))
    same(weekly.cases[6::7], [4, 9, 7])
    same(weekly.deaths[6::7], [0, 1, 2])


def test_ilinet_by_state_under_its_title():
    header = "VISITS\nREGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,ILITOTAL,NUM. OF PROVIDERS"
    rows = table(header, "States", "Ohio", 2015, [1, 2, 3], "X", [40, 0, 55], [9, 0, 9])
    weekly = read(
        rows + table("", "States", "Florida", 2015, [1, 2, 3], "X", "X", "X"), region="Ohio"
    )
    assert str(weekly.start) == "2015-01-04"
    same(weekly.cases[6::7], [40, BLANK, 55])


def test_jhu_counties_add_up_to_states(save):
    header = (
        "UID,FIPS,Admin2,Province_State,Lat,Long_,Combined_Key,Population,3/6/20,3/7/20,3/8/20\n"
    )
    rows = '1,1.0,A,Ohio,1.5,2.5,"A, Ohio",900,1,2,4\n2,2.0,B,Ohio,1.5,2.5,"B, Ohio",800,0,3,3\n'
    path = save(header + rows, "time_series_covid19_deaths_US.csv")
    same(read(path, region="Ohio").deaths, [1, 5, 7])
