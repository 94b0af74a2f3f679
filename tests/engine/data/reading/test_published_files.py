"""Real files, against cells picked out of them with the standard library alone."""

import csv

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from rtscope.data.reader import open_dataset, read_observations
from tests.case_tables import same


@pytest.fixture
def data(outside_data):
    return lambda name: outside_data(f"data/{name}")


def rows(path, encoding="utf-8-sig", delimiter=",", where=None):
    with path.open(encoding=encoding, newline="") as file:
        found = list(csv.DictReader(file, delimiter=delimiter))
    return [row for row in found if all(row[k] == v for k, v in (where or {}).items())]


def cells(found, header):
    return np.array([float(row[header].strip() or "nan") for row in found])


def jhu(path, country):
    found = rows(path, where={"Country/Region": country})
    return np.array([cells(found, date).sum() for date in list(found[0])[4:]])


def dates(observations, kind, stream):
    return [str(f.first) for f in observations.findings if (f.kind, f.stream) == (kind, stream)]


@pytest.mark.parametrize(
    ("name", "start", "streams"),
    [
        ("examples/germany_rki_nowcast_r.csv", "2020-03-02", {"cases": "PS_COVID_Faelle"}),
        ("examples/mhlw_new_cases_2023.csv", "2020-01-16", {"cases": "ALL"}),
        ("imports/mhlw_deaths_2023.csv", "2020-05-09", {"deaths": "ALL"}),
        ("imports/korea_daily.csv", "2020-01-21", {"recovered": "released", "deaths": "death"}),
        ("validation/flu2009_incidence.csv", "2009-04-27", {"cases": "I"}),
        ("validation/known_rt_series.csv", "2023-01-01", {"cases": "obs_cases"}),
        (
            "examples/italy_national.csv",
            "2020-02-24",
            {
                "cases": "nuovi_positivi",
                "treated": "totale_positivi",
                "recovered": "dimessi_guariti",
                "deaths": "deceduti",
            },
        ),
    ],
)
def test_daily_files(data, name, start, streams):
    observations = read_observations(data(name))
    assert str(observations.start) == start
    for stream, header in streams.items():
        same(observations.stream(stream), cells(rows(data(name)), header))


@pytest.mark.parametrize("edition", ["2021-08-14", "2022-05-03"])
def test_toyo_keizai(data, edition):
    path = data(f"examples/toyokeizai_prefectures_{edition}.csv")
    opened, everything = open_dataset(path), rows(path)
    assert (len(opened.subregions), opened.default_region) == (47, "Japan")
    tokyo, japan = opened.observations("Tokyo"), opened.observations("Japan")
    own = [row for row in everything if row["prefectureNameE"] == "Tokyo"]
    assert (str(tokyo.end), len(tokyo.events)) == (edition, 4)
    same(tokyo.cases[1:], np.diff(cells(own, "testedPositive")))
    for stream, header in {"treated": "hospitalized", "recovered": "discharged"}.items():
        same(tokyo.stream(stream), cells(own, header))
        same(japan.stream(stream), cells(everything, header).reshape(-1, 47).sum(axis=1))
    same(tokyo.deaths, cells(own, "deaths"))


@pytest.mark.parametrize(
    "name",
    ["examples/tokyo_influenza_idwr_weekly.csv", "validation/tokyo_influenza_idsc_weekly.csv"],
)
def test_influenza(data, name):
    found = rows(data(name))
    for header in ("cases", "per_sentinel"):
        weekly = read_observations(data(name), columns={"cases": header})
        assert str(weekly.start) == found[0]["week_start"]
        same(weekly.cases[6::7], cells(found, header))
        assert bool(dates(weekly, "not_counts", "cases")) == (header == "per_sentinel")


def test_jhu_2020(data):
    path = data("examples/jhu_confirmed_2020-04-22.csv")
    cases = read_observations(path, region="Japan").cases
    assert np.isfinite(cases).sum() == 91
    same(cases[1:], np.diff(jhu(path, "Japan")))


def test_three_jhu_files(data):
    paths = [data(f"imports/jhu_{kind}_2023.csv") for kind in ("confirmed", "recovered", "deaths")]
    opened = open_dataset(paths)
    for country in ("Japan", "Canada", "China"):
        confirmed, recovered, deaths = (jhu(path, country) for path in paths)
        own = opened.observations(country)
        same(own.cases[1:], np.diff(confirmed))
        same(own.deaths, deaths)
        same(own.treated[:561], (confirmed - recovered - deaths)[:561])
        assert np.isnan(own.recovered[561:]).all()
        assert dates(own, "drop_to_zero", "recovered") == ["2021-08-05"]
    assert np.nansum(opened.observations("Hubei").cases) < np.nansum(own.cases)


def test_three_mhlw_files(data):
    care, deaths = (
        data("imports/mhlw_requiring_care_2023.csv"),
        data("imports/mhlw_deaths_2023.csv"),
    )
    cases = data("examples/mhlw_new_cases_2023.csv")
    tokyo = read_observations([cases, care, deaths], region="Tokyo")
    same(tokyo.cases[:-1], cells(rows(cases), "Tokyo"))
    same(tokyo.treated[114:], cells(rows(care), "(Tokyo) Requiring inpatient care"))
    same(tokyo.deaths[114:], cells(rows(deaths), "Tokyo"))
    assert "2022-09-26" in dates(tokyo, "frozen", "recovered")


def test_austria(data):
    path = data("imports/austria_ages_timeline_semicolon.csv")
    opened = open_dataset(path)
    assert (opened.default_region, len(opened.subregions)) == ("Österreich", 9)
    for request, name in (("all", "Österreich"), ("Kärnten", "Kärnten")):
        own = rows(path, delimiter=";", where={"Bundesland": name})
        same(opened.observations(request).cases, cells(own, "AnzahlFaelle"))
        same(opened.observations(request).deaths, cells(own, "AnzahlTotSum"))


def test_spain(data):
    path = data("imports/spain_isciii_serie_historica_acumulados.csv")
    madrid, own = (
        read_observations(path, region="Madrid"),
        rows(path, "latin-1", where={"CCAA": "MD"}),
    )
    assert (str(madrid.start), str(madrid.end)) == ("2020-02-20", "2020-05-07")
    same(madrid.cases[1:], np.diff(cells(own, "PCR+")))
    same(madrid.deaths, cells(own, "Fallecidos"))


def test_hokkaido(data):
    path = data("imports/hokkaido_covid19_sjis.csv")
    hokkaido, own = read_observations(path), rows(path, "cp932")
    same(hokkaido.cases, cells(own, "日陽性数"))
    same(hokkaido.recovered, cells(own, "治療終了累計"))


def test_ilinet(data):
    path = data("imports/cdc_ILINet_national.csv")
    weekly, own = read_observations(path), rows(path)
    assert (str(weekly.start), str(weekly.end)) == ("1997-09-28", "2020-02-15")
    reported = cells(own, "NUM. OF PROVIDERS") > 0
    same(weekly.cases[np.isfinite(weekly.cases)], cells(own, "ILITOTAL")[reported])


def test_rki_workbook(data):
    path = data("imports/germany_rki_Fallzahlen_Kum_Tab.xlsx")
    germany = read_observations(path)
    own = CalamineWorkbook.from_path(path).get_sheet_by_index(1).to_python()[1:]
    assert (str(germany.start), str(germany.end)) == ("2020-02-25", "2020-12-09")
    same(germany.cases[-200:], [row[3] for row in own[-200:]])
    same(germany.deaths[-200:], [row[4] for row in own[-200:]])


def test_korea_freezes(data):
    korea = read_observations(data("imports/korea_daily.csv"))
    assert dates(korea, "frozen", "recovered") == ["2022-02-23"]
    same(korea.cases[1:], np.diff(cells(rows(data("imports/korea_daily.csv")), "confirmed")))
