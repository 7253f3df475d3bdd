"""Sections with known answers, and measures of how far the 2.5-D forward model is from them."""

from dataclasses import replace

import numpy as np

from onsite.earth.mixture import hv_ratio
from onsite.earth.modes import solve_modes
from onsite.earth.soils import SOILS
from onsite.line.forward import respond
from onsite.line.incidence import Illumination, incident_waves
from onsite.line.mesh import Fineness
from onsite.line.scattering import Equations
from onsite.line.section import Section

SLOWEST_M_S = 150.0
FINENESS = Fineness(SLOWEST_M_S)
STEP_M = np.array([[-6.0, 12.0], [6.0, 0.0]])


def flat(columns=3, soil="saturated"):
    """12 m of soil in three layers, in cells 6 m wide."""
    vs_m_s = np.full(3, SLOWEST_M_S)
    edges_m = 6.0 * (np.arange(columns + 1) - columns / 2)
    cells = np.tile(vs_m_s[:, None], columns)
    return Section(
        np.zeros((1, 2)), edges_m, np.full(3, 4.0), cells, vs_m_s, vs_m_s, 400.0, SOILS[soil]
    )


def slope(columns=4):
    return replace(flat(columns), surface_m=STEP_M)


def uneven(columns=4):
    """The slope, with every cell and the two sides different."""
    vs_m_s = np.random.default_rng(1).uniform(SLOWEST_M_S, 230, (3, columns))
    return replace(slope(columns), vs_m_s=vs_m_s, right_vs_m_s=np.array([180.0, 200.0, 260.0]))


def flat_errors(section, hz, azimuth_deg, modes=1, fineness=FINENESS):
    """[H/V or phase velocity, site], against the one-dimensional solver's fundamental mode."""
    exact = solve_modes(section.column(0), [hz], modes)
    light = Illumination((azimuth_deg,), modes=modes)
    values = respond(section, np.linspace(-7, 7, 12), hz, light, fineness).values
    vertical = np.nan_to_num((exact.response * exact.phase_m_s) ** 2)
    velocity_m_s = (np.nansum(vertical / exact.phase_m_s**2) / vertical.sum()) ** -0.5
    return values / [hv_ratio(exact), [velocity_m_s]] - 1


def energy_shares(section, hz, azimuths_deg):
    """[wave, reflected or transmitted], summed over the scattered modes that travel."""
    equations = Equations(section, hz, replace(FINENESS, absorbing_base=False))
    shares = []
    for wave in incident_waves(equations, Illumination(azimuths_deg)):
        motion, onward = equations.solve(wave), wave.direction
        back = motion[equations.entry(onward)] - wave.motion
        through = motion[equations.entry(-onward)]
        fluxes = [
            _flux_out(equations.sides[onward], wave.ky, -onward, back),
            _flux_out(equations.sides[-onward], wave.ky, onward, through),
        ]
        shares.append(fluxes / (onward * _flux(wave.motion, wave.traction)))
    return np.array(shares)


def _flux(motion, traction):
    """Towards rising distance, over omega / 2."""
    return -np.sum(motion.conj() * traction, axis=0).imag


def _flux_out(side, ky, direction, motion):
    kx, shapes, tractions = side.waves(ky, direction)
    each = np.abs(np.linalg.solve(shapes, motion)) ** 2 * _flux(shapes, tractions)
    return direction * each[np.abs(kx.imag) < 1e-4 * np.abs(kx)].sum()


def differences(section, values_of, cells, step=1e-6):
    """d ln values / d ln Vs, with the cell last."""
    vs_m_s, start = section.vs_m_s.ravel(), values_of(section)
    nudged = vs_m_s * np.exp(step * np.eye(len(vs_m_s))[cells])
    return np.stack([np.log(values_of(section.with_cells(v)) / start) for v in nudged], -1) / step
