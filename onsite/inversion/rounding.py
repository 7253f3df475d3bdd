"""Numbers for a profile's JSON."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def significant(values: ArrayLike, digits: int = 5) -> Any:
    """In lists as deep as the array; None for what is not finite."""
    array = np.asarray(values, dtype=float)
    if array.ndim:
        return [significant(each, digits) for each in array]
    return float(f"{array:.{digits}g}") if np.isfinite(array) else None
