"""Vs30 by `--method ga` with its defaults, on clean fundamental curves of four-layer ground."""

import argparse
import time

from benchmarks.na_accuracy import GROUNDS
from onsite.earth.curve import ObservedCurve
from onsite.earth.soils import SOILS
from onsite.inversion import ga
from onsite.inversion.problem import Observations, Options
from tests.support.inversion import curve_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    options = Options(seed=parser.parse_args().seed, threads=1)
    for name, (thickness_m, vs_m_s, soil) in GROUNDS.items():
        model = SOILS[soil].model(thickness_m, vs_m_s)
        exact = curve_of(model, noise=0, waves_m=(4, 100))
        bare = Observations(ObservedCurve(exact.frequency_hz, exact.velocity_m_s))
        started_s = time.process_time()
        profile = ga.invert(bare, options)
        error = profile.model.average_vs_m_s(0, 30) / model.average_vs_m_s(0, 30) - 1
        print(
            f"{name:20} Vs30 {error:+6.1%} +- {profile.average_sigma['0-30']:5.1%}",
            f"{time.process_time() - started_s:.1f} CPU s {profile.details['misfit']}.",
            profile.details["summary"],
        )


if __name__ == "__main__":
    main()
