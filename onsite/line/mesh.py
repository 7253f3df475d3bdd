"""Nine-node elements in rows that follow the surface, down to a fixed base."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from onsite.earth.model import Floats
from onsite.line.section import Section

Ints = NDArray[np.int64]

BASE_WAVELENGTHS = 4.0  # of the half-space's S wave, as in the paper
BASE_DAMPING = 0.4  # reached at the base, so that it reflects no body waves
GROWTH = 1.5
MARGIN_ELEMENTS = 2


@dataclass(frozen=True)
class Fineness:
    """Fixed during an inversion, so that the misfit stays smooth."""

    slowest_m_s: float
    elements_per_wave: float = 4.0
    absorbing_base: bool = True


@dataclass(frozen=True, eq=False)
class Mesh:
    x_m: Floats  # element edges
    depth_m: Floats
    slope: Floats  # by column of elements
    column: Ints  # of `Section.padded_vs_m_s`, by column of elements
    layer: Ints  # the same, by row
    damping: Floats  # by row

    @property
    def boundary_size(self) -> int:
        """Unknowns on one vertical line of nodes: three each, but none on the base."""
        return 6 * len(self.layer)

    @property
    def node_x_m(self) -> Floats:
        return np.interp(np.arange(2 * len(self.x_m) - 1) / 2, np.arange(len(self.x_m)), self.x_m)

    @property
    def size(self) -> int:
        return self.boundary_size * (2 * len(self.x_m) - 1)

    def row_unknowns(self) -> Ints:
        """[row, 9], within one vertical line; -1 on the base."""
        local = 6 * np.arange(len(self.layer))[:, None] + np.arange(9)
        return np.where(local < self.boundary_size, local, -1)

    def unknowns(self) -> Ints:
        """[column, row, 27], ordered by node along, node down, component; -1 on the base."""
        lines = 2 * np.arange(len(self.slope))[:, None] + np.arange(3)
        local = self.row_unknowns()[None, :, None, :]
        numbers = np.where(local < 0, -1, lines[:, None, :, None] * self.boundary_size + local)
        return numbers.reshape(len(self.slope), len(self.layer), 27)


def make_mesh(section: Section, frequency_hz: float, fineness: Fineness) -> Mesh:
    size_m = fineness.slowest_m_s / frequency_hz / fineness.elements_per_wave
    first_m, last_m = section.edges_m[[0, -1]]
    corners_m = np.clip(section.surface_m[:, 0], first_m, last_m)
    margins_m = [first_m - MARGIN_ELEMENTS * size_m, last_m + MARGIN_ELEMENTS * size_m]
    x_m = _divide(
        np.unique(np.concatenate([section.edges_m, corners_m, margins_m]).round(3)), size_m
    )

    interfaces_m = np.append(0, np.cumsum(section.thickness_m))
    depths_m = list(_divide(interfaces_m, size_m))
    depths_m.insert(1, 0.4 * depths_m[1])  # Rayleigh waves change fastest just under the surface
    wave_m = section.half_space_vs_m_s / frequency_hz
    step_m, under_m = size_m, 0.0
    while under_m < BASE_WAVELENGTHS * wave_m:
        is_deep = under_m > wave_m
        step_m = min(step_m * GROWTH, (2 if is_deep else 1) * wave_m / fineness.elements_per_wave)
        under_m += step_m
        depths_m.append(interfaces_m[-1] + under_m)
    depth_m = np.array(depths_m)
    middle_m = (depth_m[1:] + depth_m[:-1]) / 2
    into_lower_half = np.clip(2 * (middle_m - interfaces_m[-1]) / under_m - 1, 0, 1)
    return Mesh(
        x_m=x_m,
        depth_m=depth_m,
        slope=np.diff(section.elevation_m(x_m)) / np.diff(x_m),
        column=np.searchsorted(section.edges_m, (x_m[1:] + x_m[:-1]) / 2),
        layer=np.searchsorted(interfaces_m[1:], middle_m),
        damping=section.damping + fineness.absorbing_base * BASE_DAMPING * into_lower_half,
    )


def _divide(marks_m: Floats, size_m: float) -> Floats:
    parts = (
        np.linspace(a, b, int(np.ceil((b - a) / size_m - 1e-6)) + 1)[1:]
        for a, b in pairwise(marks_m)
    )
    return np.concatenate([marks_m[:1], *parts])
