"""What the analysis returns. Light to import, for the page's sake."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from onsite.wording.messages import Notice, Phrase

if TYPE_CHECKING:
    from onsite.array.estimators.points import Points
    from onsite.array.spectra import CrossSpectra


@dataclass(frozen=True)
class Value:
    value: float
    sigma: float


Estimate = Value | Phrase
"""A number, or why there is none."""


@dataclass(frozen=True)
class SensorReport:
    """What the record shows of a sensor, beyond any stored correction."""

    station: str
    gain: float
    delay_s: float
    noise: float  # the incoherent share of its power, where that is least


@dataclass(frozen=True)
class RecordingResult:
    outcome: "Points | Phrase"
    stations: tuple[str, ...] = ()
    seconds: float = 0.0
    segments_used: int = 0
    segments_total: int = 0
    notices: tuple[Notice, ...] = ()
    sensors: tuple[SensorReport, ...] = ()
    hv: dict[str, Any] | None = None
    spectra: "CrossSpectra | None" = None
