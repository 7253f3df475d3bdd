"""The solver's roots against an independent scan: on soft ground, and beside folds."""

import argparse
from collections import Counter
from collections.abc import Iterator

import numpy as np

from onsite.earth.model import Model
from onsite.earth.modes import phase_velocities
from tests.support.delta_matrix import scan, verdict

FOLD_MODES = 8
FOLD_OFFSETS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)


def soft_model(rng: np.random.Generator, has_slow_layer: bool) -> Model:
    count = rng.integers(4 if has_slow_layer else 2, 9)
    vs = np.sort(rng.uniform(50, 700, count))
    if has_slow_layer:
        buried = rng.integers(1, count - 1)
        vs[buried] = rng.uniform(50, vs[buried - 1])
    vp = 1290 + 1.11 * vs if rng.random() < 0.5 else vs * rng.uniform(1.6, 4, count)
    return Model.of(rng.uniform(1, 15, count), vp, vs, rng.uniform(1400, 2100, count))


def harsh_model(rng: np.random.Generator) -> Model:
    """Vs of 40 to 3,500 m/s in any order over rock, and Poisson's ratios of 0 to 0.499."""
    count = rng.integers(2, 6)
    vs = np.exp(rng.uniform(np.log(40), np.log(2500), count))
    vs[rng.integers(count - 1)], vs[-1] = rng.uniform(40, 150), rng.uniform(500, 3500)
    poisson = np.minimum(rng.uniform(0, 0.6, count), 0.499)
    vp = vs * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson))
    thickness = np.exp(rng.uniform(np.log(0.3), np.log(30), count))
    return Model.of(thickness, vp, vs, rng.uniform(1000, 2700, count))


def soft_ground(models: int, seed: int = 0) -> Counter[str]:
    rng, verdicts = np.random.default_rng(seed), Counter[str]()
    for index in range(models):
        model = soft_model(rng, index % 2 == 1)
        frequency_hz = np.geomspace(1, 45, 10) * rng.uniform(1, 1.5)
        for wave in ("rayleigh", "love"):
            roots = phase_velocities(model, frequency_hz, 4, wave)
            for hz, claimed in zip(frequency_hz, roots.T, strict=True):
                verdicts[verdict(model.layers, hz, wave == "love", claimed)] += 1
    return verdicts


def folds_of(model: Model) -> Iterator[float]:
    """Frequencies at which the scan gains or loses a pair of roots."""

    def count(hz: float, step: float) -> int:
        return len(scan(model.layers, 2 * np.pi * hz, False, step, FOLD_MODES))

    frequency_hz = np.geomspace(0.02, 2, 200) / (model.thickness_m / model.vs_m_s).sum()
    counts = [count(hz, 0.02) for hz in frequency_hz]
    for at in np.flatnonzero(np.abs(np.diff(counts)) >= 2):
        low, high = frequency_hz[at : at + 2]
        below, above = count(low, 1e-3), count(high, 1e-3)
        while abs(above - below) >= 2 and high > low * (1 + 1e-7):
            middle = (low + high) / 2
            if abs((there := count(middle, 1e-3)) - below) >= 2:
                high, above = middle, there
            else:
                low, below = middle, there
        if abs(above - below) >= 2:
            yield low


def beside_folds(models: int, seed: int = 0) -> dict[float, Counter[str]]:
    rng = np.random.default_rng(seed)
    verdicts = {offset: Counter[str]() for offset in FOLD_OFFSETS}
    for model in (harsh_model(rng) for _ in range(models)):
        for fold_hz in folds_of(model):
            for offset, tally in verdicts.items():
                for hz in (fold_hz * (1 - offset), fold_hz * (1 + offset)):
                    claimed = phase_velocities(model, [hz], FOLD_MODES)[:, 0]
                    tally[verdict(model.layers, hz, False, claimed)] += 1
    return verdicts


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soft", type=int, default=2000, help="models of soft ground")
    parser.add_argument("--harsh", type=int, default=500, help="models searched for folds")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print("Soft ground, sets of 4 modes:", dict(soft_ground(options.soft, options.seed)))
    for offset, tally in beside_folds(options.harsh, options.seed).items():
        print(f"{offset:g} of the frequency from a fold:", dict(tally))
