"""Counts that hold only a part of what they will, and the doubt about how large a part."""

import math

import numpy as np

from rtscope.data.observations import Series
from rtscope.rt.adaptive.layout import Layout
from rtscope.rt.adaptive.observing.part import Effect, Exposure
from rtscope.rt.nowcasting.late import Late
from rtscope.sampling.blocks import Floats

_MEMORY = 0.97  # From day to day, of the error that the days share.


class Completeness:
    """If reports are slower than was thought, every recent day is lower, as in a fall.

    So each particle holds its own idea of that shared error. The rest is noise on each day.
    """

    def __init__(self, late: Late, layout: Layout) -> None:
        self._late, self.shares = late, np.where(late.is_usable, late.shares, 1.0)
        self._shared, self._own = np.zeros((2, len(self.shares)))
        self._first, is_open = len(self.shares), self.shares != 1
        if (filling := late.filling) is None or not is_open.any():
            return
        self._first, self._row = int(np.argmax(is_open)), layout.take(1)
        self._shared = np.where(is_open, late.by_day(filling.shared_errors, 0.0), 0.0)
        self._own = np.where(is_open, late.by_day(filling.own_errors, 0.0), 0.0)

    def adjust(self, state: Floats, ratio_row: int, key: int, day: int) -> Exposure:
        if day < self._first:
            return Exposure()
        error, kept = state[:, self._row], _MEMORY if day > self._first else 0.0
        fresh = np.random.default_rng(key).standard_normal(error.shape, np.float32)
        error[:] = kept * error + math.sqrt(1 - kept**2) * fresh
        shared = Effect(0.0, self._shared.item(day), _MEMORY)
        return Exposure(self._own.item(day) ** 2, np.exp(shared.size * error), shared)

    def foreknown(self, days: int) -> list[Series]:
        """The last day's health is in doubt only while it is the last."""
        is_doubted = self._late.suspicion is not None and days == len(self.shares)
        facts = np.array([self._first < len(self.shares), is_doubted], np.float64)
        return [facts, *(each[:days] for each in (self._late.shares, self._shared, self._own))]
