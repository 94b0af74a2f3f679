"""A finished or stopped piece of work of any kind: what is saved, compared and exported."""

import datetime as dt
import uuid
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import NDArray

from rtscope.data.observations import Event, Observations
from rtscope.version import __version__

if TYPE_CHECKING:
    import pandas as pd

RunKind = Literal["estimate", "collision", "fit"]

Table = dict[str, NDArray[Any]]
"""Columns of equal length: numbers (NaN is blank), `datetime64[D]` or text."""


@dataclass(frozen=True)
class Curve:
    """Names the columns that draw one quantity, so any run can be plotted and compared."""

    name: str
    label: str
    x: str
    centre: str
    low: str = ""
    high: str = ""
    observed: str = ""
    table: str = "results"


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """All that a filter needs to go on after its first `days` days.

    `key` is a digest of what led here: the data so far, the settings and the engine.
    """

    days: int
    arrays: dict[str, NDArray[Any]]
    key: str = ""


@dataclass(frozen=True, eq=False)
class Run:
    """`tables["results"]` is the run's CSV. `settings` and `details` hold JSON values only."""

    kind: RunKind
    name: str
    settings: dict[str, Any]
    tables: dict[str, Table]
    curves: tuple[Curve, ...] = ()
    observations: Observations | None = None
    headline: str = ""
    complete: bool = True
    details: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    checkpoints: tuple[Checkpoint, ...] = field(default=(), repr=False)
    events: tuple[Event, ...] = ()
    notes: str = ""
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    created: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))
    app_version: str = __version__

    @property
    def results(self) -> Table:
        return self.tables["results"]

    def to_frame(self) -> "pd.DataFrame":
        """The results as a pandas DataFrame, with the columns of the CSV."""
        import pandas as pd

        return pd.DataFrame(self.results)
