"""Derivatives by the flat ground beyond the cells, which shapes the incident waves too.

The modes of each varied end are worked out again. The mesh is not solved again: how far the old
motion misses the varied equations is a load, whose effect the adjoints already hold.
"""

from dataclasses import dataclass

import numpy as np

from onsite.line.elements import Complexes
from onsite.line.incidence import Illumination, incident_waves
from onsite.line.scattering import Equations, Incident

STEP = 1e-5  # in ln Vs


@dataclass(frozen=True, eq=False)
class VariedEnd:
    """One layer of one end, a step faster."""

    direction: int
    equations: Equations
    waves: list[Incident]


def varied_ends(equations: Equations, illumination: Illumination) -> list[VariedEnd]:
    """The left end's layers, then the right's."""
    ends = []
    for direction in (1, -1):
        for step in STEP * np.eye(len(equations.section.thickness_m)):
            varied = equations.with_end(direction, np.exp(step))
            ends.append(VariedEnd(direction, varied, incident_waves(varied, illumination)))
    return ends


def equivalent_loads(
    equations: Equations, ends: list[VariedEnd], number: int, wave: Incident, motion: Complexes
) -> tuple[Complexes, Complexes]:
    """For incident wave `number`, by ln Vs of each end's layer: d load [end, unknown], and d ky."""
    by_ky = equations.forces(motion, (0, 1, 2 * wave.ky))
    at_sides = {side: equations.side_forces(side, wave, motion) for side in (1, -1)}
    powers = (1, wave.ky, wave.ky**2)
    in_margins = {side: equations.forces(motion, powers, margin=side) for side in (1, -1)}
    ky_changes = np.array([end.waves[number].ky - wave.ky for end in ends])
    loads = -np.outer(ky_changes, by_ky)
    for load, end in zip(loads, ends, strict=True):
        load -= end.equations.forces(motion, powers, end.direction) - in_margins[end.direction]
        for side in (1, -1) if end.direction == wave.direction else (end.direction,):
            varied = end.equations.side_forces(side, end.waves[number], motion)
            load[equations.entry(side)] -= varied - at_sides[side]
    return loads / STEP, ky_changes / STEP
