"""Allows for uneven illumination of a line, which its several spacings give away.

With waves from all sides but not evenly, the coherence along a line is
J0(kd) - 2 a J2(kd) + 2 b J4(kd) - ..., where a is the mean of cos 2 azimuth from the line. SPAC
takes a = 0, and so reads k too high by about a / 2. The longer pairs tell a from k.
"""

from dataclasses import replace

import numpy as np
from scipy.special import j0, j1

from onsite.array.estimators.points import Points, running_median
from onsite.array.spectra import CrossSpectra
from onsite.array.types import Floats

TRIAL_FACTORS = np.geomspace(0.6, 2.0, 61)
MIN_KD = 4.5  # across the whole line: J2 must have passed its peak
MAX_KD = 9.0  # further pairs depend on ever finer detail of the illumination
MIN_BANDS = 5
MAX_UNEVENNESS = 0.45


def allow_for_direction(points: Points, spectra: CrossSpectra, spacing_m: float) -> Points:
    """`points` come from SPAC at `spacing_m`. Bands too long to tell take the nearest a."""
    bands = np.flatnonzero(points.valid)
    bands = bands[points.wavenumber_rad_m[bands] * spectra.distances_m.max() > MIN_KD]
    if len(bands) < MIN_BANDS:
        return points
    first, second = np.triu_indices(len(spectra.stations), 1)
    apart_m = spectra.distances_m[first, second]
    coherence = spectra.coherence.real[:, first, second]
    fits = [_unevenness(points.wavenumber_rad_m[b] * apart_m, coherence[b]) for b in bands]
    unevenness = np.interp(np.arange(len(points.valid)), bands, running_median(np.array(fits), 9))

    seen_kd = np.nan_to_num(points.wavenumber_rad_m * spacing_m, nan=1.0)[:, None]
    kd = seen_kd * TRIAL_FACTORS
    gap = j0(kd) - 2 * unevenness[:, None] * _j2(kd) - j0(seen_kd)
    factor = np.array([np.interp(0, np.maximum.accumulate(-row), TRIAL_FACTORS) for row in gap])
    return replace(
        points,
        wavenumber_rad_m=points.wavenumber_rad_m * factor,
        valid=points.valid & (np.abs(unevenness) < MAX_UNEVENNESS),
        details={"unevenness": round(float(np.median(fits)), 2)},
    )


def _unevenness(seen_kd: Floats, coherence: Floats) -> float:
    near = seen_kd < MAX_KD
    kd = TRIAL_FACTORS[:, None] * seen_kd[near]
    weight = 1 / (1 + seen_kd[near] ** 2)
    shape, rest = -2 * _j2(kd), coherence[near] - j0(kd)
    unevenness = np.clip((shape * rest) @ weight / (shape**2 @ weight), -1, 1)
    return float(unevenness[((rest - unevenness[:, None] * shape) ** 2 @ weight).argmin()])


def _j2(x: Floats) -> Floats:
    x = np.maximum(x, 1e-3)
    return np.asarray(2 * j1(x) / x - j0(x))
