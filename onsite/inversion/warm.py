"""`python -m onsite.inversion.warm` compiles the kernels into numba's cache."""

import numpy as np

from onsite.earth.many_mixtures import Mixtures
from onsite.earth.model import Model
from onsite.earth.modes import phase_velocities_of_many, solve_modes
from onsite.inversion.searches.voronoi import walk_cells


def warm() -> None:
    model = Model.of([], [400.0], [200.0], [1800.0])
    solve_modes(model, [1.0])
    phase_velocities_of_many([model.layers], [1.0])
    sites, starts, axes, draws, found = np.ones((5, 1, 1))
    walk_cells(sites, starts, axes, draws, found, np.ones(1))
    Mixtures.of([model.layers], np.ones(1), 1).effective_m_s([1.0])


if __name__ == "__main__":
    warm()
