"""The box itself: draws the discs, and lets the user infect one."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import QMenu, QWidget

from rtscope_desktop.collision import sprites
from rtscope_desktop.collision.player import Player
from rtscope_desktop.theme import theme

_MARGIN = 2
_CLICK_PIXELS = 18.0
_FLASH_SECONDS = 0.7
_SMALLEST_DISC = 0.8
_SMALLEST_FLASH = 9.0
_LARGEST_FLASH = 60.0


class BoxView(QWidget):
    def __init__(self, player: Player) -> None:
        super().__init__()
        self.message = ""
        self._player = player
        self._pointer: QPointF | None = None
        self._sheets: tuple[object, sprites.Sheet, sprites.Sheet] | None = None
        self.setAccessibleName(self.tr("Collision box"))
        self.setAccessibleDescription(
            self.tr(
                "Click a disc to infect it. Space plays and pauses, the arrow keys step, and Enter "
                "infects the disc nearest the middle."
            )
        )
        self.setMinimumSize(160, 160)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        player.moved.connect(self.update)
        theme.changed.connect(self.update)

    @property
    def floor(self) -> QRectF:
        """The box's square, in the widget's pixels."""
        side = min(self.width(), self.height()) - 2 * _MARGIN
        return QRectF((self.width() - side) // 2, _MARGIN, side, side)

    def disc_points(self) -> NDArray[np.float64]:
        """Rows x and y, in the widget's pixels."""
        if (playback := self._player.playback) is None:
            return np.empty((2, 0))
        floor, positions = self.floor, playback.positions(self._player.time - playback.frame)
        return positions * floor.width() + [[floor.left()], [floor.top()]]

    def set_message(self, text: str) -> None:
        """Shown while there are no discs."""
        self.message = text
        self.update()

    def infect_near(self, point: QPointF, within: float = np.inf) -> None:
        disc = self._susceptible_near(self.disc_points(), point, within)
        if disc is not None:
            self._player.change(lambda playback: playback.infect(disc))

    def infect_middle(self) -> None:
        self.infect_near(self.floor.center())

    def copy_image(self) -> None:
        QGuiApplication.clipboard().setImage(self.grab().toImage())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("window"))
            painter.fillRect(self.floor, theme.colour("card"))
            painter.setPen(theme.colour("accent" if self.hasFocus() else "faint"))
            painter.drawRect(self.floor.adjusted(-1, -1, 0, 0))
            painter.setClipRect(self.floor)
            if self._player.playback is None:
                painter.setPen(theme.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.floor.adjusted(20, 0, -20, 0), flags, self.message)
            else:
                self._paint_discs(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.infect_near(event.position(), self._click_reach())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_image()
        elif key == Qt.Key.Key_Space:
            self._player.toggle()
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._player.step(1 if key == Qt.Key.Key_Right else -1)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.infect_middle()
        else:
            super().keyPressEvent(event)

    def _paint_discs(self, painter: QPainter) -> None:
        player, ratio = self._player, self.devicePixelRatioF()
        if (playback := player.playback) is None:
            return
        settings, points, ages = playback.settings, self.disc_points(), playback.ages()
        states = (ages >= 0).astype(np.intp) + (ages >= settings.infectious_frames)
        radius = max(settings.radius * self.floor.width(), _SMALLEST_DISC)
        discs, flashes = self._sheets_for(radius, ratio)
        # A flash lasts the same on the clock at any speed, though never beyond the infection.
        frames = _FLASH_SECONDS * player.days_per_second * settings.frames_per_day
        faded = (ages + (player.time - playback.frame)) / min(frames, settings.infectious_frames)
        is_new, is_infectious = (ages >= 0) & (faded < 1), states == sprites.INFECTIOUS
        stages = (faded[is_new] * sprites.FLASH_STAGES).astype(np.intp)

        painter.save()
        painter.scale(1 / ratio, 1 / ratio)
        on_screen = points * ratio
        discs.stamp(painter, on_screen[:, ~is_infectious], states[~is_infectious])
        flashes.stamp(painter, on_screen[:, is_new], stages)
        discs.stamp(painter, on_screen[:, is_infectious], states[is_infectious])
        painter.restore()

        if self._pointer is not None:
            aimed_at = self._susceptible_near(points, self._pointer, self._click_reach())
            if aimed_at is not None:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(theme.colour("ink"), 1.5))
                painter.drawEllipse(QPointF(*points[:, aimed_at]), radius + 3, radius + 3)

    def _sheets_for(self, radius: float, ratio: float) -> tuple[sprites.Sheet, sprites.Sheet]:
        look = (radius, ratio, theme.is_dark)
        if self._sheets is None or self._sheets[0] != look:
            size = radius * ratio
            flash = ratio * max(min(5.5 * radius, _LARGEST_FLASH), 2 * radius, _SMALLEST_FLASH)
            phases = 4 if size < 16 else 1
            self._sheets = (
                look,
                sprites.Sheet(sprites.draw_disc, 3, size, sprites.STAR_REACH * size, phases),
                sprites.Sheet(sprites.draw_flash, sprites.FLASH_STAGES, flash, flash, 1),
            )
        return self._sheets[1:]

    def _click_reach(self) -> float:
        playback = self._player.playback
        return max(_CLICK_PIXELS, playback.settings.radius * self.floor.width() if playback else 0)

    def _susceptible_near(
        self, points: NDArray[np.float64], point: QPointF, within: float
    ) -> int | None:
        if (playback := self._player.playback) is None:
            return None
        distances = np.hypot(points[0] - point.x(), points[1] - point.y())
        distances[playback.ages() >= 0] = np.inf
        nearest = int(distances.argmin())
        return nearest if distances[nearest] < within else None

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(self.tr("Copy image"), self.copy_image)
        menu.popup(self.mapToGlobal(position))
