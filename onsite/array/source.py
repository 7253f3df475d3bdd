"""How the analysis gets at samples, whether they are in memory or in a survey."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Protocol

from firmware_bridge.block import Block, Channel
from onsite.array.layout import Layout

Reader = Callable[[Sequence[Channel], int, int], Iterable[Block]]
"""Gives the channels' blocks that overlap a span of nanoseconds."""


class Header(Protocol):
    """What is known of a block before its samples are read."""

    @property
    def channel(self) -> Channel: ...
    @property
    def start_ns(self) -> int: ...
    @property
    def end_ns(self) -> int: ...
    @property
    def rate_hz(self) -> float: ...


class MemoryReader:
    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks: dict[Channel, list[Block]] = {}
        for block in sorted(blocks, key=lambda block: block.start_ns):
            self._blocks.setdefault(block.channel, []).append(block)
        self._reach_ns = {
            channel: list(accumulate((block.end_ns for block in held), max))
            for channel, held in self._blocks.items()
        }

    def __call__(self, channels: Sequence[Channel], start_ns: int, end_ns: int) -> list[Block]:
        found = []
        for channel in channels:
            held = self._blocks.get(channel, [])
            first = bisect_right(self._reach_ns.get(channel, []), start_ns)
            found += held[first : bisect_left(held, end_ns, key=lambda block: block.start_ns)]
        return found


@dataclass
class Coverage:
    """The spans in which a channel has samples, merged and in order."""

    station: str
    rates_hz: set[float] = field(default_factory=set)
    spans_ns: list[tuple[int, int]] = field(default_factory=list)


def merge_spans(spans_ns: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for start_ns, end_ns in sorted(spans_ns):
        if merged and start_ns <= merged[-1][1] + 1_000_000:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end_ns))
        else:
            merged.append((start_ns, end_ns))
    return merged


class Catalogue:
    """What the layout's stations have recorded within a recording's span."""

    def __init__(self, layout: Layout, start_ns: int | None, end_ns: int | None) -> None:
        self.layout = layout
        self.start_ns = -(2**63) if start_ns is None else start_ns
        self.end_ns = 2**63 - 1 if end_ns is None else end_ns
        self.channels: dict[Channel, Coverage] = {}

    def add(self, headers: Iterable[Header]) -> dict[Channel, list[tuple[int, int]]]:
        """Takes note of blocks, and returns the spans that they bring."""
        grouped: dict[Channel, list[Header]] = {}
        for header in headers:
            grouped.setdefault(header.channel, []).append(header)
        brought = {}
        for channel, group in grouped.items():
            station = self.layout.station_of(channel)
            clipped = [(max(h.start_ns, self.start_ns), min(h.end_ns, self.end_ns)) for h in group]
            inside = [index for index, span in enumerate(clipped) if span[0] < span[1]]
            if station is None or not inside:
                continue
            brought[channel] = merge_spans(clipped[index] for index in inside)
            coverage = self.channels.setdefault(channel, Coverage(station))
            coverage.rates_hz.update(group[index].rate_hz for index in inside)
            coverage.spans_ns = merge_spans(coverage.spans_ns + brought[channel])
        return brought

    def verticals(self) -> tuple[Channel | None, ...]:
        """One channel per layout row. Sensors of one kind are preferred: their responses match."""
        found = [channel for channel in self.channels if channel.is_vertical]
        kinds = Counter(channel.code for channel in found)
        found.sort(key=lambda c: (-kinds[c.code], -max(self.channels[c].rates_hz), c.code, c))
        return tuple(
            next((c for c in found if self.channels[c].station == station), None)
            for station in self.layout.stations
        )

    def common_spans_ns(self, channels: Iterable[Channel]) -> list[tuple[int, int]]:
        """When all of the channels have samples."""
        edges = []
        count = 0
        for channel in channels:
            count += 1
            for start_ns, end_ns in self.channels[channel].spans_ns:
                edges += [(start_ns, 1), (end_ns, -1)]
        edges.sort()
        depths = accumulate(step for _, step in edges)
        return [(edges[i][0], edges[i + 1][0]) for i, depth in enumerate(depths) if depth == count]
