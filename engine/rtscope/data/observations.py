"""One region's reports on a daily calendar: what every method takes as input."""

import datetime as dt
import re
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rtscope.errors import DataError

STREAMS = ("cases", "treated", "recovered", "deaths")
_FILE_SUFFIX = re.compile(r"\.(csv|tsv|txt|xls[xbm]?|ods)\b", re.IGNORECASE)

Series = NDArray[np.float64]


@dataclass(frozen=True)
class Finding:
    """Something odd in the data, and what was done about it."""

    kind: str
    stream: str
    first: dt.date | None
    last: dt.date | None
    message: str


@dataclass(frozen=True)
class Event:
    """A day or span marked on the plots, such as a state of emergency."""

    label: str
    first: dt.date
    last: dt.date


@dataclass(frozen=True, eq=False)
class Observations:
    """Every array has one entry for each calendar day from `start`. NaN means no report.

    `cases` are new cases, entered on the last day of the period that they cover, and `case_days`
    is the length of that period: 1 for daily data, 7 for weekly, 0 where there is no report. A
    correction may be negative. `treated` is the number under treatment that day; `recovered` and
    `deaths` are cumulative. `true_rt` is known for simulated data only. `read_options` (JSON
    values) say how the file was read, so that a newer one can be read alike.
    """

    start: dt.date
    cases: Series
    case_days: NDArray[np.int64]
    treated: Series
    recovered: Series
    deaths: Series
    region: str = ""
    source: str = ""
    credit: str = ""
    findings: tuple[Finding, ...] = ()
    events: tuple[Event, ...] = ()
    true_rt: Series | None = field(default=None, repr=False)
    read_options: dict[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if len(self.cases) == 0:
            raise DataError("There are no days in the data.")
        for name, values in self._arrays().items():
            if values.shape != (len(self.cases),):
                raise DataError(f"{name} must have one value for each of {len(self.cases)} days.")
            if np.isinf(values).any():
                raise DataError(f"{name} holds an infinite value.")

    @classmethod
    def daily(
        cls,
        start: dt.date | str,
        cases: ArrayLike | None = None,
        *,
        treated: ArrayLike | None = None,
        recovered: ArrayLike | None = None,
        deaths: ArrayLike | None = None,
        **details: Any,
    ) -> Self:
        """Build from daily values. Streams that are left out are blank."""
        given = {
            name: np.array(values, dtype=np.float64, ndmin=1)
            for name, values in zip(STREAMS, (cases, treated, recovered, deaths), strict=True)
            if values is not None
        }
        days = max(map(len, given.values()), default=0)
        streams: dict[str, Any] = {name: given.get(name, np.full(days, np.nan)) for name in STREAMS}
        return cls(
            start=dt.date.fromisoformat(start) if isinstance(start, str) else start,
            case_days=np.isfinite(streams["cases"]).astype(np.int64),
            **streams,
            **details,
        )

    def __len__(self) -> int:
        return len(self.cases)

    @property
    def place(self) -> str:
        """What to call these data: the region or, with none, the file."""
        return self.region or _FILE_SUFFIX.sub("", self.source) or "Data"

    @property
    def end(self) -> dt.date:
        return self.date(len(self) - 1)

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "D") + np.arange(len(self))

    @property
    def daily_cases(self) -> Series:
        """Each report divided by the days that it covers."""
        per_day: Series = self.cases / self.case_days.clip(1)
        return per_day

    def date(self, day: int) -> dt.date:
        return self.start + dt.timedelta(days=int(day))

    def stream(self, name: str) -> Series:
        values: Series = getattr(self, name)
        return values

    def has(self, name: str) -> bool:
        return bool(np.isfinite(self.stream(name)).any())

    def between(self, first: dt.date | None = None, last: dt.date | None = None) -> Self:
        """The days from `first` to `last`. A `first` before the data adds blank days."""
        begin, end = first or self.start, min(last or self.end, self.end)
        if end < max(begin, self.start):
            raise DataError(
                f"No data fall between {begin} and {last or self.end}: "
                f"they run from {self.start} to {self.end}."
            )
        offset, stop = (begin - self.start).days, (end - self.start).days + 1
        arrays: dict[str, Any] = {
            name: np.pad(
                values[max(offset, 0) : stop],
                (max(-offset, 0), 0),
                constant_values=0 if name == "case_days" else np.nan,
            )
            for name, values in self._arrays().items()
        }
        findings = tuple(
            finding
            for finding in self.findings
            if (finding.first or begin) <= end and (finding.last or end) >= begin
        )
        return replace(self, start=begin, findings=findings, **arrays)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        names = (*STREAMS, "case_days", "true_rt")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}
