"""Simulated microtremor: random plane Rayleigh waves crossing an array."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Dispersion = Callable[[Floats], Floats]
"""Phase velocity in m/s at frequencies in Hz."""

RMS_COUNTS = 3000.0


@dataclass(frozen=True, eq=False)
class Mixture:
    """Several modes at once, tabulated as [mode, frequency]. See `layered.mixture_of`."""

    frequency_hz: Floats
    phase_m_s: Floats  # finite even where the share is 0
    shares: Floats  # of vertical power
    hv_ratio: Floats  # [frequency]

    def velocities_at(self, frequency_hz: Floats) -> Floats:
        return np.array([np.interp(frequency_hz, self.frequency_hz, c) for c in self.phase_m_s])

    def shares_at(self, frequency_hz: Floats) -> Floats:
        return np.array([np.interp(frequency_hz, self.frequency_hz, p) for p in self.shares])


@dataclass(frozen=True)
class Wavefield:
    waves: int = 60
    towards_deg: float = 0.0  # clockwise from north
    spread_deg: float = 360.0
    noise: float = 1e-4  # incoherent power over the signal's, at every frequency
    peak_hz: float = 8.0


def simulate(
    positions_m: Floats,
    dispersion: Dispersion | Mixture,
    seconds: float,
    rng: np.random.Generator,
    wavefield: Wavefield | None = None,
    *,
    rate_hz: float = 100.0,
    delays_s: Sequence[float] | None = None,
) -> Floats:
    """Vertical motion in counts, [sensor, sample]. `delays_s` is how late each sensor samples."""
    field = wavefield or Wavefield()
    count = round(seconds * rate_hz)
    frequency_hz = np.arange(1.0, count // 2 + 1) * rate_hz / count
    azimuths = np.radians(field.towards_deg + field.spread_deg * (rng.random(field.waves) - 0.5))

    spectra = np.sqrt(field.noise) * _gaussian(rng, len(positions_m), len(frequency_hz))
    wavenumbers = _wavenumbers(dispersion, frequency_hz, rng)
    for azimuth, wavenumber in zip(azimuths, wavenumbers, strict=False):
        along_m = positions_m @ (np.sin(azimuth), np.cos(azimuth))
        phase = np.outer(along_m, -wavenumber).astype(np.float32)  # several times faster
        amplitude = _gaussian(rng, len(frequency_hz)) / np.sqrt(field.waves)
        spectra += amplitude * (np.cos(phase) + 1j * np.sin(phase))
    if delays_s is not None:
        spectra *= np.exp(2j * np.pi * np.outer(delays_s, frequency_hz))
    relative = frequency_hz / field.peak_hz
    spectra *= relative / (1 + relative**2)
    motion = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), count)
    return np.asarray(motion * RMS_COUNTS / motion.std())


def _wavenumbers(
    dispersion: Dispersion | Mixture, frequency_hz: Floats, rng: np.random.Generator
) -> Iterator[Floats]:
    """For one wave after another. At each frequency a wave is of one mode, drawn by the power
    shares, so modes are uncorrelated and cost no more than a single one."""
    if not isinstance(dispersion, Mixture):
        return repeat(2 * np.pi * frequency_hz / dispersion(frequency_hz))
    by_mode = 2 * np.pi * frequency_hz / dispersion.velocities_at(frequency_hz)
    limits = dispersion.shares_at(frequency_hz).cumsum(axis=0)[:-1]
    bins = np.arange(len(frequency_hz))
    return (by_mode[(rng.random(len(bins)) > limits).sum(axis=0), bins] for _ in repeat(None))


def _gaussian(rng: np.random.Generator, *shape: int) -> NDArray[np.complex128]:
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def graded_dispersion(surface_m_s: float, deep_m_s: float, midway_m: float) -> Dispersion:
    """A plausible curve for ground that stiffens with depth; not that of any layered model."""
    wavelength_m = np.geomspace(1e-2, 1e6, 1000)
    deep_share = wavelength_m**1.5 / (wavelength_m**1.5 + midway_m**1.5)
    velocity_m_s = surface_m_s + (deep_m_s - surface_m_s) * deep_share
    return lambda frequency_hz: np.interp(
        frequency_hz, (velocity_m_s / wavelength_m)[::-1], velocity_m_s[::-1]
    )
