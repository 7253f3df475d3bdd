"""Layers around the wavelength-transformed curve: equations 14 and 15 of Ikeda et al. (2012)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from onsite.earth.curve import ObservedCurve
from onsite.earth.model import Floats, Model
from onsite.earth.soils import Soil
from onsite.inversion.profile import wavelengths_m

DEPTH_PER_WAVELENGTH = 1 / 3
VS_PER_PHASE_VELOCITY = 1.1
PAPER_RANGE = (0.5, 1.5)
# The transform blurs contrasts, so that rock, or a crust, is often beyond the paper's range.
WIDE_RANGE = (0.4, 2.5)


@dataclass(frozen=True, eq=False)
class AroundReference:
    """Each Vs and thickness is its reference's times a factor, evenly in the logarithm."""

    reference: Model
    soil: Soil
    factors: tuple[float, float] = WIDE_RANGE
    half_space_m_s: float | None = None  # fixes its Vs
    half_space_top_m: float | None = None  # fixes its depth

    @classmethod
    def of(
        cls,
        curve: ObservedCurve,
        soil: Soil,
        layers: int,
        factors: tuple[float, float] = WIDE_RANGE,
        half_space_m_s: float | None = None,
        half_space_top_m: float | None = None,
    ) -> Self:
        """`layers` counts the half-space. Their bases are even in ln depth."""
        depth_m = DEPTH_PER_WAVELENGTH * wavelengths_m(curve)
        order = np.argsort(depth_m)
        deepest_m = half_space_top_m or depth_m.max()
        bases_m = np.geomspace(min(depth_m.min(), deepest_m / 4), deepest_m, layers)[1:]
        thickness_m = np.diff(bases_m, prepend=0)
        vs_m_s = VS_PER_PHASE_VELOCITY * curve.velocity_m_s[order]
        middles_m_s = np.interp(bases_m - thickness_m / 2, depth_m[order], vs_m_s)
        reference = soil.model(thickness_m, np.append(middles_m_s, half_space_m_s or vs_m_s.max()))
        return cls(reference, soil, factors, half_space_m_s, half_space_top_m)

    @property
    def dimensions(self) -> int:
        return 2 * len(self.reference.layers) - 1 - (self.half_space_m_s is not None)

    def stack(self, unit: Floats) -> Floats:
        """The unknowns are the thicknesses and then the velocities, from the top down."""
        (low, high), above = self.factors, len(self.reference.layers) - 1
        factors = low * (high / low) ** unit
        thickness_m = np.tile(self.reference.thickness_m, (len(unit), 1))
        vs_m_s = np.tile(self.reference.vs_m_s, (len(unit), 1))
        thickness_m[:, :above] *= factors[:, :above]
        vs_m_s[:, : self.dimensions - above] *= factors[:, above:]
        if self.half_space_top_m is not None:
            thickness_m *= self.half_space_top_m / thickness_m.sum(axis=1, keepdims=True)
        vp_m_s, density = self.soil.columns(vs_m_s)
        return np.stack([thickness_m, vp_m_s, vs_m_s, density], axis=-1)
