"""The default profile: Cho and Iwata's (2018) inversion with a smoothness prior.

It works in ln Vs, frees the half-space, and averages over priors by their ABIC
instead of keeping one. cho_iwata.py has the paper's own set-up.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from onsite.earth.curve import ObservedCurve
from onsite.earth.model import Floats
from onsite.earth.soils import SOILS, Soil
from onsite.inversion.marquardt import minimise
from onsite.inversion.prediction import WAVEFIELDS, Wavefield, predict
from onsite.inversion.profile import (
    Profile,
    check_curve,
    gaussian_profile,
    relative_sigma,
    wavelengths_m,
)
from onsite.inversion.simple_profile import growing_layers, simple_profile

LAYERS = 16
DEEPEST_PER_WAVELENGTH = 0.8
# The prior's spread of ln Vs about the simple profile, which ABIC chooses through lambda.
SPREADS = (0.15, 0.25, 0.4, 0.65)
CORRELATIONS = (0.7, 2.5)  # lengths in ln depth: layered ground, and graded ground
TREND_FREEDOM = 0.5
STIFFENING = 0.25  # below the simple profile Vs grows as this power of depth, as a soil's does
# Prior odds against the plain explanation: the fundamental mode, felt at the surface.
MULTIMODE_ODDS = 1 / 3
MEASURED_MULTIMODE_ODDS = 1.0  # surface sources excite every mode
BURIED_ODDS = 0.4
BURIED_AT = (0.08, 0.16, 0.3)  # depths, in longest wavelengths
LEAST_SIGMA = 0.02  # neighbouring points share their errors, and the soil law is a guess
SOIL_SIGMA = 0.03  # what a wrong Vp and density do to every layer alike
MOST_POINTS = 48
ABIC_TEMPERATURE = 2.0  # Laplace's approximation overstates the evidence


@dataclass(frozen=True)
class _Candidate:
    wavefield: Wavefield
    abic: float
    log_vs: Floats
    covariance: Floats
    spread: float
    is_buried: bool = False

    @property
    def family(self) -> tuple[Wavefield, bool]:
        return self.wavefield, self.is_buried


def invert(
    curve: ObservedCurve,
    soil: Soil = SOILS["saturated"],
    wavefields: Sequence[Wavefield] = WAVEFIELDS,
    *,
    allow_buried: bool = True,
) -> Profile:
    """Turn `allow_buried` off for a curve measured at the surface, which cannot have seen a mode
    that runs in a buried layer, and is as likely as not to hold higher modes."""
    check_curve(curve)
    data = thinned(curve)
    thickness_m = _layers(data)
    smooth = _smooth_prior(data, thickness_m)
    candidates = [
        candidate
        for wavefield, correlation in product(wavefields, CORRELATIONS)
        for candidate in _fit_spreads(data, soil, wavefield, thickness_m, smooth, correlation)
    ]
    if allow_buried and "fundamental" in wavefields:
        for mean in _crusted_priors(data, thickness_m, smooth):
            rivals = _fit_spreads(data, soil, "fundamental", thickness_m, mean, CORRELATIONS[0])
            candidates += [replace(r, is_buried=True) for r in rivals if _is_buried(r.log_vs)]
    abic = np.array([each.abic for each in candidates])
    weights = np.exp((abic.min() - abic) / (2 * ABIC_TEMPERATURE))
    odds = MULTIMODE_ODDS if allow_buried else MEASURED_MULTIMODE_ODDS
    weights *= [odds if each.wavefield == "multimode" else 1 for each in candidates]
    weights *= [BURIED_ODDS if each.is_buried else 1 for each in candidates]
    weights /= weights.sum()
    shares = {
        name: weights @ [each.wavefield == name for each in candidates] for name in wavefields
    }

    # A blend of rival explanations would fit as none of them does. The losers only widen the sigma.
    families = {
        each.family: weights * [other.family == each.family for other in candidates]
        for each in candidates
    }
    (wavefield, _), winners = max(families.items(), key=lambda item: item[1].sum())
    log_vs = np.array([each.log_vs for each in candidates])
    mean = winners @ log_vs / winners.sum()
    covariance = np.tensordot(weights, [each.covariance for each in candidates], 1)
    covariance += (weights * (log_vs - mean).T) @ (log_vs - mean) + SOIL_SIGMA**2
    details = {
        "setup": "default",
        "wavefield_weights": {name: round(float(share), 3) for name, share in shares.items()},
        "buried_weight": round(float(weights @ [each.is_buried for each in candidates]), 3),
        "prior_spread": round(float(weights @ [each.spread for each in candidates]), 3),
    }
    model = soil.model(thickness_m, np.exp(mean))
    return gaussian_profile(curve, soil, wavefield, model, covariance, details)


def thinned(curve: ObservedCurve) -> ObservedCurve:
    """With sigmas, and with close neighbours averaged so that the cost is bounded."""
    c, log_f = curve.velocity_m_s, np.log(curve.frequency_hz)
    weight = np.maximum(relative_sigma(curve), LEAST_SIGMA) ** -2
    group = np.arange(len(c))
    if len(c) > MOST_POINTS:
        cell = np.round((log_f - log_f.min()) / max(np.ptp(log_f), 1e-9) * (MOST_POINTS - 1))
        group = np.unique(cell, return_inverse=True)[1]
    total = np.bincount(group, weight)
    frequency_hz, c = (np.exp(np.bincount(group, weight * v) / total) for v in (log_f, np.log(c)))
    return ObservedCurve(frequency_hz, c, c * np.maximum(total**-0.5, LEAST_SIGMA))


def _layers(curve: ObservedCurve) -> Floats:
    """Equation 1, with b a quarter of the shortest wave or less, and a to reach the depth."""
    waves_m = wavelengths_m(curve)
    deepest_m = DEEPEST_PER_WAVELENGTH * waves_m.max()
    b_m = min(waves_m.min() / 4, deepest_m / 40)
    layerings = (growing_layers(a, b_m, deepest_m) for a in np.arange(0.1, 3, 0.01))
    return next(layers for layers in layerings if len(layers) <= LAYERS)


def _smooth_prior(curve: ObservedCurve, thickness_m: Floats) -> Floats:
    """ln Vs of the simple profile, smoothed, or the noise would enter as both data and prior."""
    depth_m, vs_m_s = simple_profile(curve)
    middles_m = _middles_m(thickness_m)
    near = np.log(np.clip(middles_m, depth_m[0], depth_m[-1])[:, None] / depth_m)
    weight = np.exp(-0.5 * (near / 0.4) ** 2) + 1e-30
    mean = weight @ np.log(vs_m_s) / weight.sum(axis=1)
    mean += STIFFENING * np.log(np.maximum(middles_m / depth_m[-1], 1))
    mean[-1] = max(mean.max(), np.log(vs_m_s.max()))
    return np.asarray(mean)


def _crusted_priors(curve: ObservedCurve, thickness_m: Floats, smooth: Floats) -> list[Floats]:
    """A stiff crust over a soft layer, at several depths. There the short waves of the fundamental
    mode run in the soft layer, which the simple profile mistakes for the surface."""
    priors = []
    for share in BURIED_AT:
        depth = np.log(_middles_m(thickness_m) / (share * wavelengths_m(curve).max()))
        crust = smooth[depth < 0.4].max() + np.log(1.2)
        around = np.where(depth < 0, crust, smooth + np.log(1.1))
        priors.append(np.where(np.abs(depth) < 0.4, smooth.min() - np.log(1.1), around))
    return priors


def _is_buried(log_vs: Floats) -> bool:
    """Whether the softest layer lies under clearly stiffer ground."""
    softest = int(log_vs.argmin())
    return softest > 2 and bool(log_vs[:2].mean() > log_vs[softest] + 0.15)


def _middles_m(thickness_m: Floats) -> Floats:
    return np.cumsum(thickness_m) - thickness_m / 2


def _covariance_root(thickness_m: Floats, correlation: float) -> Floats:
    """Of the prior of ln Vs, for a spread of 1."""
    log_depth = np.log(_middles_m(thickness_m) + 3 * thickness_m[0])
    covariance = np.exp(-np.abs(log_depth[:, None] - log_depth) / correlation)
    # The simple profile blurs the ground, so its trend with depth is only a first guess.
    trend = log_depth - log_depth.mean()
    return np.asarray(np.linalg.cholesky(covariance + TREND_FREEDOM**2 * np.outer(trend, trend)))


def _fit_spreads(
    curve: ObservedCurve,
    soil: Soil,
    wavefield: Wavefield,
    thickness_m: Floats,
    mean: Floats,
    correlation: float,
) -> list[_Candidate]:
    root = _covariance_root(thickness_m, correlation)
    assert curve.sigma_m_s is not None
    sigma = curve.sigma_m_s / curve.velocity_m_s

    def log_vs_of(u: Floats) -> Floats:
        return np.asarray(mean + np.clip(root @ u, -3, 3))

    def forward(u: Floats) -> tuple[Floats, Floats]:
        model = soil.model(thickness_m, np.exp(log_vs_of(u)))
        velocity_m_s, slopes = predict(model, soil, curve.frequency_hz, wavefield)
        return np.log(curve.velocity_m_s / velocity_m_s) / sigma, slopes @ root / sigma[:, None]

    least_variance = float(np.mean((LEAST_SIGMA / sigma) ** 2))
    candidates, u, variance = [], np.zeros(len(mean)), 1.0
    for spread in SPREADS:  # each starts from the stiffer one before it
        fit = minimise(forward, u, variance / spread**2, steps=15)
        u, variance = fit.u, fit.variance(least_variance)
        covariance = variance * root @ np.linalg.solve(fit.hessian, root.T)
        abic = fit.abic(least_variance)
        candidates.append(_Candidate(wavefield, abic, log_vs_of(u), covariance, spread))
    return candidates
