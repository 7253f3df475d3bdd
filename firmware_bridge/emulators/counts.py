"""Whole counts for the formats that hold nothing else."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from firmware_bridge.block import Block
from firmware_bridge.errors import CodecError

_LARGEST_COUNT = 2**30 - 1  # so that any difference fits 32 bits
_COUNTS_PER_DEVIATION = 10_000  # rounding noise is then 90 dB under the quietest channel
_LARGEST_EXPONENT = 300


def as_counts(blocks: Sequence[Block]) -> tuple[list[Block], float]:
    """32-bit blocks, and the power of ten that every channel was multiplied by.

    One factor for all keeps the ratios between channels. It is 1 for samples that are whole.
    """
    filled = [block for block in blocks if len(block.samples)]
    for block in filled:
        if not np.isfinite(block.samples).all():
            raise CodecError(
                f"{block.channel} has samples that are not numbers, which counts cannot hold."
                " Replay it over seedlink://"
            )
    factor = 1.0 if all(map(_is_whole, filled)) else _factor(filled)
    return [_scaled(block, factor) for block in blocks], factor


def _is_whole(block: Block) -> bool:
    samples = block.samples
    fits = float(samples.min()) >= -(2**31) and float(samples.max()) < 2**31
    return fits and bool((samples == np.rint(samples)).all())


def _factor(blocks: Sequence[Block]) -> float:
    peak = max(max(-float(block.samples.min()), float(block.samples.max())) for block in blocks)
    exponent = math.floor(math.log10(_LARGEST_COUNT) - math.log10(peak))
    deviations = [float(np.std(block.samples.astype(np.float64) / peak)) for block in blocks]
    if quietest := min(filter(None, deviations), default=0.0):
        enough = math.log10(_COUNTS_PER_DEVIATION / quietest) - math.log10(peak)
        exponent = min(exponent, max(0, math.ceil(enough)))
    return 10.0 ** min(exponent, _LARGEST_EXPONENT)


def _scaled(block: Block, factor: float) -> Block:
    if factor == 1 and block.samples.dtype == np.int32:
        return block
    counts = np.rint(block.samples.astype(np.float64) * factor).astype(np.int32)
    return replace(block, samples=counts)
