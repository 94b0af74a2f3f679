"""An opened file: its regions, and each one's observations."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from rtscope.data.observations import Observations, Series
from rtscope.errors import DataError


@dataclass(frozen=True)
class Dataset:
    name: str
    start: dt.date
    values: dict[str, Series]
    subregions: tuple[str, ...] = ()
    total: str = ""
    period: int = 1

    @property
    def regions(self) -> tuple[str, ...]:
        return (self.total, *self.subregions) if self.total else self.subregions

    @property
    def default_region(self) -> str | None:
        return self.regions[0] if self.regions else None

    def observations(
        self, region: str | None = None, first: dt.date | None = None, last: dt.date | None = None
    ) -> Observations:
        region = region or self.default_region or ""
        names = [name.casefold() for name in self.subregions]
        parts = [part.strip().casefold() for part in region.split("+")]
        if not names or region.casefold() == self.total.casefold():
            rows = list(range(len(names) or 1))
        elif set(parts) <= set(names):
            rows = [names.index(part) for part in parts]
        else:
            raise DataError(f"{self.name} has no region called {region}.")
        streams = {role: values[rows].sum(axis=0) for role, values in self.values.items()}
        if "cumulative_cases" in streams:
            streams["cases"] = np.diff(streams.pop("cumulative_cases"), prepend=np.nan)
        found = Observations.daily(self.start, **streams, region=region, source=self.name)
        found.case_days[:] *= self.period
        return found.between(first, last)
