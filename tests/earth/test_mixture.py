import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0

from onsite.earth import mixture
from onsite.earth.layered import mixture_of
from onsite.earth.model import Model
from onsite.earth.modes import solve_modes
from onsite.earth.wavefield import Wavefield, simulate

CRUSTED = Model.of([3, 10], [600, 500, 1200], [280, 130, 450], 1800)


@pytest.mark.parametrize("radius_m", [0.002, 0.05, 0.6, 3.0])
def test_coefficients_equal_plane_waves_averaged_round_a_ring(radius_m):
    found = solve_modes(CRUSTED, [14.0], 6)
    exists = np.isfinite(found.phase_m_s[:, 0])
    assert 1 < exists.sum() < 6
    c, response = found.phase_m_s[exists, 0], found.response[exists, 0]
    power = c * response**2 / (c @ response**2)
    angle, omega_r = np.linspace(0, 2 * np.pi, 64, endpoint=False), 2 * np.pi * 14 * radius_m
    ring = np.exp(1j * np.outer(omega_r / c, np.cos(angle)))
    spac = power @ ring.mean(axis=1).real
    g0, g1 = (power @ np.abs((ring * np.exp(-1j * n * angle)).mean(axis=1)) ** 2 for n in (0, 1))
    assert mixture.spac_coefficient(found, [radius_m])[0, 0] == pytest.approx(spac)
    assert mixture.cca_coefficient(found, [radius_m])[0, 0] == pytest.approx(g0 / g1)
    equivalent_m_s = omega_r / brentq(lambda kr: j0(kr) - spac, 0, 3.8)
    assert mixture.equivalent_velocity(found, radius_m)[0] == pytest.approx(equivalent_m_s, 1e-5)
    if radius_m < 0.1:
        assert mixture.equivalent_velocity(found)[0] == pytest.approx(equivalent_m_s, 1e-4)


def test_no_velocity_is_equivalent_past_the_first_minimum():
    assert np.isnan(mixture.equivalent_velocity(solve_modes(CRUSTED, [14.0], 6), 100.0)).all()


def test_hv_sums_the_power_of_each_mode():
    found = solve_modes(CRUSTED, [14.0], 2)
    vertical = found.response[:, 0] / (2 * np.pi * 14 / found.phase_m_s[:, 0])
    rayleigh = np.linalg.norm(vertical * found.ellipticity[:, 0])
    expected = np.hypot(rayleigh, rayleigh / 0.7) / np.linalg.norm(vertical)
    assert mixture.hv_ratio(found)[0] == pytest.approx(expected)


def test_simulated_coherency_is_the_mixtures_and_not_the_fundamentals():
    positions_m, field = np.array([[0, 0], [3.0, 0], [0, 3.0]]), Wavefield(waves=200)
    motion = simulate(positions_m, mixture_of(CRUSTED), 200, np.random.default_rng(0), field)
    bands = np.fft.rfft(motion)[:, 2000:6000].reshape(3, 10, 400)
    seen = (bands[0].conj() * bands[1:]).real.mean(axis=(0, 2)) / (abs(bands) ** 2).mean((0, 2))
    several, one = (
        mixture.spac_coefficient(solve_modes(CRUSTED, np.arange(2000, 6000) / 200, modes), [3.0])
        .reshape(10, 400)
        .mean(axis=1)
        for modes in (4, 1)
    )
    assert seen == pytest.approx(several, abs=0.08)
    assert np.abs(seen - one).max() > 0.2
