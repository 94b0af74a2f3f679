"""What a plot draws: lines, bands, dots, bars, levels and spans.

Each maps its own data to pixels. That keeps a redraw to about a millisecond, where pyqtgraph's
general items take tens, and lets a value of 1e16 leave the plot without upsetting the painter.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF

from rtscope_desktop.theme import theme

Values = NDArray[np.float64]

_FAR_PIXELS = 20_000.0
_SMOOTH = QPainter.RenderHint.Antialiasing


@dataclass(frozen=True)
class Canvas:
    """Maps data to the pixels of `area`. On a log scale `y_range` is in powers of ten."""

    area: QRectF
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    is_log: bool
    is_draft: bool

    @np.errstate(over="ignore")
    def x(self, values: Any) -> Values:
        low, high = self.x_range
        pixels = self.area.left() + (np.asarray(values) - low) * (self.area.width() / (high - low))
        return np.asarray(np.clip(pixels, -_FAR_PIXELS, _FAR_PIXELS))

    @np.errstate(over="ignore")
    def y(self, values: Any) -> Values:
        low, high = self.y_range
        shown = np.log10(np.maximum(values, 1e-300)) if self.is_log else np.asarray(values)
        pixels = self.area.bottom() - (shown - low) * (self.area.height() / (high - low))
        return np.asarray(np.clip(pixels, -_FAR_PIXELS, _FAR_PIXELS))


def _polygon(x: Values, y: Values) -> QPolygonF:
    polygon: QPolygonF = pg.functions.create_qpolygonf(len(x))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = x, y
    return polygon


def _stretches(is_known: NDArray[np.bool_]) -> list[slice]:
    edges = np.flatnonzero(np.diff(is_known, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _draw_segments(painter: QPainter, x0: Values, y0: Values, x1: Values, y1: Values) -> None:
    segments = np.column_stack([x0, y0, x1, y1])
    segments = segments[np.isfinite(segments).all(axis=1)]
    if len(segments):
        lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        lines.resize(len(segments))
        lines.ndarray()[:] = segments
        painter.drawLines(*lines.drawargs())


def _empty() -> Values:
    return np.empty(0)


@dataclass(kw_only=True)
class Layer:
    """A layer with a `label` appears in the legend and the read-out. NaN is left undrawn."""

    x: Values = field(default_factory=_empty)
    y: Values = field(default_factory=_empty)
    colour: str = "blue"
    opacity: float = 1.0
    label: str = ""
    depth = 0

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        raise NotImplementedError

    def paint_key(self, painter: QPainter, box: QRectF) -> None:
        painter.fillRect(box, theme.colour(self.colour, min(1.5 * self.opacity, 1.0)))

    def values_at(self, index: int) -> tuple[float, ...]:
        return (float(self.y[index]),)


@dataclass(kw_only=True)
class Line(Layer):
    width: float = 1.8
    dashed: bool = False
    depth = 4

    def _pen(self) -> QPen:
        pen = QPen(theme.colour(self.colour, self.opacity), self.width * theme.scale)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if self.dashed:
            pen.setDashPattern([2.5, 2.5])
        return pen

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        x, y = canvas.x(self.x), canvas.y(self.y)
        painter.setPen(self._pen())
        if self.dashed or painter.pen().widthF() <= 1:
            for stretch in _stretches(np.isfinite(y)):
                painter.drawPolyline(_polygon(x[stretch], y[stretch]))
        else:  # A wide polyline costs fifteen times as much as its segments.
            pen = painter.pen()
            if self.opacity == 1:  # Overlapping ends close the joints.
                pen.setCapStyle(Qt.PenCapStyle.SquareCap)
                painter.setPen(pen)
            _draw_segments(painter, x[:-1], y[:-1], x[1:], y[1:])

    def paint_key(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(self._pen())
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))


@dataclass(kw_only=True)
class Level(Line):
    """A horizontal line at `y[0]`, or with only `x`, a vertical one at `x[0]`."""

    depth = 3

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        painter.setPen(self._pen())
        area = canvas.area
        for y in canvas.y(self.y).tolist():
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
        for x in canvas.x(self.x).tolist():
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))


@dataclass(kw_only=True)
class Band(Layer):
    """From `y` up to `high`."""

    high: Values
    depth = 1

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        x, low, high = canvas.x(self.x), canvas.y(self.y), canvas.y(self.high)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(self.colour, self.opacity))
        painter.setRenderHint(_SMOOTH, not canvas.is_draft)
        for part in _stretches(np.isfinite(low + high)):
            outline = (
                np.concatenate([x[part], x[part][::-1]]),
                np.concatenate([low[part], high[part][::-1]]),
            )
            painter.drawPolygon(_polygon(*outline))
        painter.setRenderHint(_SMOOTH)

    def values_at(self, index: int) -> tuple[float, ...]:
        return float(self.y[index]), float(self.high[index])


@dataclass(kw_only=True)
class Dots(Layer):
    size: float = 3.0
    depth = 2

    def _pen(self) -> QPen:
        pen = QPen(theme.colour(self.colour, self.opacity), self.size * theme.scale)
        # Small squares look round and are much quicker to draw.
        pen.setCapStyle(Qt.PenCapStyle.RoundCap if pen.widthF() > 3 else Qt.PenCapStyle.SquareCap)
        return pen

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        x, y = canvas.x(self.x), canvas.y(self.y)
        is_known = np.isfinite(x + y)
        painter.setPen(self._pen())
        painter.setRenderHint(_SMOOTH, not canvas.is_draft or self.size > 3)
        if is_known.any():  # PySide crashes on an empty polygon.
            painter.drawPoints(_polygon(x[is_known], y[is_known]))
        painter.setRenderHint(_SMOOTH)

    def paint_key(self, painter: QPainter, box: QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour(self.colour, max(self.opacity, 0.7)))
        painter.drawEllipse(box.center(), 2.5 * theme.scale, 2.5 * theme.scale)


@dataclass(kw_only=True)
class Bars(Layer):
    """`width` is in the units of x."""

    width: float
    depth = 2

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        x, y = canvas.x(self.x), canvas.y(self.y)
        pixels = self.width * canvas.area.width() / (canvas.x_range[1] - canvas.x_range[0])
        pen = QPen(theme.colour(self.colour, self.opacity), max(pixels, 1.6 * theme.scale))
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setPen(pen)
        _draw_segments(painter, x, np.full(len(x), canvas.y(0.0)), x, y)


@dataclass(kw_only=True)
class Spans(Layer):
    """Shaded stretches from `x` to `ends`. With `strip`, only a bar along the bottom is solid."""

    ends: Values
    texts: tuple[str, ...] = ()
    hatched: bool = False
    strip: bool = False

    def _brush(self) -> QBrush:
        style = Qt.BrushStyle.BDiagPattern if self.hatched else Qt.BrushStyle.SolidPattern
        return QBrush(theme.colour(self.colour, self.opacity), style)

    def paint(self, painter: QPainter, canvas: Canvas) -> None:
        area, font = canvas.area, theme.font(0.85)
        painter.setFont(font)
        painter.setPen(theme.colour("muted"))
        lefts, rights = canvas.x(self.x).tolist(), canvas.x(self.ends).tolist()
        free_from = area.left()
        for index, (left, right) in enumerate(zip(lefts, rights, strict=True)):
            box = QRectF(left, area.top(), max(right - left, 1.5), area.height())
            painter.fillRect(box, self._brush())
            if self.strip:
                box.setTop(box.bottom() - 4 * theme.scale)
                painter.fillRect(box, theme.colour(self.colour))
            if self.texts and right >= area.left():
                metrics = painter.fontMetrics()
                width = metrics.horizontalAdvance(self.texts[index])
                start = min(max(left, area.left()) + 3, area.right() - width - 3)
                if start >= free_from and left < area.right():
                    baseline = area.top() + metrics.ascent() + 2
                    painter.drawText(QPointF(start, baseline), self.texts[index])
                    free_from = start + width + 6

    def paint_key(self, painter: QPainter, box: QRectF) -> None:
        brush = self._brush()
        brush.setColor(theme.colour(self.colour, 1 if self.strip else min(2 * self.opacity, 1)))
        painter.fillRect(box, brush)
