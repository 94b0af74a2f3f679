import io

import numpy as np
import pandas as pd
import pytest

from rtscope.cli.main import main
from rtscope.runs.run_file import load_run
from tests.adaptive_runs import START, cases_for, steps

QUANTITIES = (
    "rt rt_smoothed cases treated recovered deaths asymptomatic death_probability treatment_days"
)


@pytest.fixture
def call(tmp_path, capsys):
    path, cases = tmp_path / "cases.csv", cases_for(steps((1.25, 60))).astype(int)
    pd.DataFrame({"date": pd.date_range(START, periods=60), "cases": cases}).to_csv(
        path, index=False
    )

    def run(verb, *flags):
        status = main([verb, str(path), "--particles", "1000", *map(str, flags)])
        return status, *capsys.readouterr()

    return run


def test_the_csv_has_the_promised_columns_and_the_run_is_saved(call, tmp_path):
    saved = tmp_path / "a.rtrun"
    flags = ["--forecast", 7, "--change=-30%", "--change-from", "2024-03-03", "--name", "Town"]
    status, out, err = call("estimate", *flags, "--csv", "-", "--save", saved)
    table, run = pd.read_csv(io.StringIO(out)), load_run(saved)
    assert status == 0
    ends = ("mean", "q05", "q16", "q50", "q84", "q95")
    promised = {f"{name}_{end}" for name in QUANTITIES.split() for end in ends}
    assert promised | {"date", "cases_observed", "neff", "resampled", "health"} < set(table)
    assert table["forecast"].sum() == 7
    np.testing.assert_allclose(table["rt_mean"], run.results["rt_mean"], rtol=1e-9)
    assert run.details["forecast"] == {"days": 7, "change": -30, "start": "2024-03-03"}
    assert (run.name, run.headline in err) == ("Town", True)


def test_with_no_output_flag_it_prints_an_overview(call):
    lines = call("estimate", "--forecast", 14)[1].splitlines()
    assert "on 2024-02-19; increasing" in lines[0]
    assert lines[-3].startswith("2024-02-29") and "too recent" in lines[-3]
    assert lines[-1].startswith("2024-03-14") and "forecast" in lines[-1]


def test_a_backtest_prints_or_writes_its_scores(call, tmp_path):
    assert "Weekly cases, 14 days ahead" in call("backtest", "--cutoffs", 2)[1]
    each = tmp_path / "each.csv"
    out = call("backtest", "--cutoffs", 3, "--horizons", 7, "--csv", "-", "--forecasts", each)[1]
    assert pd.read_csv(io.StringIO(out))["forecasts"].sum() == len(pd.read_csv(each)) == 6


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("estimate --forecast 29", "0 to 28"),
        ("estimate --change 10", "needs --forecast"),
        ("estimate --forecast 7 --change-from 2024-03-02", "needs --change"),
        ("estimate --forecast 7 --change 10 --change-from 2025-01-01", "within the forecast"),
        ("estimate --forecast 7 --change -150", "-100%"),
        ("estimate --disease plague", "influenza"),
        ("estimate --generation-time 0.5,x", "generation_time"),
        ("estimate --method published --disease rsv", "does not apply"),
        ("backtest --horizons 40", "1 to 28"),
        ("backtest --cutoffs 0", "at least 1"),
    ],
)
def test_bad_requests_exit_with_2_and_say_why(call, command, words):
    status, out, err = call(*command.split())
    assert (status, out) == (2, "")
    assert words in err
