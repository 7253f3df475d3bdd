"""The forward model over all frequencies, in pieces that other processes can work on."""

from dataclasses import dataclass

import numpy as np

from onsite.earth.model import Floats
from onsite.errors import InputError
from onsite.line.forward import Response, respond
from onsite.line.incidence import Illumination
from onsite.line.mesh import Fineness, make_mesh
from onsite.line.problem import MapFunction
from onsite.line.section import Section

MOST_UNKNOWNS = 60_000  # of the mesh at one frequency, which sets a worker's memory
WIDEST_RING = 0.25  # of the shortest wave: CCA has no one answer on a much larger ring


@dataclass(frozen=True, eq=False)
class Piece:
    section: Section
    sites_m: Floats
    frequency_hz: float
    illumination: Illumination
    fineness: Fineness
    radius_m: float
    derivatives: bool


def solve_piece(piece: Piece) -> Response:
    return respond(**vars(piece))


@dataclass(frozen=True, eq=False)
class Simulation:
    sites_m: Floats
    radius_m: float
    frequency_hz: Floats
    fineness: Fineness
    map_function: MapFunction = map
    workers: int = 1

    def check_size(self, section: Section) -> None:
        top_hz = float(self.frequency_hz.max())
        per_m = self.fineness.elements_per_wave * top_hz / self.fineness.slowest_m_s
        # The first test spares making a mesh that is far too large.
        if (
            np.ptp(section.edges_m) * per_m > MOST_UNKNOWNS
            or make_mesh(section, top_hz, self.fineness).size > MOST_UNKNOWNS
        ):
            raise InputError(
                f"At {top_hz:.3g} Hz the mesh would have over {MOST_UNKNOWNS} unknowns. Lower the"
                " top of the band, or invert a shorter part of the line."
            )

    def values(self, section: Section, illumination: Illumination) -> Floats:
        """[site, H/V or phase velocity, frequency]"""
        return np.transpose([each.values for each in self._run(section, illumination, False)])

    def linearised(self, section: Section, illumination: Illumination) -> tuple[Floats, Floats]:
        """The values, and d ln value / d ln Vs with the cell as a fourth axis."""
        found = self._run(section, illumination, True)
        by_log_vs = np.array([each.by_log_vs for each in found])
        return np.transpose([each.values for each in found]), by_log_vs.swapaxes(0, 2)

    def _run(self, section: Section, light: Illumination, derivatives: bool) -> list[Response]:
        # The highest frequency takes longest, so it starts first.
        pieces = [
            Piece(section, self.sites_m, hz, light, self.fineness, self._ring_m(hz), derivatives)
            for hz in self.frequency_hz[::-1].tolist()
        ]
        return list(self.map_function(solve_piece, pieces))[::-1]

    def _ring_m(self, frequency_hz: float) -> float:
        return min(self.radius_m, WIDEST_RING * self.fineness.slowest_m_s / frequency_hz)
