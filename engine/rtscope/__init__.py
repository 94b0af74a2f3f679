"""Estimate an epidemic's reproduction number.

The names in `__all__` are the public API; submodules are internal. Each is imported on first use,
so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rtscope.errors import Cancelled, DataError, RtScopeError, SettingsError
from rtscope.version import __version__

if TYPE_CHECKING:
    from rtscope.analysis.backtest import backtest
    from rtscope.analysis.forecast import forecast
    from rtscope.analysis.overlays import baseline
    from rtscope.analysis.scenario import Scenario
    from rtscope.data.observations import Observations
    from rtscope.data.options import ReadOptions
    from rtscope.data.reader import open_dataset, read_observations
    from rtscope.estimation.estimator import Estimator, estimate
    from rtscope.estimation.headline import headline
    from rtscope.estimation.resume import prepare_resume
    from rtscope.models.agent.settings import PublishedSettings
    from rtscope.models.renewal.settings import AdaptiveSettings
    from rtscope.runs.csv_export import write_csv
    from rtscope.runs.run import Run
    from rtscope.runs.run_file import load_run, save_run

_HOMES = {
    "AdaptiveSettings": "models.renewal.settings",
    "Estimator": "estimation.estimator",
    "Observations": "data.observations",
    "PublishedSettings": "models.agent.settings",
    "ReadOptions": "data.options",
    "Run": "runs.run",
    "Scenario": "analysis.scenario",
    "backtest": "analysis.backtest",
    "baseline": "analysis.overlays",
    "estimate": "estimation.estimator",
    "forecast": "analysis.forecast",
    "headline": "estimation.headline",
    "load_run": "runs.run_file",
    "open_dataset": "data.reader",
    "prepare_resume": "estimation.resume",
    "read_observations": "data.reader",
    "save_run": "runs.run_file",
    "write_csv": "runs.csv_export",
}

__all__ = [
    "AdaptiveSettings",
    "Cancelled",
    "DataError",
    "Estimator",
    "Observations",
    "PublishedSettings",
    "ReadOptions",
    "RtScopeError",
    "Run",
    "Scenario",
    "SettingsError",
    "__version__",
    "backtest",
    "baseline",
    "estimate",
    "forecast",
    "headline",
    "load_run",
    "open_dataset",
    "prepare_resume",
    "read_observations",
    "save_run",
    "write_csv",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rtscope' has no attribute {name!r}")
    return getattr(import_module(f"rtscope.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
