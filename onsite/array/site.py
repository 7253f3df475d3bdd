"""A site's result, from the results of its recordings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from onsite.array.avs import interval_velocities
from onsite.array.estimators.points import Points
from onsite.array.messages import Notice, Phrase, say
from onsite.array.readings import Readings, read_curve, withheld
from onsite.array.recording import SETTLING_S
from onsite.array.results import Estimate, RecordingResult
from onsite.array.settings import Settings
from onsite.array.smoothing import Curve, fit_curve
from onsite.array.types import Floats

CURVE_POINTS = 100


@dataclass(frozen=True)
class SiteResult:
    recordings: tuple[RecordingResult, ...]
    frequency_hz: Floats
    curve: Curve | None
    readings: Readings
    avs: dict[str, Estimate]
    notices: tuple[Notice, ...]
    settings: Settings


def site_result(recordings: Sequence[RecordingResult], settings: Settings) -> SiteResult:
    frequency_hz = np.geomspace(settings.min_frequency_hz, settings.max_frequency_hz, CURVE_POINTS)
    points = [r.outcome for r in recordings if isinstance(r.outcome, Points)]
    curve = fit_curve(points, frequency_hz)
    readings = read_curve(curve, settings.max_sigma) if curve else withheld(_why_none(recordings))
    return SiteResult(
        recordings=tuple(recordings),
        frequency_hz=frequency_hz,
        curve=curve,
        readings=readings,
        avs=interval_velocities(readings.estimates, readings.covariance),
        notices=tuple(dict.fromkeys(n for recording in recordings for n in recording.notices)),
        settings=settings,
    )


def _why_none(recordings: Sequence[RecordingResult]) -> Phrase:
    if not recordings:
        return say("no_samples")
    latest = recordings[-1]
    if isinstance(latest.outcome, Phrase):
        return latest.outcome
    return say("too_short" if latest.seconds < SETTLING_S else "incoherent")
