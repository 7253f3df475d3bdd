"""Errors of the toolkit. Commands print any `OnsiteError` without a traceback."""

from firmware_bridge.errors import OnsiteError
from onsite.wording.messages import Phrase

__all__ = ["ConflictError", "InputError", "OnsiteError", "SurveyError"]


class InputError(OnsiteError):
    """A file, layout or setting that cannot be used as given. A phrase can be translated."""

    def __init__(self, message: str | Phrase) -> None:
        super().__init__(str(message))
        self.phrase = message if isinstance(message, Phrase) else None


class ConflictError(InputError):
    """A sound request that the state of the survey rules out. `code` names the clash."""

    def __init__(self, message: str | Phrase, code: str) -> None:
        super().__init__(message)
        self.code = code


class SurveyError(OnsiteError):
    """A survey database that cannot be opened, read or written."""
