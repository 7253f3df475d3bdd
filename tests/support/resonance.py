"""Three-component noise whose H/V is known."""

import numpy as np

from firmware_bridge.block import NS_PER_S, Block, Channel

START_NS = 1_700_000_007 * NS_PER_S


def resonance(f0_hz=2.0, height=5.0):
    return lambda hz: 1 + (height - 1) * np.exp(-((np.log(hz / f0_hz) / 0.3) ** 2))


def shaken(ratio=None, seconds=600, seed=0, rate_hz=100):
    """Rows Z, N, E."""
    rows = np.random.default_rng(seed).normal(0, 1000, (3, seconds * rate_hz))
    hz = np.maximum(np.fft.rfftfreq(rows.shape[1], 1 / rate_hz), 0.1)
    rows[1:] = np.fft.irfft(np.fft.rfft(rows[1:]) * (ratio or resonance())(hz))
    return rows.round().astype(np.int32)


def components(rows, station="S01", letters="ZNE", size=700, late_s=(0, 0, 0), rate_hz=100.0):
    return [
        Block(
            Channel("XX", station, "", f"HH{letter}"),
            START_NS + round((late + first / rate_hz) * NS_PER_S),
            rate_hz,
            row[first : first + size],
        )
        for row, letter, late in zip(rows, letters, late_s, strict=False)
        for first in range(0, len(row), size)
    ]
