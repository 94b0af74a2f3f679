"""The pictures of discs and flashes. States differ in shape and lightness as well as in colour."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen, QPixmap

from rtscope_desktop.theme import theme

SUSCEPTIBLE, INFECTIOUS, REMOVED = range(3)
STATE_COLOURS = ("sky", "vermilion", "muted")
FLASH_STAGES = 16
STAR_REACH = 1.9
_STAR_POINTS = 6

Draw = Callable[[QPainter, int, float], None]


def draw_disc(painter: QPainter, state: int, radius: float) -> None:
    """At the origin: a dot if susceptible, a star if infectious, a ring if removed."""
    colour = theme.colour(STATE_COLOURS[state])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    if state == SUSCEPTIBLE:
        painter.drawEllipse(QPointF(), radius, radius)
    elif state == INFECTIOUS:
        corners = []
        for corner in range(2 * _STAR_POINTS):
            reach, angle = (
                radius * (1 if corner % 2 else STAR_REACH),
                math.pi * corner / _STAR_POINTS,
            )
            corners.append(QPointF(reach * math.sin(angle), -reach * math.cos(angle)))
        painter.drawPolygon(corners)
    else:
        width = max(0.3 * radius, min(0.8, 0.5 * radius))
        painter.setPen(QPen(colour, width))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(), radius - width / 2, radius - width / 2)


def draw_flash(painter: QPainter, stage: int, radius: float) -> None:
    """A ring that spreads to `radius` and fades."""
    left = 1 - stage / FLASH_STAGES
    reach = 0.92 * radius * (1 - 0.7 * left**2)
    painter.setPen(QPen(theme.colour("vermilion", left), max(0.12 * radius * left, 1.0)))
    painter.setBrush(theme.colour("orange", 0.6 * left**2))
    painter.drawEllipse(QPointF(), reach, reach)


class Sheet:
    """Pictures drawn once, then stamped thousands of times in one call. Sizes are device pixels.

    Each is drawn at `phases` squared offsets within a pixel. A stamp is then a plain copy, several
    times quicker than a smoothed one, and slow motion still does not jump from pixel to pixel.
    """

    def __init__(self, draw: Draw, kinds: int, radius: float, reach: float, phases: int) -> None:
        self._kinds, self._phases = kinds, phases
        self._side = side = 2 * math.ceil(reach + 1)
        self._pixmap = QPixmap(side * phases**2, side * kinds)
        self._pixmap.fill(Qt.GlobalColor.transparent)
        self._fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)
        with QPainter(self._pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for kind, down, across in np.ndindex(kinds, phases, phases):
                painter.resetTransform()
                painter.translate(
                    side * (down * phases + across + 0.5) + across / phases,
                    side * (kind + 0.5) + down / phases,
                )
                draw(painter, kind, radius)

    def stamp(
        self, painter: QPainter, points: NDArray[np.float64], kinds: NDArray[np.intp]
    ) -> None:
        """`points` has rows x and y."""
        if not len(kinds):
            return
        if kinds.min() < 0 or kinds.max() >= self._kinds:  # Qt would read outside the pixmap.
            raise IndexError(f"A sheet of {self._kinds} pictures lacks one of {np.unique(kinds)}.")
        pixels, offsets = np.divmod(np.rint(points * self._phases).astype(np.intp), self._phases)
        self._fragments.resize(len(kinds))
        fragments = self._fragments.ndarray()
        fragments[:, :2] = pixels.T
        fragments[:, 2] = self._side * (offsets[1] * self._phases + offsets[0])
        fragments[:, 3] = self._side * kinds
        fragments[:, 4:] = self._side, self._side, 1, 1, 0, 1  # Size, scale, rotation, opacity.
        arguments: tuple[Any, ...] = (*self._fragments.drawargs(), self._pixmap)
        painter.drawPixmapFragments(*arguments)
