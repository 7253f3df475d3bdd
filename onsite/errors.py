"""Errors of the toolkit. Commands print any `OnsiteError` without a traceback."""

from firmware_bridge.errors import OnsiteError

__all__ = ["InputError", "OnsiteError", "SurveyError"]


class InputError(OnsiteError):
    """A file, layout or setting that cannot be used as given."""


class SurveyError(OnsiteError):
    """A survey database that cannot be opened, read or written."""
