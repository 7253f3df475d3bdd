"""Blocks that join up, for the formats that cut samples in their own way."""

from collections.abc import Sequence

from firmware_bridge.block import Block

TIME_TOLERANCE_NS = 2000  # miniSEED 2 rounds times to 1 µs


def unbroken_runs(blocks: Sequence[Block]) -> list[list[Block]]:
    runs: list[list[Block]] = []
    length = 0
    for block in sorted(blocks, key=lambda block: (block.channel, block.start_ns)):
        first = runs[-1][0] if runs else None
        if (
            first is None
            or (first.channel, first.rate_hz) != (block.channel, block.rate_hz)
            or abs(first.time_ns(length) - block.start_ns) > TIME_TOLERANCE_NS
        ):
            runs.append([])
            length = 0
        runs[-1].append(block)
        length += len(block.samples)
    return runs
