"""`python -m onsite.earth.warm` compiles the kernels into numba's cache."""

from onsite.earth.model import Model
from onsite.earth.modes import phase_velocities_of_many, solve_modes


def warm() -> None:
    model = Model.of([], [400.0], [200.0], [1800.0])
    solve_modes(model, [1.0])
    phase_velocities_of_many([model.layers], [1.0])


if __name__ == "__main__":
    warm()
