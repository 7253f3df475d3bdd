import numpy as np
import pytest
from disba import PhaseDispersion

from onsite.demo.ground import DAMPING, Layers, amplification, dispersion_of, layers_at
from onsite.demo.places import Place


@pytest.mark.parametrize("along_m", [0, 400, 650, 780])
def test_the_approximate_curve_is_near_the_fundamental_mode(along_m):
    layers = layers_at(along_m)
    vs_km_s = np.array(layers.vs_m_s) / 1000
    solver = PhaseDispersion(
        np.array([*layers.thickness_m, 0]) / 1000, 2.5 * vs_km_s, vs_km_s, np.full(5, 1.8)
    )
    exact = solver(1 / np.geomspace(40, 2, 40))
    is_used = exact.velocity * 1000 * exact.period < 60
    curve_m_s = dispersion_of(layers)(1 / exact.period[is_used])
    assert curve_m_s == pytest.approx(exact.velocity[is_used] * 1000, rel=0.15)


def test_one_layer_resonates_at_a_quarter_wavelength():
    frequency_hz = np.linspace(0.1, 5, 491)
    gain = amplification(Layers((20.0,), (200.0, 800.0)), frequency_hz)
    assert frequency_hz[gain.argmax()] == pytest.approx(200 / (4 * 20), rel=0.03)
    assert gain.max() == pytest.approx(1 / (200 / 800 + np.pi * DAMPING / 2), rel=0.02)


def test_a_place_survives_the_trip_through_degrees():
    position = Place(730.0, -45.0).position
    assert Place.at(position.latitude_deg, position.longitude_deg) == pytest.approx((730, -45))
