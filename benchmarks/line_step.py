"""A buried step under level ground: the line's inversion against flat layers at each site."""

from dataclasses import replace

import numpy as np

from onsite.batch.pool import open_pool
from onsite.line.invert import invert_line
from onsite.line.section import Section
from tests.support.slope import BASE_M_S, PAPER, SOIL_M_S, Experiment, noisy

THIN_M, THICK_M = 8.0, 16.0  # of the soil, before and after the step


class BuriedStep(Experiment):
    def truth(self) -> Section:
        bases_m = np.cumsum(self.options.thickness_m)[:, None]
        vs_m_s = np.where(bases_m <= [THIN_M, THICK_M], SOIL_M_S, BASE_M_S)
        return replace(
            super().truth(),
            surface_m=np.array([(-1.0, 0.0), (1.0, 0.0)]),
            edges_m=np.array([self.sites_m[0] - 3, 0, self.sites_m[-1] + 3]),
            vs_m_s=vs_m_s,
            left_vs_m_s=vs_m_s[:, 0],
            right_vs_m_s=vs_m_s[:, 1],
        )


def main() -> None:
    step = BuriedStep(tuple(np.arange(-27.0, 28, 6)), replace(PAPER, surface_m=()))
    with open_pool(workers=2) as pool:
        data = step.data(pool.results)
        for name, values in ("Exact data", data), ("10 % noise", noisy(data, seed=0)):
            result = invert_line(step.sites(values), step.options, pool.results)
            flat, final = step.error(result.start), step.error(result.final)
            print(f"{name}: Vs error 1-D {flat:.1%}, section {final:.1%}, ratio {final / flat:.2f}")
            print(*(f"  ! {warning}" for warning in result.warnings), sep="\n")


if __name__ == "__main__":
    main()
