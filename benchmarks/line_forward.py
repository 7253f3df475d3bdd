"""The 2.5-D forward model's accuracy, and its Jacobian against finite differences."""

import time
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from onsite.line.forward import respond
from onsite.line.incidence import Illumination
from onsite.line.mesh import Fineness
from tests.support import sections

SITES_M = np.array([-21.0, -15.0, -9.0, 9.0, 15.0, 21.0])
HZ = 8.0


def flat_ground() -> None:
    for modes in (1, 3):
        cases = product(("saturated", "dry"), (4, 6, 8, 10, 12.4, 15), (0, 60))
        errors = [sections.flat_errors(sections.flat(soil=s), hz, az, modes) for s, hz, az in cases]
        hv, velocity = np.abs(errors).max(axis=(0, 2))
        print(f"Flat, {modes} modes, worst: H/V {hv:.2%}, phase velocity {velocity:.2%}")


def energy() -> None:
    for name, section in (("slope", sections.slope()), ("uneven slope", sections.uneven())):
        shares = sections.energy_shares(section, HZ, Illumination().azimuths_deg)
        worst = np.abs(shares.sum(axis=1) - 1).max()
        print(f"Energy, {name}: off by {worst:.0e}; up to {shares[:, 0].max():.0%} is reflected")


def refinement() -> None:
    section, counts = replace(sections.slope(8), damping=0.01), (2, 4, 6, 10)
    *rough, fine = (
        respond(section, SITES_M, HZ, Illumination(), Fineness(sections.SLOWEST_M_S, count)).values
        for count in counts
    )
    for count, values in zip(counts, rough, strict=False):
        hv, velocity = np.abs(values / fine - 1).max(axis=1)
        print(f"Slope, {count} elements a wave, worst: H/V {hv:.2%}, phase velocity {velocity:.2%}")


def jacobian() -> None:
    section = replace(sections.slope(12), damping=0.01)
    run = partial(
        respond,
        sites_m=SITES_M,
        frequency_hz=HZ,
        illumination=Illumination(),
        fineness=sections.FINENESS,
    )
    cells = np.arange(section.vs_m_s.size)
    started_s = time.process_time()
    adjoint = run(section, derivatives=True).by_log_vs
    adjoint_s = time.process_time() - started_s
    expected = sections.differences(section, lambda each: run(each).values, cells)
    differences_s = time.process_time() - started_s - adjoint_s
    print(
        f"Jacobian, {len(cells)} cells: {adjoint_s:.2f} s against {differences_s:.1f} s,"
        f" {differences_s / adjoint_s:.0f} times faster; they differ by"
        f" {np.abs(adjoint - expected).max() / np.abs(expected).max():.0e} of the largest entry"
    )


if __name__ == "__main__":
    for part in (flat_ground, energy, refinement, jacobian):
        part()
