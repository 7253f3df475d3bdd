import numpy as np
import pytest

from benchmarks.forward_roots import folds_of, soft_ground
from onsite.earth.model import Model
from onsite.earth.modes import phase_velocities, solve_modes
from tests.support.delta_matrix import verdict

FOLDING = {
    "two soft layers": Model.of([7, 19], [1300, 1400, 2200], [62, 112, 1030], 1800),
    "under a crust": Model.of([0.7, 15], [2400, 200, 4000], [1200, 56, 2000], [2500, 1200, 2400]),
}


def test_random_soft_ground_has_no_wrong_or_missing_root():
    verdicts = soft_ground(30)
    assert verdicts["agreed"] + verdicts["upheld"] == 30 * 20


def test_the_judge_notices_a_jumped_mode_and_a_false_root():
    model = FOLDING["two soft layers"]
    roots = phase_velocities(model, [9.0], 4)[:, 0]
    assert verdict(model.layers, 9.0, False, roots[1:]) == "wrong"
    assert verdict(model.layers, 9.0, False, roots * [1, 1, 1, 0.999]) == "wrong"


@pytest.mark.parametrize("model", FOLDING.values(), ids=FOLDING)
def test_both_roots_of_a_fold_are_found(model):
    found = solve_modes(model, np.outer(list(folds_of(model)), [0.9999, 1.0001]).ravel(), 8)
    assert (found.group_m_s < 0).any()
    for hz, roots in zip(found.frequency_hz, found.phase_m_s.T, strict=True):
        assert verdict(model.layers, hz, False, roots) != "wrong"


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("vs", [[400, 300, 200], [400, 90, 200], [100, 500, 200]])
def test_a_half_space_may_be_slower_than_the_layers(wave, vs):
    model, frequency_hz = Model.of([4, 6], 1400, vs, 1800), np.geomspace(0.2, 80, 20)
    for hz, roots in zip(
        frequency_hz, phase_velocities(model, frequency_hz, 4, wave).T, strict=True
    ):
        assert verdict(model.layers, hz, wave == "love", roots) != "wrong"
