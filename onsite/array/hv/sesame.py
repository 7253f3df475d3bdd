"""The criteria of the SESAME (2004) guidelines for a reliable curve and a clear peak."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from onsite.array.hv.curve import MIN_PEAK, Curve, Peak, highest_hz
from onsite.array.types import Mask

CLEAR_FROM = 5  # of the six

# Below this f0 in Hz: the limit of sigma_f / f0, and that of sigma_A(f0).
_STABILITY = (
    (0.2, 0.25, 3.0),
    (0.5, 0.2, 2.5),
    (1, 0.15, 2.0),
    (2, 0.1, 1.78),
    (np.inf, 0.05, 1.58),
)


@dataclass(frozen=True)
class Criterion:
    name: str
    quantity: str
    value: float
    relation: Literal["<", ">"]
    limit: float

    @property
    def passed(self) -> bool:
        return bool(self.value < self.limit if self.relation == "<" else self.value > self.limit)


def reliability(curve: Curve, peak: Peak, window_s: float) -> list[Criterion]:
    f0_hz = peak.frequency_hz
    cycles = window_s * len(curve.log_ratios) * f0_hz
    scatter = np.exp(curve.log_sigma[_between(curve, f0_hz / 2, 2 * f0_hz)].max())
    allowed = 2.0 if f0_hz > 0.5 else 3.0
    return [
        Criterion("window_length", "f0 (Hz), against 10 / window", f0_hz, ">", 10 / window_s),
        Criterion("significant_cycles", "cycles of f0 in all windows", cycles, ">", 200),
        Criterion("curve_scatter", "highest sigma_A, f0/2 to 2 f0", scatter, "<", allowed),
    ]


def clarity(curve: Curve, peak: Peak) -> list[Criterion]:
    f0_hz, half = peak.frequency_hz, peak.height / 2
    below = np.exp(curve.log_mean[_between(curve, f0_hz / 4, f0_hz)].min())
    above = np.exp(curve.log_mean[_between(curve, f0_hz, 4 * f0_hz)].min())
    near = _between(curve, f0_hz / 4, 4 * f0_hz)  # a distant second peak says nothing of this one
    shift = max(
        abs(highest_hz(curve.frequency_hz[near], bound[near]) / f0_hz - 1)
        for bound in (curve.log_mean - curve.log_sigma, curve.log_mean + curve.log_sigma)
    )
    epsilon, theta = next(limits for top_hz, *limits in _STABILITY if f0_hz < top_hz)
    scatter = np.exp(curve.log_sigma[peak.index])
    return [
        Criterion("trough_below", "lowest H/V, f0/4 to f0", below, "<", half),
        Criterion("trough_above", "lowest H/V, f0 to 4 f0", above, "<", half),
        Criterion("peak_height", "H/V at f0", peak.height, ">", MIN_PEAK),
        Criterion("peak_stability", "shift of the sigma curves' peaks / f0", shift, "<", 0.05),
        Criterion("frequency_scatter", "sigma_f (Hz)", peak.sigma_hz, "<", epsilon * f0_hz),
        Criterion("amplitude_scatter", "sigma_A at f0", scatter, "<", theta),
    ]


def _between(curve: Curve, low_hz: float, high_hz: float) -> Mask:
    return (curve.frequency_hz >= low_hz) & (curve.frequency_hz <= high_hz)
