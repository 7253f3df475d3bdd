"""A sensor's H/V as the strict JSON document that is stored, served and printed."""

import math
from collections.abc import Iterable
from dataclasses import asdict

import numpy as np

from onsite.array.document import Document, phrase_entry, warning_entry
from onsite.array.hv import sesame
from onsite.array.hv.components import Components
from onsite.array.hv.curve import MIN_PEAK, MIN_WINDOWS, Curve, Peak, average, resonances
from onsite.array.hv.rejection import Selection
from onsite.array.hv.windows import Band
from onsite.array.settings import Settings
from onsite.wording.messages import Notice, Phrase, say

OTHER_PEAKS = 3
EDGE_POINTS = 12  # about one smoothing window


def empty_document(
    station: str, sensor: Components, settings: Settings, reason: Phrase
) -> Document:
    return {
        "station": station,
        "channels": [str(channel) for channel in sensor],
        **dict.fromkeys(("f0_hz", "f0_sigma_hz", "f0_windows_hz", "peak")),
        **_because(reason),
        **{key: [] for key in ("other_peaks", "frequency_hz", "ratio", "sigma_factor", "warnings")},
        "sesame": {"reliable": False, "clear": False, "reliability": {}, "clarity": {}},
        "windows_used": 0,
        "windows_total": 0,
        "windows_rejected": {},
        "settings": {k: v for k, v in asdict(settings).items() if k.startswith("hv_")},
    }


def findings(station: str, chosen: Selection, band: Band) -> Document:
    """What replaces the entries of the empty document once there are windows."""
    used = len(chosen.log_ratios)
    notices = list(chosen.notices)
    document: Document = {
        "windows_used": used,
        "windows_total": used + sum(chosen.rejected.values()),
        "windows_rejected": chosen.rejected,
    }
    if used:
        curve = average(band.frequency_hz, chosen.log_ratios)
        peaks = resonances(curve)
        document |= {
            "frequency_hz": _numbers(curve.frequency_hz),
            "ratio": _numbers(np.exp(curve.log_mean)),
            "sigma_factor": _numbers(np.exp(curve.log_sigma), 3),
        }
        if peaks:
            document |= _resonance(curve, peaks, band.window_s)
            notices += [Notice("hv", station, p) for p in _doubts(curve, peaks, document["sesame"])]
        else:
            document |= _because(_why_no_peak(curve))
    else:
        document |= _because(say("hv_all_rejected"))
    return document | {"warnings": [warning_entry(notice) for notice in notices]}


def _resonance(curve: Curve, peaks: list[Peak], window_s: float) -> Document:
    peak = peaks[0]
    reliability, clarity = sesame.reliability(curve, peak, window_s), sesame.clarity(curve, peak)
    return {
        "f0_hz": _number(peak.frequency_hz),
        "f0_sigma_hz": _number(peak.sigma_hz),
        "f0_windows_hz": _number(peak.windows_hz.mean()),
        "peak": _number(peak.height),
        "reason": None,
        "phrase": None,
        "other_peaks": [
            {"frequency_hz": _number(other.frequency_hz), "peak": _number(other.height)}
            for other in peaks[1 : 1 + OTHER_PEAKS]
        ],
        "sesame": {
            "reliable": all(criterion.passed for criterion in reliability),
            "clear": sum(criterion.passed for criterion in clarity) >= sesame.CLEAR_FROM,
            "reliability": _criteria(reliability),
            "clarity": _criteria(clarity),
        },
    }


def _criteria(criteria: list[sesame.Criterion]) -> Document:
    return {
        criterion.name: {
            "quantity": criterion.quantity,
            "value": _number(criterion.value),
            "relation": criterion.relation,
            "limit": _number(criterion.limit),
            "passed": criterion.passed,
        }
        for criterion in criteria
    }


def _doubts(curve: Curve, peaks: list[Peak], verdict: Document) -> list[Phrase]:
    doubts = [] if verdict["reliable"] else [say("hv_unreliable")]
    if not verdict["clear"]:
        count = sum(criterion["passed"] for criterion in verdict["clarity"].values())
        doubts.append(say("hv_unclear", count=count))
    if others := [f"{peak.frequency_hz:.3g}" for peak in peaks[1 : 1 + OTHER_PEAKS]]:
        doubts.append(say("hv_other_peaks", frequencies_hz=", ".join(others)))
    if curve.log_mean.argmax() != peaks[0].index and (edge := _edge(curve)):
        doubts.append(edge)
    return doubts


def _why_no_peak(curve: Curve) -> Phrase:
    if len(curve.log_ratios) < MIN_WINDOWS:
        return say("hv_few_windows", needed=MIN_WINDOWS, count=len(curve.log_ratios))
    low_hz, high_hz = (f"{value:.3g}" for value in curve.frequency_hz[[0, -1]])
    return _edge(curve) or say("hv_flat", low_hz=low_hz, high_hz=high_hz)


def _edge(curve: Curve) -> Phrase | None:
    top = int(curve.log_mean.argmax())
    if EDGE_POINTS <= top < len(curve.log_mean) - EDGE_POINTS:
        return None
    if curve.log_mean[top] <= np.log(MIN_PEAK):
        return None
    return say("hv_edge", frequency_hz=f"{curve.frequency_hz[top]:.3g}")


def _because(reason: Phrase) -> Document:
    return {"reason": str(reason), "phrase": phrase_entry(reason)}


def _number(value: float, digits: int = 4) -> float | None:
    return float(f"{value:.{digits}g}") if math.isfinite(value) else None


def _numbers(values: Iterable[float], digits: int = 4) -> list[float | None]:
    return [_number(value, digits) for value in values]
