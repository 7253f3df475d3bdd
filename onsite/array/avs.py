"""Average S-wave velocities from the readings: Cho et al. (2018), Exploration Geophysics 49."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from onsite.array.results import Estimate, Value
from onsite.array.types import Floats
from onsite.wording.messages import Phrase, say

# The rule takes C13, C25 and C40 for the averages down to 10, 20 and 30 m. An interval's travel
# time is a difference of depth over velocity (equations 1-3), which gives equations 4 and 5.
DEPTH_TERMS_M = {
    "0-10": (10, 0, 0),
    "10-20": (-10, 20, 0),
    "20-30": (0, -20, 30),
    "0-30": (0, 0, 30),
}
# The rule's own relative error on exact curves, exceeded at one site in ten. See docs/method.md.
RULE_ERROR = {"0-10": 0.17, "10-20": 0.42, "20-30": 0.63, "0-30": 0.13}
MAX_INTERVAL_SIGMA = 1 / 3  # of the travel time: nearer to zero, the velocity has no upper bound
MAX_INTERVAL_CONTRAST = 5.0  # over the average above it, where the rule's own error swamps it

NEHRP_FLOORS_M_S = {"A": 1500, "B": 760, "C": 360, "D": 180, "E": 0}

DEPTH_PER_WAVELENGTH = 1 / 3
VS_PER_PHASE_VELOCITY = 1.1


@dataclass(frozen=True)
class SiteClass:
    letter: str
    also_possible: tuple[str, ...]


def interval_velocities(
    readings: Mapping[str, Estimate], covariance: Floats
) -> dict[str, Estimate]:
    """`covariance` is that of the readings' logarithms."""
    return {
        depths: _interval(depths, np.array(terms_m), readings, covariance)
        for depths, terms_m in DEPTH_TERMS_M.items()
    }


def _interval(
    depths: str, terms_m: Floats, readings: Mapping[str, Estimate], covariance: Floats
) -> Estimate:
    times_s = np.zeros(len(terms_m))
    names = []
    for index, (name, reading) in enumerate(readings.items()):
        if terms_m[index]:
            if isinstance(reading, Phrase):
                return reading
            times_s[index] = terms_m[index] / reading.value
            names.append(name.upper())
    time_s, sigma_s = times_s.sum(), np.sqrt(times_s @ covariance @ times_s)
    thickness_m = terms_m.sum()
    time_at_average_s = thickness_m * times_s.max() / terms_m.max()
    if len(names) > 1 and time_s <= max(
        sigma_s / MAX_INTERVAL_SIGMA, time_at_average_s / MAX_INTERVAL_CONTRAST
    ):
        return say("interval", shallow=names[0], deep=names[1], depths=depths)
    return Value(float(thickness_m / time_s), float(thickness_m * sigma_s / time_s**2))


def site_class(avs30: Estimate, rule_error: float = RULE_ERROR["0-30"]) -> SiteClass | Phrase:
    """By velocity alone. Other classes are possible within two sigma and the rule's error."""
    if isinstance(avs30, Phrase):
        return avs30
    spread = np.hypot(2 * avs30.sigma, rule_error * avs30.value)
    letter = _letter(avs30.value)
    edges = (_letter(max(avs30.value - spread, 0)), _letter(avs30.value + spread))
    return SiteClass(letter, tuple(other for other in edges if other != letter))


def _letter(avs30_m_s: float) -> str:
    return next(letter for letter, floor in NEHRP_FLOORS_M_S.items() if avs30_m_s >= floor)


def third_wavelength_profile(frequency_hz: Floats, velocity_m_s: Floats) -> tuple[Floats, Floats]:
    """Depths and S-wave velocities, from the top down."""
    depth_m = DEPTH_PER_WAVELENGTH * velocity_m_s / frequency_hz
    order = np.argsort(depth_m)
    return depth_m[order], VS_PER_PHASE_VELOCITY * velocity_m_s[order]
