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
from onsite.array.types import Floats, Ints, Mask, Singles, Spectra

CLIP_TIES = 5
LARGEST_SAMPLE = 1e15  # beyond it, like NaN, a number is a placeholder and not motion
LARGEST_SINGLE_COUNT = 2**23  # these, and their differences, are exact in single precision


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
            # Single precision is twice as fast, and enough once the offset is gone.
            motion = np.subtract(rows, rows[:, :1], out=np.empty(rows.shape, np.float32))
            states[inside] = State.DOUBTFUL if run.doubtful else judge(motion)
            spectra[inside] = _spectra(motion, lag, grid)
    for start_ns, end_ns in conflicts:
        states[(starts_ns < end_ns) & (starts_ns + 2 * grid.hop_ns > start_ns)] = State.MISSING
    spectra[states != State.GOOD] = 0
    return spectra, states


def cut(run: Run, starts_ns: Ints, length_ns: int) -> tuple[Mask, Floats | Singles, Floats]:
    """Which segments the run holds, their samples, and how late each one's first sample is.

    The samples may be a read-only view.
    """
    length = round(length_ns / NS_PER_S * run.rate_hz)
    position = run.locate(starts_ns, starts_ns + length_ns // 2)
    first = np.floor(position + 0.5).astype(int)
    samples = run.samples()
    inside = (first >= 0) & (first + length <= len(samples))
    if not inside.any():
        return inside, np.empty((0, length)), np.empty(0)
    first_inside = first[inside]
    start = first_inside.min()
    samples = samples[start : first_inside.max() + length]
    largest = max(-float(samples.min()), float(samples.max()))
    fits_single = samples.dtype.kind == "i" and largest <= LARGEST_SINGLE_COUNT
    samples = samples.astype(np.float32 if fits_single else np.float64)
    rows = sliding_window_view(samples, length)[_as_slice_if_even(first_inside - start)]
    if not largest < LARGEST_SAMPLE:
        finite = (np.abs(rows) < LARGEST_SAMPLE).all(axis=1)
        inside[inside] = finite
        rows = rows[finite]
    return inside, rows, (first - position)[inside]


def _as_slice_if_even(indices: Ints) -> Ints | slice:
    steps = np.diff(indices)
    if len(steps) and steps.min() == steps.max() > 0:
        return slice(indices[0], indices[-1] + 1, steps[0])
    return indices


def judge(rows: Floats | Singles) -> NDArray[np.int8]:
    states = np.full(len(rows), State.GOOD, dtype=np.int8)
    top, bottom = rows.max(axis=1), rows.min(axis=1)
    at_rails = (rows == top[:, None]) | (rows == bottom[:, None])
    ties = np.bincount(np.flatnonzero(at_rails) // rows.shape[1])
    for row in np.flatnonzero(ties > CLIP_TIES):
        if _piles_up(rows[row]):
            states[row] = State.CLIPPED
    states[top == bottom] = State.FLAT
    return states


def _piles_up(samples: Floats | Singles) -> bool:
    """A faint record ties at its extremes too, but less often there than one step inside."""
    counts = np.unique(samples, return_counts=True)[1]
    least = CLIP_TIES if len(counts) > 40 else len(samples) / 25
    return len(counts) > 3 and any(
        rail >= least and rail > 3 * inner for rail, inner in (counts[:2], counts[:-3:-1])
    )


def _spectra(rows: Singles, lag: Floats, grid: Grid) -> Spectra:
    """Detrend, taper and transform. Window and phase both follow the sub-sample lag.

    The mean is left in: under a Hann window it reaches no further than bin 1.
    """
    length = rows.shape[1]
    ramp, cos, sin = _shapes(length)
    rows -= np.vecdot(rows, ramp)[:, None] * ramp
    if np.ptp(lag) < 1e-6:
        lag = lag[:1]
    turn = 2 * np.pi * lag[:, None] / length
    rows *= ((1 - cos * np.cos(turn) + sin * np.sin(turn)) / length).astype(np.float32)
    spectra: Spectra = scipy.fft.rfft(rows, axis=1)[:, grid.first_bin : grid.stop_bin]
    if np.abs(lag).max() < 1e-6:
        return spectra
    spectra *= np.exp(-1j * turn * np.arange(grid.first_bin, grid.stop_bin)).astype(np.complex64)
    return spectra


@lru_cache(maxsize=8)
def _shapes(length: int) -> tuple[Singles, Floats, Floats]:
    ramp = np.arange(length) - (length - 1) / 2
    angle = 2 * np.pi * np.arange(length) / length
    return (ramp / np.linalg.norm(ramp)).astype(np.float32), np.cos(angle), np.sin(angle)
