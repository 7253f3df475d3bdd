"""The phase velocity that a miniature array would measure, with its derivatives by Vs."""

from typing import Literal

import numpy as np

from onsite.earth.mixture import power_shares
from onsite.earth.model import Floats, Model
from onsite.earth.modes import response_derivatives, solve_modes
from onsite.earth.soils import Soil

Wavefield = Literal["fundamental", "multimode"]
WAVEFIELDS: tuple[Wavefield, ...] = ("fundamental", "multimode")
MODES = 4


def predict(
    model: Model, soil: Soil, frequency_hz: Floats, wavefield: Wavefield
) -> tuple[Floats, Floats]:
    """Velocities, and d ln c / d ln Vs [frequency, layer] with Vp and density following Vs.

    Where the half-space is too slow to trap any mode, its Vs stands in. That is where the
    fundamental mode ended, so a search is led back smoothly.
    """
    found = solve_modes(model, frequency_hz, 1 if wavefield == "fundamental" else MODES)
    following = soil.following(model.vs_m_s)
    by_vs = np.nan_to_num((found.sensitivity * following).sum(axis=-1))
    if wavefield == "fundamental":
        velocity_m_s, slopes = found.phase_m_s[0], by_vs[0]
    else:
        shares = power_shares(found)
        terms = np.nan_to_num(shares / found.phase_m_s**2)
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            velocity_m_s, terms = terms.sum(axis=0) ** -0.5, terms / terms.sum(axis=0)
            by_response = (response_derivatives(model, found) * following).sum(axis=-1)
            by_power = by_vs + 2 * by_response / found.response[..., None]  # of c A^2
            by_power = np.where(shares[..., None] > 1e-9, by_power, 0)
        slopes = (terms[..., None] * by_vs + (shares - terms)[..., None] * by_power / 2).sum(axis=0)
    is_trapped = np.isfinite(velocity_m_s)
    return (
        np.where(is_trapped, velocity_m_s, model.vs_m_s[-1]),
        np.where(is_trapped[:, None], np.nan_to_num(slopes), np.eye(len(following))[-1]),
    )
