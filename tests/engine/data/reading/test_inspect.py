import io
import subprocess
import sys

from rtscope.data.masking import switch_off
from rtscope.data.options import Pasted, ReadOptions
from rtscope.data.reader import examine, read_observations
from tests.case_tables import CASES, DEATHS, OTHER, days, same, table

CLEAN = table("date,cases,deaths", days(), CASES, DEATHS)


def test_the_series_goes_to_stdout_and_findings_to_stderr(save, inspect):
    status, rows, messages = inspect(save(CLEAN.replace(",30,", ",,")), "--to", "2020/3/8")
    assert status == 0
    assert rows == [
        "date,cases,treated,recovered,deaths",
        "2020-03-06,12,,,0",
        "2020-03-07,,,,0",
        "2020-03-08,21,,,1",
    ]
    assert "warning: 2020-03-07: gap" in messages


def test_weeks_are_dated_by_their_first_day_and_read_back(save, inspect, tmp_path):
    text = "year,week,cases\n2020,10,4\n2020,11,9\n2020,13,7\n"
    assert inspect(save(text), "--csv", tmp_path / "out.csv")[0] == 0
    rows = ["2020-03-02,4,,,", "2020-03-09,9,,,", "2020-03-16,,,,", "2020-03-23,7,,,"]
    assert (tmp_path / "out.csv").read_text().splitlines()[1:] == rows
    assert inspect(tmp_path / "out.csv")[1][1:] == rows


def test_the_input_is_not_overwritten(save, inspect):
    path = save(CLEAN)
    assert inspect(path, "--csv", path)[0] == 2
    assert path.read_text() == CLEAN


def test_standard_input(inspect, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert inspect("-")[1][1] == "2020-03-06,12,,,0"


def test_regions_are_listed_and_never_picked_silently(save, inspect):
    path = save(table("date,North,South", days(), CASES, OTHER))
    assert inspect(path)[0] == 2
    assert inspect(path, "--regions")[1] == ["region", "All regions", "North", "South"]


def test_streams_and_days_can_be_ignored(save, inspect):
    rows = inspect(save(CLEAN), "--ignore", "deaths", "--ignore", "2020-03-07")[1]
    assert rows[1:4] == ["2020-03-06,12,,,", "2020-03-07,,,,", "2020-03-08,21,,,"]


def test_a_mapping_is_remembered_for_the_same_headers_until_forgotten(save, inspect):
    first = save(table("t,foo,bar", days(), OTHER, CASES), "first.csv")
    second = save(table("BAR,T,FOO", OTHER, days(), CASES), "second.csv")
    assert inspect(first)[0] == 2
    assert inspect(first, "--column", "cases=bar")[1][1] == "2020-03-06,12,,,"
    _, rows, messages = inspect(second)
    assert rows[1] == "2020-03-06,5,,,"
    assert "cases=bar" in messages
    same(read_observations(second).cases, OTHER)
    assert inspect(second, "--forget")[0] == 2
    assert inspect(first)[0] == 2


def test_choosing_another_known_column_does_not_change_the_next_run(save, inspect):
    path = save(table("date,cases,per_sentinel", days(), CASES, 0.5))
    assert inspect(path, "--column", "cases=per_sentinel")[1][1] == "2020-03-06,0.5,,,"
    assert inspect(path)[1][1] == "2020-03-06,12,,,"


def test_a_damaged_store_of_mappings_is_passed_over(save, inspect, private_home):
    (private_home / "config").mkdir()
    (private_home / "config" / "column-mappings.json").write_text('{"mappings": [')
    assert inspect(save(table("date,foo", days(), CASES)), "--column", "cases=foo")[0] == 0


def test_only_a_doubtful_file_needs_review():
    assert not examine(Pasted(CLEAN)).needs_review
    unknown = examine(Pasted(table("date,foo", days(), CASES)))
    assert unknown.needs_review
    assert unknown.previews[0].headers == ("date", "foo")


def test_options_survive_being_stored():
    options = ReadOptions({"cases": "n"}, sheets=("A",), header_row=0, date_order="dmy")
    assert ReadOptions.from_json(options.to_json()) == options
    assert ReadOptions().to_json() == {}


def test_observations_carry_what_it_takes_to_read_them_again(save, inspect):
    path = save(table("t,foo,bar,deaths", days(), OTHER, CASES, DEATHS))
    inspect(path, "--column", "cases=bar")
    first = switch_off(switch_off(read_observations(path), "deaths"), "cases", last=days()[1])
    inspect(path, "--forget")
    again = read_observations(path, options=ReadOptions.from_json(first.read_options))
    same(again.cases, [None, None, *CASES[2:]])
    assert not again.has("deaths")
    assert again.read_options == first.read_options


def test_the_interface_imports_no_pandas():
    code = "import sys, rtscope.cli.inspect, rtscope.data.reader; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
