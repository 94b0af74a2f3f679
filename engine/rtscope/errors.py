"""Errors whose message is meant for the user."""


class RtScopeError(Exception):
    """Bad input or an impossible request. The message names the cause and the remedy."""


class DataError(RtScopeError):
    """A data file cannot be read, or does not hold what a method needs."""


class SettingsError(RtScopeError, ValueError):
    """A setting is invalid. `setting` names it, so a form can show the message beside it."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


class Cancelled(Exception):
    """Raised from a progress callback to abandon the work."""
