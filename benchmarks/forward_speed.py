"""Rayleigh phase velocities at 30 frequencies on one thread, against pysurf96 and disba."""

import time
import warnings

import numpy as np
from disba import PhaseDispersion
from pysurf96 import surf96

from benchmarks.timing import race
from onsite.earth.model import Model
from onsite.earth.modes import phase_velocities
from onsite.earth.soils import SOILS

PERIODS_S = 1 / np.geomspace(50, 2, 30)
MODELS = 20


def graded_model(rng: np.random.Generator, layers: int) -> Model:
    """About 30 m of ground that stiffens with depth, on which no rival loses its way."""
    vs_m_s = np.linspace(rng.uniform(100, 200), rng.uniform(400, 700), layers)
    thickness_m = rng.uniform(0.5, 1.5, layers - 1) * 30 / (layers - 1)
    return SOILS["saturated"].model(thickness_m, vs_m_s)


def seconds_each(models: list[Model], modes: int) -> list[float]:
    frequency_hz = 1 / PERIODS_S
    in_km = [np.ascontiguousarray(model.layers.T) / 1000 for model in models]
    solvers = [PhaseDispersion(*columns) for columns in in_km]
    laps = race(
        lambda: [phase_velocities(model, frequency_hz, modes) for model in models],
        lambda: [
            surf96(*columns, PERIODS_S, wave="rayleigh", mode=mode + 1, velocity="phase")
            for columns in in_km
            for mode in range(modes)
        ],
        lambda: [solver(PERIODS_S, mode) for solver in solvers for mode in range(modes)],
        rounds=7,
        clock=time.thread_time,
    )
    return [lap / len(models) for lap in laps]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="pysurf96")  # it casts its unused padding
    print("layers  modes  onsite us  pysurf96 us  disba us  ratio")
    for layers in (2, 10):
        models = [graded_model(np.random.default_rng(seed), layers) for seed in range(MODELS)]
        for modes in (1, 4):
            ours, surf, disba = (seconds * 1e6 for seconds in seconds_each(models, modes))
            ratio = min(surf, disba) / ours
            print(f"{layers:6} {modes:6} {ours:10.0f} {surf:12.0f} {disba:9.0f} {ratio:6.1f}")
