"""The synthetic tests of Wathelet et al. (2004), by the bare search with no final descent."""

import argparse

import numpy as np

from onsite.earth.model import THICKNESS, VP, VS, Model
from onsite.inversion.ellipticity import ellipticity_peak_hz
from onsite.inversion.ensemble import average_vs_m_s
from onsite.inversion.searches.base import run_seeds
from onsite.inversion.searches.neighbourhood import Neighbourhood
from onsite.inversion.spaces.layered import Layered
from onsite.inversion.targets.dispersion import Dispersion
from tests.support import wathelet

RUNS, ACCEPTED = 8, 0.01
QUANTITIES = {
    "base depth": lambda stack: stack[..., THICKNESS].sum(axis=1),
    "top Vs": lambda stack: stack[:, 0, VS],
    "top Vp": lambda stack: stack[:, 0, VP],
    "Vs 20-35 m": lambda stack: average_vs_m_s(stack, 20, 35),
    "rock Vs": lambda stack: stack[:, -1, VS],
    "rock Vp": lambda stack: stack[:, -1, VP],
}


def report(name: str, truth: Model, bounds, models: int, lowest_hz: float = 6.25) -> None:
    space, target = Layered(bounds), Dispersion(wathelet.clean_curve(truth, lowest_hz))
    runs = run_seeds(Neighbourhood(models), target, space, RUNS)
    misfits = np.concatenate([run.misfits for run in runs])
    points = np.vstack([run.points for run in runs])
    best, good = space.stack(points[[misfits.argmin()]]), space.stack(points[misfits < ACCEPTED])
    median = np.median([run.misfits.min() for run in runs])
    print(f"{name}: peak {ellipticity_peak_hz(truth):.1f} Hz, runs' median misfit {median:.1e}")
    for label, of in QUANTITIES.items():
        print(
            f"  {label:11} true {of(truth.layers[None])[0]:6.1f}  best {of(best)[0]:6.1f}"
            f"  within {ACCEPTED:.0%}: {of(good).min():.0f}-{of(good).max():.0f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gradient-models", type=int, default=15_050, help="in each run")
    models, ground = parser.parse_args().gradient_models, wathelet.gradient_ground()
    report("One layer", wathelet.ONE_LAYER, wathelet.ONE_LAYER_BOUNDS, 5050)
    report("One layer, from 3 Hz", wathelet.ONE_LAYER, wathelet.ONE_LAYER_BOUNDS, 5050, 3)
    report("Gradient", ground, wathelet.gradient_bounds(), models)
    report("Gradient, base fixed", ground, wathelet.gradient_bounds((35, 35)), models)


if __name__ == "__main__":
    main()
