"""An ordinary file gives the same result as its clean form."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xlwt
from openpyxl import Workbook

from rtscope.data.questions import NeedsAnswer
from tests.case_tables import BLANK, CASES, DEATHS, OTHER, START, dataset, days, read, same, table

CLEAN = table("date,cases,deaths", days(), CASES, DEATHS)
HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS) + "\n"


def assert_clean(observations):
    assert observations.start == START
    same(observations.cases, CASES)
    same(observations.deaths, DEATHS)


FORMS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": "  " + CLEAN.replace(",", "    ").replace("\n", " \n  "),
    "markdown": "| date | cases | deaths |\n|---|--:|--:|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "quotes": "".join('"' + row.replace(",", '", "') + '"\n' for row in [HEADER, *ROWS]),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "capitals": CLEAN.upper(),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the rows only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "title": "Daily cases by date of report\n\n" + CLEAN,
    "title with commas": "Cases, deaths, and more, by date\n\n" + CLEAN,
    "padded title": "Daily cases,,\n,,\n" + CLEAN,
    "export details": "Exported,2021-01-31\nRows,14\nRegion,North\nFrom,2020-03-06\n" + CLEAN,
    "long preamble": "".join(f"# note {n}: 5 cases\n" for n in range(120)) + CLEAN,
    "period above": "Period,2020-03-06,2020-03-19\n" + CLEAN,
    "units": HEADER + "\n(day),(persons),(persons)\n" + BODY,
    "groups above": "Report,Counts,\n" + CLEAN,
    "two rows of header": "Date,Cases,Deaths\n,New,Total\n" + BODY,
    "empty rows": "\n\n" + HEADER + "\n\n" + "\n,,\n   \n".join(ROWS),
    "footnotes": CLEAN + "\nSource: ministry, 2020\n* 3 cases, under review, see 1, 2, 3\n",
    "total row": CLEAN + f"Total,{sum(CASES)},16\n",
    "total row first": HEADER + f"\nTotal,{sum(CASES)},16\n" + BODY,
    "unlabelled total row": CLEAN + f",{sum(CASES)},\n",
    "header repeated": "\n".join([HEADER, *ROWS[:5], HEADER, *ROWS[5:]]),
    "newest first": "\n".join([HEADER, *ROWS[::-1]]),
    "shuffled": "\n".join([HEADER, *ROWS[1::2], *ROWS[::2]]),
    "pasted twice": CLEAN + BODY,
    "pandas index": table(",date,cases,deaths", list(range(14)), days(), CASES, DEATHS),
    "r row names": table("date,cases,deaths", list(range(1, 15)), days(), CASES, DEATHS),
    "notes": table("date,note,cases,deaths", days(), '"a; b, ""c""\nd"', CASES, DEATHS),
    "other columns": table(
        "id,tests,Cases per 100k,deaths,cases_7day_avg,date,cases,updated",
        *(list(range(14)), OTHER, 1.5, DEATHS, 2.25, days(), CASES, "2021-01-01"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_text(form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize(
    ("encoding", "region"),
    [
        ("utf-8-sig", "Zürich"),
        ("utf-16", "東京都"),
        ("utf-16-le", "Zürich"),
        ("utf-16-be", "Zürich"),
        ("utf-32", "Zürich"),
        ("cp932", "東京都"),
        ("cp932", "札幌市"),
        ("euc_jp", "東京都"),
        ("cp1252", "Île-de-France"),
        ("latin-1", "Andalucía"),
        ("cp1252", "Österreich"),
        ("cp1250", "Łódź"),
        ("cp1251", "Москва"),
        ("cp949", "서울특별시"),
        ("gbk", "湖北省"),
    ],
)
def test_encodings(save, encoding, region):
    text = table("date,region,cases,deaths", days(), region, CASES, DEATHS)
    observations = read(save(text, encoding=encoding))
    assert_clean(observations)
    assert observations.region == region


@pytest.mark.parametrize(
    "header",
    [
        "日付,新規陽性者数,死亡者数（累計）",
        "年月日,感染者数,累計死者数",
        "公表_年月日,PCR 検査陽性者数(単日),死亡者数",
        "Date of report,No. of new cases,Total deaths",
        "REPORTDATE,NEWCASES,TOTALDEATHS",
        "day,daily_confirmed,cumDeaths",
        "specimen_date,Case Count,fatalities",
        "Datum,Neuinfektionen,Todesfälle",
        "fecha,casos nuevos,fallecidos",
        "time,incidence,dead",
        "week_day,new_admissions,deaths",
        "date,count,deaths",
        "date,confirm,tot_death",
    ],
)
def test_usual_headers(save, header):
    assert_clean(
        read(
            save(
                table(header, days(), CASES, DEATHS),
                encoding="cp932" if "日" in header else "cp1252",
            )
        )
    )


@pytest.mark.parametrize(
    ("separator", "write"),
    [
        (",", lambda n: f'"{n:,}"'),
        (",", lambda n: f"{n:,}".replace(",", ".")),
        (",", lambda n: f"{n}.0"),
        (",", lambda n: f"{n:.3f}"),
        (",", lambda n: f"{n:.4E}"),
        (",", lambda n: f"{n:.3E}"),
        (",", lambda n: f"+{n}"),
        (",", lambda n: f"{n}人"),
        (",", lambda n: f"{n}*"),
        (",", lambda n: str(n).translate({48 + d: 0xFF10 + d for d in range(10)})),
        (";", lambda n: f"{n:,}".replace(",", ".")),
        (";", lambda n: f"{n:,}".replace(",", ".") + ",00"),
        (";", lambda n: f"{n:,}".replace(",", "'")),
        (";", lambda n: f"{n:,}".replace(",", "\u202f") + ",0"),
        ("\t", lambda n: f"{n:,}"),
    ],
)
def test_forms_of_numbers(separator, write):
    cells = list(map(write, CASES))
    header = HEADER.replace(",", separator)
    assert_clean(read(table(header, days(), cells, DEATHS, separator=separator)))


def test_a_thousands_point_far_down_the_file_is_not_a_decimal_point():
    counts = [900 + day % 7 for day in range(400)]
    text = table("date;cases", days(401), [*counts, "1.000"], separator=";")
    same(read(text).cases, [*counts, 1000])


def test_a_large_file_reads_like_a_small_one(monkeypatch):
    """Large files are parsed in pieces, and their unlikely columns only on demand."""
    counts, codes = [7 * day % 23 for day in range(2500)], [1] * 2500 + [2] * 2500
    text = table("date,area code,cases,per 100k", days(2500) * 2, codes, counts * 2, 0.5)
    text = text.replace("2026-01-01,2,", "2026-01-01,2, +")
    monkeypatch.setattr("rtscope.data.tables.body._CHUNK_CELLS", 1)
    monkeypatch.setattr("rtscope.data.tables.body._LARGE_BYTES", 0)
    same(read(text, region="2").cases, counts)
    same(read(text, region="1", columns={"cases": "Per100K"}).cases, [0.5] * 2500)


def test_a_mark_that_could_be_either_is_asked_about():
    text = table("date,cases", days(3), ["1.250", "2.125", "1.875"])
    with pytest.raises(NeedsAnswer, match=r"row 2, column cases.*1\.25 or 1250") as asked:
        read(text)
    results = [read(text, **answer).cases[0] for answer in asked.value.choices.values()]
    assert results == [1.25, 1250]


@pytest.mark.parametrize(
    "blank", ["", "-", "–", "X", "x", "NA", "n/a", "N.A.", "#N/A", "null", "..", "*", "<5", "不明"]
)
def test_a_blank_is_not_a_zero(blank):
    observations = read(table("date,cases", days(4), [3, blank, 0, 2]))
    same(observations.cases, [3, BLANK, 0, 2])
    same(observations.case_days, [1, 0, 1, 1])


@pytest.mark.parametrize("cell", ["-4", "−4", "(4)", "4-", "▲4"])
def test_forms_of_negatives(cell):
    same(read(table("date,cases", days(3), [9, cell, 7])).cases, [9, -4, 7])


def test_a_table_with_no_header():
    same(read(table("", days(), CASES)).cases, CASES)
    same(read("Cases in the north\n" + table("", days(), CASES)).cases, CASES)
    two = table("", days(), OTHER, CASES)
    same(read(two, columns={"cases": "Column 3"}).cases, CASES)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(tmp_path, suffix):
    path = tmp_path / f"book.{suffix}"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Made on", "2021-01-31"]}).to_excel(book, sheet_name="Notes")
        frame = pd.DataFrame({"Date": days(), "Cases": CASES, "Deaths": DEATHS})
        frame.to_excel(book, sheet_name="Data", startrow=2, startcol=1, index=False)
    assert_clean(read(path))


def test_old_excel_whatever_its_suffix(tmp_path):
    book = xlwt.Workbook()
    sheet, style = book.add_sheet("Data"), xlwt.easyxf(num_format_str="D-MMM-YY")
    for column, name in enumerate(HEADER.split(",")):
        sheet.write(0, column, name)
    for row, (day, cases, deaths) in enumerate(zip(days(), CASES, DEATHS, strict=True), 1):
        sheet.write(row, 0, day, style)
        sheet.write(row, 1, cases)
        sheet.write(row, 2, str(deaths))
    book.save(tmp_path / "book.dat")
    assert_clean(read(tmp_path / "book.dat"))


@pytest.fixture
def two_sheets(tmp_path):
    book = Workbook()
    book.remove(book.active)
    for name, counts in (("North", CASES), ("South", OTHER)):
        sheet = book.create_sheet(name)
        for row in [("date", "cases"), *zip(days(), counts, strict=True)]:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_equally_good_sheets_are_asked_about(two_sheets):
    with pytest.raises(NeedsAnswer, match="North, South"):
        read(two_sheets)
    same(read(two_sheets, sheets=("south",)).cases, OTHER)
    same(read(two_sheets, sheets=("1",)).cases, CASES)
    joined = dataset(two_sheets, sheets=("North", "South"))
    same(joined.observations("all").cases, np.add(CASES, OTHER))


def test_merged_cells_and_typed_numbers(tmp_path):
    book = Workbook()
    book.active.append(["date", "region", "cases"])
    for day in days(3):
        book.active.append([dt.datetime.combine(day, dt.time(18)), "A", 1.234])
        book.active.append([None, "B", 2])
        book.active.merge_cells(f"A{book.active.max_row - 1}:A{book.active.max_row}")
    book.save(tmp_path / "book.xlsx")
    same(read(tmp_path / "book.xlsx", region="A+B").cases, [3.234] * 3)
