"""The plot that every workspace draws on. Drawing under a name replaces what had that name."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rtscope.data.observations import Event
from rtscope_desktop.plots.axes import DAY, as_numbers
from rtscope_desktop.plots.frame import PlotFrame, link_x
from rtscope_desktop.plots.layers import Band, Bars, Dots, Layer, Level, Line, Spans

__all__ = ["Plot", "link_x"]


class Plot(PlotFrame):
    """Colours are the theme's names. On a date axis, x is `datetime64` or `date`."""

    def line(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "blue",
        label: str = "",
        *,
        width: float = 1.8,
        dashed: bool = False,
        opacity: float = 1.0,
    ) -> None:
        line = Line(colour=colour, label=label, width=width, dashed=dashed, opacity=opacity)
        self._draw(name, line, x, y)

    def band(
        self,
        name: str,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        colour: str = "blue",
        label: str = "",
        *,
        opacity: float = 0.18,
    ) -> None:
        band = Band(high=as_numbers(high), colour=colour, label=label, opacity=opacity)
        self._draw(name, band, x, low)

    def dots(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "ink",
        label: str = "",
        *,
        size: float = 4.0,
        opacity: float = 1.0,
    ) -> None:
        self._draw(name, Dots(colour=colour, label=label, size=size, opacity=opacity), x, y)

    def bars(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str = "blue",
        label: str = "",
        *,
        width: float = 0.8,
        opacity: float = 1.0,
    ) -> None:
        """`width` is in units of x, or in days."""
        width *= DAY if self._has_dates else 1
        self._draw(name, Bars(colour=colour, label=label, width=width, opacity=opacity), x, y)

    def level(
        self,
        name: str,
        *,
        y: ArrayLike = (),
        x: ArrayLike = (),
        colour: str = "muted",
        label: str = "",
        dashed: bool = True,
    ) -> None:
        """Lines right across the plot, at `y` or at `x`."""
        self._draw(name, Level(colour=colour, label=label, width=1.0, dashed=dashed), x, y)

    def spans(
        self,
        name: str,
        firsts: ArrayLike,
        lasts: ArrayLike,
        colour: str = "muted",
        label: str = "",
        *,
        texts: Sequence[str] = (),
        opacity: float = 0.12,
        hatched: bool = False,
        strip: bool = False,
    ) -> None:
        """Shade stretches of x. On a date axis both end days are included."""
        margin = DAY / 2 if self._has_dates else 0
        ends = as_numbers(lasts) + margin
        if not len(ends):
            self.remove(name)
            return
        spans = Spans(ends=ends, texts=tuple(texts), hatched=hatched, strip=strip)
        spans.colour, spans.label, spans.opacity = colour, label, opacity
        self._draw(name, spans, as_numbers(firsts) - margin, ())

    def events(self, events: Sequence[Event], *, named: bool = True) -> None:
        ordered = sorted(events, key=lambda event: event.first)
        self.spans(
            "events",
            np.array([event.first for event in ordered], dtype="datetime64[D]"),
            np.array([event.last for event in ordered], dtype="datetime64[D]"),
            texts=[event.label for event in ordered] if named else (),
            opacity=0.12 if named else 0.07,
        )

    def remove(self, *names: str) -> None:
        for name in names:
            if self.layers.pop(name, None):
                self._invalidate()

    def clear(self) -> None:
        self.remove(*self.layers)

    def _draw(self, name: str, layer: Layer, x: ArrayLike, y: ArrayLike) -> None:
        layer.x, layer.y = as_numbers(x), as_numbers(y)
        self.layers[name] = layer
        self._invalidate()
