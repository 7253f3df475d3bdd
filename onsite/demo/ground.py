"""The hidden ground: a layered model at every place, and what waves would make of it."""

import math
from dataclasses import dataclass

import numpy as np

from onsite.earth.wavefield import Dispersion, Floats

VALLEY_BANKS_M = (650.0, 950.0)  # where the soft zone crosses the survey line
BANK_WIDTH_M = 35.0
RAYLEIGH_PER_VS = 0.94
SENSED_DEPTH_PER_WAVELENGTH = 0.2
DAMPING = 0.03


@dataclass(frozen=True)
class Layers:
    """From the top down. `vs_m_s` has one more entry, for the half-space."""

    thickness_m: tuple[float, ...]
    vs_m_s: tuple[float, ...]

    def vs_at(self, depth_m: Floats) -> Floats:
        layer = np.searchsorted(np.cumsum(self.thickness_m), depth_m, side="right")
        return np.array(self.vs_m_s)[layer]


def layers_at(along_m: float, across_m: float = 0.0) -> Layers:
    """Soil, clay, sand and gravel on rock. A buried valley of clay crosses the line at a slant."""
    slant_m = along_m + 0.3 * across_m
    near, far = (math.tanh((slant_m - bank_m) / BANK_WIDTH_M) for bank_m in VALLEY_BANKS_M)
    valley = (near - far) / 2
    swell = math.sin(along_m / 260)
    return Layers(
        thickness_m=(2.0, 1.5 + 0.5 * swell + 15 * valley, 9 + 1.5 * swell, 14 - 4 * valley),
        vs_m_s=(130.0, 145.0, 260.0, 370.0, 800.0),
    )


def dispersion_of(layers: Layers) -> Dispersion:
    """An approximation of the fundamental Rayleigh mode, not a solution of the wave equation.

    Each wavelength averages the layers' slowness with the weight z exp(-z / h), which peaks at a
    depth h of a fifth of the wavelength. There are no higher modes.
    """
    wavelength_m = np.geomspace(1e-2, 1e6, 1000)
    tops_m = np.cumsum((0.0, *layers.thickness_m))
    depths = np.outer(1 / (SENSED_DEPTH_PER_WAVELENGTH * wavelength_m), tops_m)
    weight_below = (1 + depths) * np.exp(-depths)
    weights = -np.diff(weight_below, append=0.0)
    velocity_m_s = RAYLEIGH_PER_VS / (weights @ (1 / np.array(layers.vs_m_s)))
    return lambda frequency_hz: np.interp(
        frequency_hz, (velocity_m_s / wavelength_m)[::-1], velocity_m_s[::-1]
    )


def amplification(layers: Layers, frequency_hz: Floats) -> Floats:
    """Of vertical S waves, over bare rock, at one density. It stands in for H/V."""
    motion = np.ones(len(frequency_hz), complex)
    stress = np.zeros_like(motion)  # over density and angular frequency
    for thickness_m, vs_m_s in zip(layers.thickness_m, layers.vs_m_s, strict=False):
        damped_m_s = vs_m_s * (1 + 1j * DAMPING)
        phase = 2 * np.pi * frequency_hz * thickness_m / damped_m_s
        motion, stress = (
            motion * np.cos(phase) + stress * np.sin(phase) / damped_m_s,
            stress * np.cos(phase) - motion * np.sin(phase) * damped_m_s,
        )
    return np.asarray(1 / np.abs(motion - 1j * stress / layers.vs_m_s[-1]))
