"""The surface waves that come in from the layered ground on either side."""

from dataclasses import dataclass

import numpy as np

from onsite.earth.mixture import RAYLEIGH_OVER_LOVE
from onsite.earth.model import Floats, Model
from onsite.earth.modes import Modes, solve_modes
from onsite.line.scattering import Equations, Incident

PAPER_AZIMUTHS_DEG = (0.0, 30.0, 45.0, 60.0, 120.0, 135.0, 150.0, 180.0)
# A wave along the strike never enters the section, and one close to it barely does.
LEAST_GRAZING_DEG = 10.0
SAME_MODE = 0.05  # between a thin-layer wavenumber and the exact one


@dataclass(frozen=True)
class Illumination:
    """Directions of travel from the line's own: 0 is towards rising distance, and 180 against it.

    The two sides of the line are mirror images, so an azimuth also stands for its negative.
    """

    azimuths_deg: tuple[float, ...] = PAPER_AZIMUTHS_DEG
    powers: tuple[float, ...] | None = None
    modes: int = 1


def amplitudes(
    model: Model, frequency_hz: float, modes: int
) -> tuple[Modes, Modes, Floats, Floats]:
    """Rayleigh and Love modes, and their vertical and transverse amplitudes at the surface.

    Each follows its medium response over k. Love waves are then scaled to a fixed share.
    """
    rayleigh = solve_modes(model, [frequency_hz], modes)
    love = solve_modes(model, [frequency_hz], modes, "love")
    vertical, transverse = (
        np.nan_to_num(np.abs(found.response * found.phase_m_s)[:, 0]) for found in (rayleigh, love)
    )
    horizontal = np.linalg.norm(np.nan_to_num(vertical * rayleigh.ellipticity[:, 0]))
    transverse *= horizontal / RAYLEIGH_OVER_LOVE / max(np.linalg.norm(transverse), 1e-300)
    return rayleigh, love, vertical, transverse


def incident_waves(equations: Equations, illumination: Illumination) -> list[Incident]:
    modes = {direction: _modes(equations, direction, illumination.modes) for direction in (1, -1)}
    powers = illumination.powers or (1.0,) * len(illumination.azimuths_deg)
    half_length_m = np.ptp(equations.section.edges_m) / 2
    waves = []
    for azimuth_deg, power in zip(illumination.azimuths_deg, powers, strict=True):
        direction = 1 if np.cos(np.radians(azimuth_deg)) >= 0 else -1
        across = min(abs(np.sin(np.radians(azimuth_deg))), np.cos(np.radians(LEAST_GRAZING_DEG)))
        side = equations.sides[direction]
        margin_m = equations.section.edges_m[0] - equations.mesh.x_m[0]
        for index, amplitude in modes[direction]:
            ky = float(side.wavenumbers[index].real * across)
            kx, motion, traction = (each[..., index] for each in side.waves(ky, direction))
            at_surface = (
                abs(motion[2]) if index < side.rayleigh_count else np.linalg.norm(motion[:2])
            )
            # The amplitude is that midway, so that damping favours neither side nor any azimuth.
            decay = np.exp(-abs(kx.imag) * (half_length_m + margin_m))
            scale = np.sqrt(power) * amplitude / at_surface / decay
            waves.append(Incident(ky, direction, scale * motion, scale * traction))
    return waves


def _modes(equations: Equations, direction: int, count: int) -> list[tuple[int, float]]:
    """The thin-layer modes that are true surface waves, not echoes of the base; with amplitudes."""
    side = equations.sides[direction]
    model = equations.section.column(-direction * np.inf)
    rayleigh, love, vertical, transverse = amplitudes(model, equations.omega / (2 * np.pi), count)
    is_rayleigh = np.arange(len(side.wavenumbers)) < side.rayleigh_count
    found = []
    for exact, sizes, kind in ((rayleigh, vertical, is_rayleigh), (love, transverse, ~is_rayleigh)):
        for velocity_m_s, size in zip(exact.phase_m_s[:, 0], sizes, strict=True):
            k = side.wavenumbers * velocity_m_s / equations.omega
            error = np.where(kind, np.abs(k.real - 1) + 0.2 * np.abs(k.imag), np.inf)
            if size > 0 and error.min() < SAME_MODE:
                found.append((int(error.argmin()), float(size)))
    return found
