"""A site's result as the strict JSON document that is stored, served and printed."""

import math
from dataclasses import asdict

import numpy as np

from onsite.array.avs import site_class, third_wavelength_profile
from onsite.array.document import (
    Document,
    estimate_entry,
    pending_document,
    phrase_entry,
    warning_entry,
    without_profile,
)
from onsite.array.estimators.points import Points
from onsite.array.results import RecordingResult
from onsite.array.site import SiteResult
from onsite.array.types import Floats
from onsite.wording.messages import Phrase, say


def site_document(site: SiteResult) -> Document:
    return pending_document("") | {
        "verdict": {
            "state": site.verdict.state,
            "message": str(site.verdict.phrase),
            "phrase": phrase_entry(site.verdict.phrase),
            "minutes": site.verdict.minutes,
            "station": site.verdict.station,
        },
        "curve": _curve(site),
        "readings": {name: estimate_entry(e) for name, e in site.readings.estimates.items()},
        "avs": {depths: estimate_entry(estimate) for depths, estimate in site.avs.items()},
        "site_class": _site_class(site),
        "profile": _profile(site),
        **without_profile(say("profile_not_asked")),
        "hv": best_hv(site),
        "warnings": [warning_entry(notice) for notice in site.notices],
        "recordings": [_recording(recording) for recording in site.recordings],
        "settings": asdict(site.settings),
    }


def numbers(values: Floats, digits: int = 2) -> list[float | None]:
    return [v if math.isfinite(v) else None for v in np.round(values, digits).tolist()]


def _curve(site: SiteResult) -> Document:
    """Where the curve is not valid it shows what was measured, so that a collapse can be seen."""
    measured = [r.outcome for r in site.recordings if isinstance(r.outcome, Points)]
    if not measured:
        return dict(pending_document("")["curve"])
    velocity_m_s, sigma = np.full((2, len(site.frequency_hz)), np.nan)
    valid = np.zeros(len(site.frequency_hz), dtype=bool)
    for points in measured:
        for shown, values in (
            (velocity_m_s, points.velocity_m_s),
            (sigma, np.hypot(points.sigma, points.bias)),
        ):
            known = np.isfinite(points.velocity_m_s)
            if known.any():
                along = np.interp(
                    site.frequency_hz, points.frequency_hz[known], values[known], np.nan, np.nan
                )
                np.copyto(shown, along, where=np.isnan(shown))
    if site.curve:
        valid = site.curve.valid
        np.copyto(velocity_m_s, site.curve.velocity_m_s, where=valid)
        np.copyto(sigma, site.curve.sigma, where=valid)
    known = np.isfinite(velocity_m_s)
    return {
        "frequency_hz": numbers(site.frequency_hz[known], 4),
        "velocity_m_s": numbers(velocity_m_s[known]),
        "sigma_m_s": numbers((velocity_m_s * sigma)[known]),
        "valid": valid[known].tolist(),
    }


def best_hv(site: SiteResult) -> Document | None:
    found = [recording.hv for recording in site.recordings if recording.hv]
    return max(found, key=lambda hv: int(hv["windows_used"]), default=None)


def _site_class(site: SiteResult) -> Document:
    found = site_class(site.avs["0-30"])
    if isinstance(found, Phrase):
        return estimate_entry(found)
    return {"value": found.letter, "scheme": "NEHRP", "also_possible": list(found.also_possible)}


def _profile(site: SiteResult) -> Document:
    if not site.curve:
        return dict(pending_document("")["profile"])
    valid = site.curve.valid
    depth_m, vs_m_s = third_wavelength_profile(
        site.frequency_hz[valid], site.curve.velocity_m_s[valid]
    )
    return {"depth_m": numbers(depth_m), "vs_m_s": numbers(vs_m_s)}


def _recording(recording: RecordingResult) -> Document:
    entry: Document = {
        "method": None,
        "stations": list(recording.stations),
        "seconds": round(recording.seconds, 2),
        "segments_used": recording.segments_used,
        "segments_total": recording.segments_total,
        "wavelength_m": None,
        "sensors": [
            {
                "station": sensor.station,
                "gain": round(sensor.gain, 4),
                "delay_s": round(sensor.delay_s, 6),
                "noise": round(sensor.noise, 6),
            }
            for sensor in recording.sensors
        ],
    }
    points = recording.outcome
    if isinstance(points, Phrase):
        return entry | {"reason": str(points)}
    wavelength_m = 2 * np.pi / points.wavenumber_rad_m[points.valid]
    if len(wavelength_m):
        entry["wavelength_m"] = numbers(np.array([wavelength_m.min(), wavelength_m.max()]), 1)
    entry["points"] = {
        "frequency_hz": numbers(points.frequency_hz[points.valid], 3),
        "velocity_m_s": numbers(points.velocity_m_s[points.valid], 1),
        "sigma_m_s": numbers(
            (points.velocity_m_s * np.hypot(points.sigma, points.bias))[points.valid], 1
        ),
    }
    return entry | points.details | {"method": " + ".join(points.methods)}
