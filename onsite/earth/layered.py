"""A layered model's modes, in the form that the simulator takes."""

import numpy as np

from onsite.earth.mixture import hv_ratio, power_shares
from onsite.earth.model import Model
from onsite.earth.modes import solve_modes
from onsite.earth.wavefield import Mixture
from onsite.errors import InputError

TABLE_HZ = np.geomspace(0.05, 250, 1000)  # beyond these, the end values hold


def mixture_of(model: Model, modes: int = 4) -> Mixture:
    """Rayleigh modes excited at the surface, for `simulate`'s `dispersion`."""
    found = solve_modes(model, TABLE_HZ, modes)
    shares = power_shares(found)
    if (is_silent := shares.sum(axis=0) < 0.5).all():
        raise InputError("No mode of this model reaches the surface. Give it a faster half-space.")
    # Where every mode leaks or stays buried, the neighbouring frequencies stand in.
    phase_m_s = np.nan_to_num(found.phase_m_s, nan=model.vs_m_s[-1])
    columns = TABLE_HZ, phase_m_s, shares, hv_ratio(found)
    return Mixture(*(column[..., ~is_silent] for column in columns))
