"""Axes with short tick labels, and the range that a plot's layers call for."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike

from rtscope_desktop.plots.layers import Band, Bars, Layer, Level, Spans, Values

DAY = 86_400.0

_SUFFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_BAND_REACH = 0.6  # How far a band may stretch the axis, as a share of what the rest spans.
_FARTHEST = 1e100  # An axis ends here, and at its inverse, so that its arithmetic cannot overflow.
_DEEPEST_ZOOM = 1e-4


def as_numbers(values: ArrayLike) -> Values:
    """Dates become seconds since 1970, as pyqtgraph's date axis wants them."""
    array = np.atleast_1d(values)
    if array.dtype.kind in "MO":
        return array.astype("datetime64[s]").astype(np.float64)
    return array.astype(np.float64, copy=False)


def as_date(seconds: float) -> np.datetime64:
    return np.datetime64(round(seconds / DAY), "D")


def _tick_text(value: float) -> str:
    for size, suffix in _SUFFIXES:
        if size <= abs(value) < 1e15:
            return f"{value / size:.5g}{suffix}"
    return f"{value:.6g}"


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least * (1 - 1e-9))


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [step * multiple for multiple in range(first, last + 1)]


class NumberAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.is_log = False
        self.pixels_per_tick = 26.0

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        room = self.pixels_per_tick * (1 if self.orientation == "left" else 2)
        step = _round_step(max(high - low, 1e-300) / max(size / room, 2.5))
        if self.is_log and step < 0.6:
            decades = range(math.floor(low), math.ceil(high) + 1)
            ticks = [power + math.log10(digit) for power in decades for digit in (1, 2, 5)]
            ticks = [tick for tick in ticks if low <= tick <= high]
            if len(ticks) < 2:  # One label gives no scale.
                least, most = 10**low, 10**high
                ticks = np.log10(_multiples(_round_step((most - least) / 5), least, most)).tolist()
            return [(1, ticks)]
        return [(step, _multiples(step, low, high))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [_tick_text(10**value if self.is_log else value) for value in values]


class DateAxis(pg.AxisItem):
    """One level of ticks, always with a year in sight."""

    _MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240)

    def __init__(self) -> None:
        super().__init__("bottom")
        self.pixels_per_tick = 26.0

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        days_per_tick = (high - low) / DAY / max(size / (2.6 * self.pixels_per_tick), 1.5)
        if days_per_tick <= 14 and high - low < 150 * DAY:
            step = next(days for days in (1, 2, 7, 14) if days >= days_per_tick)
            first = math.ceil((low / DAY - 4) / step) * step + 4  # Day 4 of 1970 was a Monday.
            return [(step * DAY, (np.arange(first, high / DAY, step) * DAY).tolist())]
        step = next((m for m in self._MONTH_STEPS if 30.4 * m >= days_per_tick), 600)
        start, end = (as_date(edge).astype("datetime64[M]").astype(int) for edge in (low, high))
        months = np.arange(start // step * step, end + 1, step).astype("datetime64[M]")
        return [(step * 30 * DAY, [tick for tick in as_numbers(months).tolist() if tick >= low])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        dates = [as_date(value).astype(dt.date) for value in values]
        if spacing >= 360 * DAY:
            return [f"{date:%Y}" for date in dates]
        if spacing >= 30 * DAY:
            return [f"{date:%b %Y}" for date in dates]
        return [
            f"{date.day} {date:%b}" + (f" ’{date:%y}" if index == len(dates) // 2 else "")
            for index, date in enumerate(dates)
        ]


def _extent(arrays: list[Any], is_log: bool) -> tuple[float, float] | None:
    values = np.concatenate([np.empty(0), *arrays])
    values = np.clip(values[np.isfinite(values)], -_FARTHEST, _FARTHEST)
    values[np.abs(values) < 1 / _FARTHEST] = 0
    values = np.log10(values[values > 0]) if is_log else values
    return (float(values.min()), float(values.max())) if len(values) else None


def x_extent(layers: Iterable[Layer]) -> tuple[float, float] | None:
    return _extent([layer.x for layer in layers if not isinstance(layer, Spans)], False)


def zoom_within(
    wanted: tuple[float, float], whole: tuple[float, float], least_width: float
) -> tuple[float, float]:
    """The range nearest to `wanted` that lies inside `whole`, so that the data stay in view."""
    whole_width = whole[1] - whole[0]
    width = max(wanted[1] - wanted[0], least_width, _DEEPEST_ZOOM * whole_width)
    if width >= whole_width * (1 - 1e-9):
        return whole
    low = min(max((wanted[0] + wanted[1] - width) / 2, whole[0]), whole[1] - width)
    return low, low + width


def y_extent(
    layers: Iterable[Layer], x_range: tuple[float, float], reserved: Values, is_log: bool
) -> tuple[float, float]:
    """The range that shows what is in view, on round numbers so that it seldom changes."""
    firm: list[Any] = [reserved]
    bands: list[Any] = []
    for layer in layers:
        if isinstance(layer, Level):
            firm.append(layer.y)
        elif not isinstance(layer, Spans):
            in_view = (layer.x >= x_range[0]) & (layer.x <= x_range[1])
            if isinstance(layer, Band):
                bands += [layer.y[in_view], layer.high[in_view]]
            else:
                firm += [layer.y[in_view], [0.0] if isinstance(layer, Bars) else []]
    widest = _extent(firm + bands, is_log) or (0.0, 1.0)
    low, high = _extent(firm, is_log) or widest
    reach = _BAND_REACH * (high - low) or math.inf
    low, high = max(widest[0], low - reach), min(widest[1], high + reach)
    if is_log:
        low = max(low, high - 8)
    if high - low <= 1e-9 * abs(high):
        margin = 0.5 if is_log else 0.1 * abs(high) or 1.0
        low, high = low - margin * (low != 0), high + margin
    step = _round_step((high - low) / 12)
    # The margins keep dots at zero whole, and the highest tick's label clear of the title.
    return (math.floor(low / step) - 0.15) * step, (math.ceil(high / step) + 0.6) * step
