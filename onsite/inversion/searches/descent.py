"""The last steps of a search, which a genetic algorithm is slow to take."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from onsite.earth.model import Floats
from onsite.inversion.searches.base import Trials

STEP = 2e-3  # of the differences: well above the error of a root
MOST_STEPS = 25
PULL = 0.25  # a corner of the cube must fit sqrt(1 + 4 PULL) times better than its centre


def descend(residuals: Callable[[Floats], Floats], start: Floats) -> Trials:
    """Bounded least squares. `residuals` takes points [model, dimension] to [model, datum].

    A pull to the centre, in step with the misfit, keeps what the data leave free from chasing
    their noise.
    """
    points, misfits = [], []

    def pulled(unit: Floats) -> Floats:
        found = residuals(unit)
        size = np.linalg.norm(found, axis=1, keepdims=True)
        return np.hstack([found, size * (2 * unit - 1) * np.sqrt(4 * PULL / len(start))])

    def at(point: Floats) -> Floats:
        found = pulled(point[None])[0]
        points.append(point.copy())
        misfits.append(np.sqrt(np.mean(found[: -len(start)] ** 2)))
        return np.asarray(found)

    def jacobian(point: Floats) -> Floats:
        steps = np.where(point < 0.5, STEP, -STEP)
        found = pulled(np.vstack([point, point + np.diag(steps)]))
        return np.asarray((found[1:] - found[0]).T / steps)

    least_squares(at, start, jacobian, bounds=(0, 1), ftol=1e-3, gtol=None, max_nfev=MOST_STEPS)
    return Trials(np.array(points), np.array(misfits))
