"""A direct solver for a chain of strips, each a column of elements with three lines of nodes.

The blocks are small and dense, so that all the work is in matrix products. For the many loads of
an adjoint that is several times faster than a general sparse factorisation.
"""

from collections.abc import Sequence

import numpy as np

from onsite.line.elements import Complexes


class Strip:
    """The symmetric stiffness between a strip's two sides, with its middle line eliminated."""

    def __init__(self, elements: Complexes) -> None:
        """From [row, 27, 27]. The lowest nodes are fixed."""
        size = 6 * len(elements)
        whole = np.zeros((3, size + 3, 3, size + 3), dtype=complex)
        for row, element in enumerate(elements.reshape(-1, 3, 9, 3, 9)):
            whole[:, 6 * row : 6 * row + 9, :, 6 * row : 6 * row + 9] += element
        block = whole[:, :size, :, :size].swapaxes(1, 2)
        inverse = np.linalg.inv(block[1, 1])
        self.by_surface_load = inverse[:, :3].copy()
        self.by_left, self.by_right = -inverse @ block[1, 0], -inverse @ block[1, 2]
        self.left = block[0, 0] + block[0, 1] @ self.by_left
        self.across = block[0, 2] + block[0, 1] @ self.by_right
        self.right = block[2, 2] + block[2, 1] @ self.by_right


class Chain:
    """Block LDL' from left to right, with a symmetric stiffness added at each end."""

    def __init__(self, strips: Sequence[Strip], left: Complexes, right: Complexes) -> None:
        self._middles = [(each.by_surface_load, each.by_left, each.by_right) for each in strips]
        self._inverses: list[Complexes] = []
        self._by_next: list[Complexes] = []
        for strip in strips:
            self._inverses.append(np.linalg.inv(left + strip.left))
            self._by_next.append(-self._inverses[-1] @ strip.across)
            left = strip.right + strip.across.T @ self._by_next[-1]
        self._inverses.append(np.asarray(np.linalg.inv(left + right)))

    def solve(self, loads: Complexes) -> Complexes:
        """Turns loads [line, unknown, case] into motions, in place.

        A strip's middle line may be loaded only at the surface.
        """
        sides, middles = loads[::2], loads[1::2]
        for at, (_, by_left, by_right) in enumerate(self._middles):
            sides[at] += by_left[:3].T @ middles[at, :3]
            sides[at + 1] += by_right[:3].T @ middles[at, :3] + self._by_next[at].T @ sides[at]
        sides[-1] = self._inverses[-1] @ sides[-1]
        for at, (by_load, by_left, by_right) in reversed(list(enumerate(self._middles))):
            sides[at] = self._inverses[at] @ sides[at] + self._by_next[at] @ sides[at + 1]
            middles[at] = by_load @ middles[at, :3] + by_left @ sides[at] + by_right @ sides[at + 1]
        return loads
