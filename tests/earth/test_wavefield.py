import numpy as np
from scipy import signal

from tests.support.arrays import GROUND, layout_of, motion


def test_one_wave_reaches_the_next_sensor_at_its_phase_velocity():
    samples = motion(layout_of([(0, 0), (1, 0)]), waves=1, towards_deg=90, spread_deg=0, noise=0)
    frequency_hz, cross = signal.csd(*samples, fs=100, nperseg=1024)
    band = (frequency_hz > 2) & (frequency_hz < 40)
    velocity_m_s = -2 * np.pi * frequency_hz[band] / np.angle(cross[band])
    np.testing.assert_allclose(velocity_m_s, GROUND(frequency_hz[band]), rtol=0.01)


def test_noise_is_the_stated_share_of_the_power():
    first, second = motion(layout_of([(0, 0), (0, 0)]), noise=0.01)
    np.testing.assert_allclose(np.var(first - second) / 2 / np.var(first), 0.01 / 1.01, rtol=0.05)
