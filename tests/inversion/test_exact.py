import numpy as np
import pytest

from onsite.earth.model import Model
from onsite.inversion import ga, na
from onsite.inversion.averaging import with_layer_count
from onsite.inversion.document import profile_document
from onsite.inversion.exact import exact_model
from onsite.inversion.problem import Observations, Options
from tests.support.inversion import SATURATED, clean_curve, curve_of, true_averages

# Dry down to 13 m, and with densities that follow no built-in law.
GROUND = Model.of(
    [4, 9, 14], [260, 450, 1650, 1900], [140, 240, 400, 650], [1600, 1750, 2000, 2100]
)
ROUGH = SATURATED.model([4, 10, 18], [135, 215, 380, 630])


@pytest.mark.parametrize("method", [na, ga])
def test_a_clean_curve_gives_its_ground_whatever_the_soil(method):
    profile = method.invert(Observations(clean_curve(GROUND)), Options(threads=1))
    assert true_averages(profile.model) == pytest.approx(true_averages(GROUND), rel=0.02)
    assert profile_document(profile)["avs"]["0-30"]["value"] is not None
    assert profile.model.vp_m_s[0] == pytest.approx(260, rel=0.15)


def test_many_layers_of_the_usual_soil_are_not_mistaken_for_few_of_another():
    ground = SATURATED.model([2, 3, 4, 5, 7, 10], [130, 150, 190, 230, 300, 390, 560])
    found = exact_model(Observations(clean_curve(ground)), Options(), ROUGH)
    assert found.average_vs_m_s(0, 30) == pytest.approx(ground.average_vs_m_s(0, 30), rel=0.01)


def test_a_curve_with_noise_is_left_to_the_search():
    assert exact_model(Observations(curve_of(GROUND, noise=0.003)), Options(), ROUGH) is None


@pytest.mark.parametrize("bound", [{"soil": "dry"}, {"layers": 3}, {"half_space_m_s": 600.0}])
def test_what_the_user_has_fixed_is_not_freed(bound):
    assert exact_model(Observations(clean_curve(GROUND)), Options(**bound), ROUGH) is None


@pytest.mark.parametrize("count", [2, 4, 9])
def test_another_count_of_layers_keeps_the_depth_and_travel_time(count):
    other = with_layer_count(GROUND, count)
    assert len(other.layers) == count
    np.testing.assert_allclose(other.top_m[-1], 27)
    assert other.average_vs_m_s(0, 27) == pytest.approx(GROUND.average_vs_m_s(0, 27), rel=0.01)
