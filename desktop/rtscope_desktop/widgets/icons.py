"""The transport's symbols, drawn so that they suit any theme and screen."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap

from rtscope_desktop.theme import theme

_Shape = tuple[tuple[int, int], ...]


def _box(left: int, right: int) -> _Shape:
    return ((left, 3), (right, 3), (right, 13), (left, 13))


_SHAPES: dict[str, tuple[_Shape, ...]] = {  # On a grid of 16.
    "run": (((3, 2), (14, 8), (3, 14)),),
    "pause": (_box(3, 7), _box(9, 13)),
    "step": (((2, 3), (10, 8), (2, 13)), _box(10, 13)),
    "stop": (_box(3, 13),),
}


def icon(name: str, colour: str = "ink") -> QIcon:
    drawn = QIcon()
    for mode, shade in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, "faint")):
        pixmap = QPixmap(64, 64)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour(shade))
            for shape in _SHAPES[name]:
                painter.drawPolygon([QPointF(4 * x, 4 * y) for x, y in shape])
        drawn.addPixmap(pixmap, mode)
    return drawn
