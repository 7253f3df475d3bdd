"""What a user may say of each layer, and the bounds that follow from all of it together."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, sqrt

from onsite.errors import InputError

Range = tuple[float, float]
"""Least and greatest. Equal ends fix the value."""

ANY_POISSON: Range = (0.0, 0.499)
THINNEST_M = 0.01


@dataclass(frozen=True)
class Layer:
    """Velocities are those at its top. Without Vp and Poisson's ratio, Vp follows the soil law."""

    vs_m_s: Range
    thickness_m: Range | None = None
    depth_m: Range | None = None  # of its base
    vp_m_s: Range | None = None
    poisson: Range | None = None
    density_kg_m3: float | None = None
    exponent: Range | None = None  # of the power law: equation 1 of Wathelet et al. (2004)
    sublayers: int = 5  # that stand for the power law
    reversal: bool = False  # whether it may be slower than the layer above

    @property
    def vp_over_vs(self) -> Range:
        low, high = (sqrt((2 - 2 * nu) / (1 - 2 * nu)) for nu in self.poisson or ANY_POISSON)
        return low, high

    @property
    def thicknesses_m(self) -> Range:
        return self.thickness_m or (THINNEST_M, inf)


def base_ranges_m(layers: Sequence[Layer]) -> list[Range]:
    """For each interface, the depths from which every deeper bound can still be met."""
    ranges: list[Range] = []
    low, high = 0.0, inf
    for number, layer in enumerate(layers[:-1], 1):
        if not (layer.thickness_m or layer.depth_m):
            raise InputError(
                f"Layer {number} needs thickness_m or depth_m. Only the half-space has neither."
            )
        (thinnest, thickest), (least, most) = layer.thicknesses_m, layer.depth_m or (0, inf)
        reach = low + thinnest, high + thickest
        low, high = max(reach[0], least), min(reach[1], most)
        if low > high + 1e-9:
            side = f"below {reach[0]:g}" if most < reach[0] else f"above {reach[1]:g}"
            raise InputError(
                f"Layer {number}'s depth_m cannot be met: the other bounds put its base {side} m."
            )
        ranges.append((low, high))
    for at in reversed(range(len(ranges) - 1)):
        (thinnest, thickest), (low, high) = layers[at + 1].thicknesses_m, ranges[at + 1]
        ranges[at] = max(ranges[at][0], low - thickest), min(ranges[at][1], high - thinnest)
    if layers[-1].thickness_m or layers[-1].depth_m or layers[-1].exponent:
        raise InputError(
            "The last layer is the half-space: it has no thickness_m, depth_m or exponent."
            " Add a layer below it."
        )
    return ranges


def vs_ranges_m_s(layers: Sequence[Layer]) -> list[Range]:
    """For each layer, the Vs that its own Vp and the layers below it allow."""
    ranges: list[Range] = []
    ceiling = inf
    for number, layer in reversed(list(enumerate(layers, 1))):
        low, high = layer.vs_m_s
        if layer.vp_m_s:
            low = max(low, layer.vp_m_s[0] / layer.vp_over_vs[1])
            high = min(high, layer.vp_m_s[1] / layer.vp_over_vs[0])
        if low > high:
            raise InputError(f"Layer {number}'s Vs, Vp and Poisson's ratio cannot all be met.")
        if low > ceiling:
            raise InputError(
                f"Layer {number} is faster than a layer below it can be. Widen vs_m_s, or give"
                " that layer reversal = true."
            )
        ranges.insert(0, (low, min(high, ceiling)))
        ceiling = inf if layer.reversal else ranges[0][1]
    return ranges
