"""The finite-element equations of a section at one frequency, and their solution for one wave."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from onsite.line.boundary import Column
from onsite.line.elements import (
    Complexes,
    Materials,
    element_matrices,
    materials,
    materials_by_log_vs,
)
from onsite.line.mesh import Fineness, make_mesh
from onsite.line.section import Section


@dataclass(frozen=True, eq=False)
class Incident:
    """A wave where it enters the mesh. `direction` is +1 from the left and -1 from the right."""

    ky: float
    direction: int
    motion: Complexes
    traction: Complexes


class Equations:
    def __init__(self, section: Section, frequency_hz: float, fineness: Fineness) -> None:
        self.section = section
        self.omega = 2 * np.pi * frequency_hz
        mesh = self.mesh = make_mesh(section, frequency_hz, fineness)
        self._vs_m_s = section.padded_vs_m_s[mesh.layer, mesh.column[:, None]]
        self.sides = {
            direction: Column(
                mesh, materials(section.soil, self._vs_m_s[at], mesh.damping), self.omega
            )
            for direction, at in ((1, 0), (-1, -1))
        }
        self._unknowns = mesh.unknowns().reshape(-1, 27)
        self._damping = np.broadcast_to(mesh.damping, self._vs_m_s.shape).ravel()
        everywhere = np.arange(len(self._unknowns))
        made_of = materials(section.soil, self._vs_m_s.ravel(), self._damping)
        self._stiffness = [self._assemble(power) for power in self._elements(everywhere, made_of)]
        self._factors: dict[float, tuple[SuperLU, dict[int, Complexes]]] = {}
        self._by_cell: tuple[np.ndarray, np.ndarray, Complexes] | None = None

    def entry(self, direction: int) -> slice:
        """The unknowns of the side on which waves towards `direction` come in."""
        size = self.mesh.boundary_size
        return slice(0, size) if direction > 0 else slice(self.mesh.size - size, None)

    def solve(self, wave: Incident) -> Complexes:
        """The whole motion. Beyond the entry, only what differs from the wave goes outwards."""
        factor, impedances = self._factor(wave.ky)
        load = np.zeros(self.mesh.size, dtype=complex)
        mismatch = impedances[wave.direction] @ wave.motion - wave.traction
        load[self.entry(wave.direction)] = wave.direction * mismatch
        return np.asarray(factor.solve(load))

    def by_log_vs(self, wave: Incident, motion: Complexes, functionals: Complexes) -> Complexes:
        """d (functionals' motion) / d ln Vs: [functional, cell], by one adjoint solve for each."""
        adjoint = self._factor(wave.ky)[0].solve(functionals, trans="T")
        unknowns, cells, matrices = self._cell_derivatives()
        forces = sum(
            wave.ky**power * (matrix @ motion[unknowns][..., None])
            for power, matrix in enumerate(matrices)
        )
        places = (np.repeat(cells, 27), unknowns.ravel())
        shape = (self.section.vs_m_s.size, self.mesh.size)
        return np.asarray(-(sparse.csr_array((np.ravel(forces), places), shape) @ adjoint).T)

    def _factor(self, ky: float) -> tuple[SuperLU, dict[int, Complexes]]:
        """Waves with one ky share a factorisation, as do their adjoints."""
        key = round(ky, 9)
        if key not in self._factors:
            impedances = {d: side.impedance(ky, -d) for d, side in self.sides.items()}
            inside = sparse.csc_array((self.mesh.size - 2 * self.mesh.boundary_size,) * 2)
            matrix = sparse.block_diag([impedances[1], inside, -impedances[-1]], "csc")
            for power, stiffness in enumerate(self._stiffness):
                matrix = matrix + ky**power * stiffness
            factor = splu(matrix, "MMD_AT_PLUS_A", 1e-3, options={"SymmetricMode": True})
            self._factors[key] = factor, impedances
        return self._factors[key]

    def _elements(self, chosen: np.ndarray, made_of: Materials) -> Complexes:
        mesh = self.mesh
        columns, rows = np.divmod(chosen, len(mesh.layer))
        width_m, height_m = np.diff(mesh.x_m)[columns], np.diff(mesh.depth_m)[rows]
        return element_matrices(width_m, height_m, mesh.slope[columns], made_of, self.omega)

    def _assemble(self, matrices: Complexes) -> sparse.csc_array:
        rows, columns = np.broadcast_arrays(self._unknowns[:, :, None], self._unknowns[:, None])
        free = (rows >= 0) & (columns >= 0) & (matrices != 0)
        return sparse.csc_array(
            (matrices[free], (rows[free], columns[free])), (self.mesh.size,) * 2
        )

    def _cell_derivatives(self) -> tuple[np.ndarray, np.ndarray, Complexes]:
        if self._by_cell is None:
            layers, columns = self.section.vs_m_s.shape
            layer, column = np.broadcast_arrays(self.mesh.layer, self.mesh.column[:, None] - 1)
            chosen = np.flatnonzero((layer < layers) & (column >= 0) & (column < columns))
            slopes = materials_by_log_vs(
                self.section.soil, self._vs_m_s.ravel()[chosen], self._damping[chosen]
            )
            cells = (layer * columns + column).ravel()[chosen]
            self._by_cell = self._unknowns[chosen], cells, self._elements(chosen, slopes)
        return self._by_cell
