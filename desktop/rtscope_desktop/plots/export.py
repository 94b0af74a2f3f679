"""A plot as an image: PNG, SVG or the clipboard."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from rtscope.atomic import atomic_write
from rtscope_desktop.theme import theme

_SHARPNESS = 2


def to_image(view: QGraphicsView) -> QImage:
    image = QImage(view.viewport().size() * _SHARPNESS, QImage.Format.Format_RGB32)
    dots_per_metre = round(view.logicalDpiX() / 0.0254)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    with QPainter(image) as painter:
        _render(view, painter, image.size())
    return image


def save_image(view: QGraphicsView, path: Path, title: str) -> None:
    buffer = QBuffer()
    if path.suffix.lower() == ".svg":
        size = view.viewport().size()
        generator = QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setTitle(title)
        generator.setSize(size)
        generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
        # Axes are recorded at the screen's resolution, and land elsewhere at any other.
        generator.setResolution(view.logicalDpiX())
        with QPainter(generator) as painter:
            _render(view, painter, size)
    else:
        QImageWriter(buffer, b"png").write(to_image(view))
    with atomic_write(path) as file:
        file.write(buffer.data().data())


def file_stem(title: str) -> str:
    return re.sub(r"[^\w()-]+", " ", title).strip()[:80] or "plot"


def _render(view: QGraphicsView, painter: QPainter, size: QSize) -> None:
    target = QRectF(0, 0, size.width(), size.height())
    painter.fillRect(target, theme.colour("card"))
    view.scene().render(painter, target, view.mapToScene(view.viewport().rect()).boundingRect())
