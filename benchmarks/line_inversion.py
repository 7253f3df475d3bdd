"""The slope of Nakagawa and Nakai (2011): accuracy, time and memory of the line's inversion."""

import resource
import time

import numpy as np

from onsite.batch.pool import open_pool
from onsite.line.invert import invert_line
from onsite.line.problem import LineResult
from tests.support.slope import NEAR_M, Experiment, noisy

WORKERS = 2
SOIL_LAYERS = slice(3)


def cpu_s() -> float:
    """With the workers that have ended."""
    workers = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + workers.ru_utime + workers.ru_stime


def peak_mb() -> float:
    """As if all processes had peaked at once."""
    own, worker = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return (own + WORKERS * worker) / 1024


def print_errors(experiment: Experiment, result: LineResult) -> None:
    for name, layers in ("all layers", slice(None)), ("soil alone", SOIL_LAYERS):
        flat, final = (experiment.error(each, layers) for each in (result.start, result.final))
        print(f"  Vs error, {name}: 1-D {flat:.1%}, section {final:.1%}, ratio {final / flat:.2f}")
    near = [fit.one_dimensional_vs_m_s for fit in result.fits if abs(fit.site.distance_m) <= NEAR_M]
    own = np.sqrt(np.mean(np.log(near / experiment.true_vs_m_s) ** 2))
    print(f"  Vs error of the near sites' own 1-D profiles: {own:.1%}")
    errors = np.abs(np.log(result.final.vs_m_s / experiment.true_vs_m_s[:, None]))
    kept = result.is_constrained
    print(
        f"  {kept.sum()} of {kept.size} cells constrained,"
        f" {np.mean((errors < 2 * result.sigma)[kept]):.0%} of them within two sigma of the truth;"
        f" RMS azimuth dependence {np.sqrt(np.mean(result.azimuth_dependence[kept] ** 2)):.1%}"
    )
    print(
        f"  misfit: 1-D {result.one_dimensional_misfit.total:.1%}, section"
        f" {result.misfits[-1].total:.1%} after {len(result.misfits) - 1} steps"
    )
    print(*(f"  ! {warning}" for warning in result.warnings), sep="\n")


def main() -> None:
    experiment = Experiment()
    with open_pool(workers=WORKERS) as pool:
        data = experiment.data(pool.results)
    for name, values, options in (
        ("Exact data", data, experiment.options),
        ("10 % noise", noisy(data, seed=0), experiment.options),
        ("0 and 180 degrees assumed", data, experiment.along_the_line()),
    ):
        started_s, used_s = time.perf_counter(), cpu_s()
        with open_pool(workers=WORKERS) as pool:
            result = invert_line(experiment.sites(values), options, pool.results)
        print(
            f"{name}: {time.perf_counter() - started_s:.0f} s, {cpu_s() - used_s:.0f} s of CPU,"
            f" at most {peak_mb():.0f} MB"
        )
        print_errors(experiment, result)


if __name__ == "__main__":
    main()
