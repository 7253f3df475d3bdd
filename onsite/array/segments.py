"""One channel's blocks to Fourier spectra of segments, aligned to the grid's exact times."""

from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from firmware_bridge.block import NS_PER_S, Block
from onsite.array.grid import Grid
from onsite.array.runs import Run, join_blocks
from onsite.array.types import Floats, Ints, Mask, Spectra

CLIP_TIES = 5
LARGEST_SAMPLE = 1e15  # beyond it, like NaN, a number is a placeholder and not motion


class State(IntEnum):
    """What one sensor has for one segment."""

    MISSING = 0
    GOOD = 1
    FLAT = 2
    CLIPPED = 3
    DOUBTFUL = 4


def transform(
    blocks: Iterable[Block], grid: Grid, segments: Ints, late_ns: int = 0
) -> tuple[Spectra, NDArray[np.int8]]:
    """Spectra [segment, bin] and states. `late_ns` is how late the sensor samples."""
    spectra = np.zeros((len(segments), len(grid.bin_hz)), dtype=np.complex64)
    states = np.zeros(len(segments), dtype=np.int8)
    starts_ns = grid.origin_ns - late_ns + segments * grid.hop_ns
    runs, conflicts = join_blocks(blocks)
    for run in runs:
        inside, rows, lag = cut(run, starts_ns, 2 * grid.hop_ns)
        if len(rows):
            states[inside] = State.DOUBTFUL if run.doubtful else judge(rows)
            spectra[inside] = _spectra(rows, lag, grid)
    for start_ns, end_ns in conflicts:
        states[(starts_ns < end_ns) & (starts_ns + 2 * grid.hop_ns > start_ns)] = State.MISSING
    spectra[states != State.GOOD] = 0
    return spectra, states


def cut(run: Run, starts_ns: Ints, length_ns: int) -> tuple[Mask, Floats, Floats]:
    """Which segments the run holds, their samples, and how late each one's first sample is."""
    length = round(length_ns / NS_PER_S * run.rate_hz)
    position = run.locate(starts_ns, starts_ns + length_ns // 2)
    first = np.floor(position + 0.5).astype(int)
    samples = run.samples()
    inside = (first >= 0) & (first + length <= len(samples))
    if not inside.any():
        return inside, np.empty((0, length)), np.empty(0)
    rows = sliding_window_view(samples, length)[first[inside]]
    if not -LARGEST_SAMPLE < samples.min() <= samples.max() < LARGEST_SAMPLE:
        finite = (np.abs(rows) < LARGEST_SAMPLE).all(axis=1)
        inside[inside] = finite
        rows = rows[finite]
    return inside, rows, (first - position)[inside]


def judge(rows: Floats) -> NDArray[np.int8]:
    states = np.full(len(rows), State.GOOD, dtype=np.int8)
    top, bottom = rows.max(axis=1), rows.min(axis=1)
    at_rails = (rows == top[:, None]) | (rows == bottom[:, None])
    for row in np.flatnonzero(np.count_nonzero(at_rails, axis=1) > CLIP_TIES):
        if _piles_up(rows[row]):
            states[row] = State.CLIPPED
    states[top == bottom] = State.FLAT
    return states


def _piles_up(samples: Floats) -> bool:
    """A faint record ties at its extremes too, but less often there than one step inside."""
    counts = np.unique(samples, return_counts=True)[1]
    least = CLIP_TIES if len(counts) > 40 else len(samples) / 25
    return len(counts) > 3 and any(
        rail >= least and rail > 3 * inner for rail, inner in (counts[:2], counts[:-3:-1])
    )


def _spectra(rows: Floats, lag: Floats, grid: Grid) -> Spectra:
    """Detrend, taper and transform. Window and phase both follow the sub-sample lag."""
    length = rows.shape[1]
    trend, cos, sin = _shapes(length)
    rows -= (rows @ trend.T) @ trend
    if np.ptp(lag) < 1e-6:
        lag = lag[:1]
    turn = 2 * np.pi * lag[:, None] / length
    tapered = rows.astype(np.float32)
    tapered *= ((1 - cos * np.cos(turn) + sin * np.sin(turn)) / length).astype(np.float32)
    spectra: Spectra = scipy.fft.rfft(tapered, axis=1)[:, grid.first_bin : grid.stop_bin]
    if np.abs(lag).max() < 1e-6:
        return spectra
    spectra *= np.exp(-1j * turn * np.arange(grid.first_bin, grid.stop_bin)).astype(np.complex64)
    return spectra


@lru_cache(maxsize=8)
def _shapes(length: int) -> tuple[Floats, Floats, Floats]:
    ramp = np.arange(length) - (length - 1) / 2
    trend = np.array([np.full(length, length**-0.5), ramp / np.linalg.norm(ramp)])
    angle = 2 * np.pi * np.arange(length) / length
    return trend, np.cos(angle), np.sin(angle)
