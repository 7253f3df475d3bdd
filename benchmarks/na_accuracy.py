"""Vs30 by `--method na` with its defaults, on four-layer ground."""

import argparse
import time

from onsite.earth.soils import SOILS
from onsite.inversion import na
from onsite.inversion.problem import Observations, Options
from tests.support.inversion import curve_of

# Thicknesses, Vs, and the true law of Vp and density, which the inversion is not told.
GROUNDS = {
    "soft, graded": ([4, 8, 14], [110, 170, 260, 420], "saturated"),
    "stiff, graded": ([3, 7, 15], [300, 450, 650, 1000], "saturated"),
    "thin cover on rock": ([2, 4, 6], [140, 220, 380, 1100], "saturated"),
    "deep clay": ([8, 14, 18], [90, 130, 190, 400], "saturated"),
    "strong contrast": ([5, 6, 9], [150, 190, 230, 800], "saturated"),
    "nearly uniform": ([6, 10, 10], [240, 255, 280, 310], "saturated"),
    "buried slow layer": ([5, 7, 12], [220, 140, 300, 500], "saturated"),
    "deep slow layer": ([4, 8, 9], [170, 280, 190, 480], "saturated"),
    "stiff interlayer": ([6, 5, 13], [150, 420, 220, 550], "saturated"),
    "dry, graded": ([5, 10, 15], [180, 260, 380, 600], "dry"),
    "dry, on rock": ([3, 6, 10], [200, 320, 450, 1200], "dry"),
    "dry, slow layer": ([4, 6, 12], [250, 180, 350, 600], "dry"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--noise", type=float, default=0.0, help="relative, of each point")
    parser.add_argument("--ground", action="append", choices=GROUNDS, help="default: all")
    noise, names = (given := parser.parse_args()).noise, given.ground or GROUNDS
    for name in names:
        thickness_m, vs_m_s, soil = GROUNDS[name]
        model = SOILS[soil].model(thickness_m, vs_m_s)
        curve = curve_of(model, noise=noise, waves_m=(4, 100))
        if not noise:
            curve = type(curve)(curve.frequency_hz, curve.velocity_m_s)
        started_s = time.process_time()
        profile = na.invert(Observations(curve), Options())
        error = profile.model.average_vs_m_s(0, 30) / model.average_vs_m_s(0, 30) - 1
        print(
            f"{name:20} Vs30 {error:+6.1%}  sigma {profile.average_sigma['0-30']:5.1%}"
            f"  misfit {profile.misfit:.4f}  {time.process_time() - started_s:.1f} CPU s"
            f"  {profile.details['layering']}"
        )


if __name__ == "__main__":
    main()
