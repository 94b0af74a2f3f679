"""The usual transport, working the animation instead of a job."""

from PySide6.QtCore import Signal

from rtscope_desktop.collision.player import Player
from rtscope_desktop.widgets.basics import describe
from rtscope_desktop.widgets.transport import Transport

_DAYS_PER_SECOND = (0.25, 0.5, 1, 2, 3, 5, 10, 20, 50)
_FIRST_RATE = 3


class PlayerTransport(Transport):
    restart_requested = Signal()

    def __init__(self, player: Player) -> None:
        self._player = player
        super().__init__(_DAYS_PER_SECOND, "days/s", "Play")
        self.run_button.setText(self.tr("Play"))
        self.stop_button.setText(self.tr("Reset"))
        describe(self.step_button, self.tr("Step"), self.tr("Go on by one frame (F7)"))
        describe(self.stop_button, self.tr("Reset"), self.tr("Back to day 0, without changes (F8)"))
        describe(self.speed, self.tr("Playback speed"), self.tr("How many days pass in a second"))
        self.state_changed.connect(self._pass_on_rate)
        self.speed.setValue(_DAYS_PER_SECOND.index(_FIRST_RATE))
        player.state_changed.connect(self._refresh)

    def run(self) -> None:
        self._player.play()

    def pause(self) -> None:
        self._player.pause()

    def step(self) -> None:
        self._player.step()

    def stop(self) -> None:
        self._player.pause()
        self.restart_requested.emit()

    def _pass_on_rate(self) -> None:
        self._player.days_per_second = self.rate or _FIRST_RATE

    def _refresh(self) -> None:
        is_playing, is_loaded = self._player.is_playing, self._player.playback is not None
        focused = self.run_button.hasFocus() or self.pause_button.hasFocus()
        self.run_button.setEnabled(self._is_ready and not is_playing)
        self.pause_button.setEnabled(is_playing)
        self.step_button.setEnabled(is_loaded)
        self.stop_button.setEnabled(is_loaded)
        self._bar.hide()
        if focused:
            (self.pause_button if is_playing else self.run_button).setFocus()
        self.state_changed.emit()
