"""A forecast in the quantile format of the forecast hubs."""

import numpy as np

from rtscope.errors import RtScopeError
from rtscope.runs.run import Run, Table


def has_quantiles(run: Run) -> bool:
    return "forecast_quantiles" in run.tables


def quantile_table(run: Run, location: str | None = None) -> Table:
    """`location` is the hub's code for the region; by default, the region's name."""
    if not has_quantiles(run):
        remedy = " Add one with --forecast DAYS." if run.kind == "estimate" else ""
        raise RtScopeError(f"{run.name} has no forecast, so it has no quantiles.{remedy}")
    quantiles = run.tables["forecast_quantiles"]
    dates, horizons = quantiles["date"].astype("datetime64[D]"), quantiles["horizon"]
    data = run.observations
    place = location or (data and (data.region or data.source)) or run.name
    return {
        "reference_date": dates - horizons.astype("timedelta64[D]"),
        "target": quantiles["target"],
        "horizon": horizons,
        "target_end_date": dates,
        "location": np.full(len(dates), place, dtype=object),
        "output_type": np.full(len(dates), "quantile", dtype=object),
        "output_type_id": quantiles["level"],
        "value": quantiles["value"],
    }
