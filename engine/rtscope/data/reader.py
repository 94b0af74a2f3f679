"""Files in, observations out."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from rtscope.data.dataset import Dataset
from rtscope.data.observations import Observations
from rtscope.data.options import ReadOptions
from rtscope.progress import Progress, no_progress

Sources = str | Path | Sequence[str | Path]
_HEADERS = {
    "date": ("date", "dates", "data", "reference_date", "week_start"),
    "region": ("region", "prefectureNameE", "Country/Region"),
    "cases": ("cases", "I", "nuovi_positivi"),
    "cumulative_cases": ("testedPositive", "cumulative_cases"),
    "treated": ("treated", "hospitalized", "totale_positivi"),
    "recovered": ("recovered", "discharged", "dimessi_guariti"),
    "deaths": ("deaths", "deceduti"),
}


def open_dataset(
    sources: Sources, *, options: ReadOptions | None = None, progress: Progress = no_progress
) -> Dataset:
    path = Path(sources if isinstance(sources, str | Path) else sources[0])
    frame = pd.read_csv(path)
    japan = "prefectureNameE" in frame
    if japan:
        frame["date"] = pd.to_datetime(frame[["year", "month"]].assign(day=frame["date"]))
    if "Country/Region" in frame:
        frame = frame.groupby("Country/Region")[list(frame.columns[4:])].sum().reset_index()
        frame = frame.melt("Country/Region", var_name="date", value_name="cumulative_cases")
        frame["date"] = pd.to_datetime(frame["date"], format="%m/%d/%y")
    roles = {role: name for role, names in _HEADERS.items() for name in names if name in frame}
    roles |= options.columns if options else {}
    period = 7 if roles["date"] == "week_start" else 1
    days = pd.to_datetime(frame[roles.pop("date")]).dt.normalize() + pd.Timedelta(days=period - 1)
    region = roles.pop("region", None)
    frame = frame.assign(_day=days, _region=frame[region] if region else "")
    calendar = pd.date_range(days.min(), days.max())
    values = {
        role: frame.pivot(index="_region", columns="_day", values=name)
        .reindex(columns=calendar)
        .to_numpy(float)
        for role, name in roles.items()
    }
    names = tuple(sorted(set(frame["_region"]))) if region else ()
    return Dataset(path.name, calendar[0].date(), values, names, "Japan" if japan else "", period)


def read_observations(
    sources: Sources,
    *,
    region: str | None = None,
    first: dt.date | str | None = None,
    last: dt.date | str | None = None,
    columns: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
) -> Observations:
    dataset = open_dataset(sources, options=ReadOptions(dict(columns)) if columns else options)
    begin, end = (dt.date.fromisoformat(d) if isinstance(d, str) else d for d in (first, last))
    return dataset.observations(region, begin, end)
