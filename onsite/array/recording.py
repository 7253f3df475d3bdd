"""One array over one span of time, from its blocks to its points on the dispersion curve.

Files and live streams both come through here, so the same samples give the same numbers.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from firmware_bridge.block import NS_PER_S, Block
from onsite.array.accumulator import Accumulator, Plan
from onsite.array.estimators.auto import estimate
from onsite.array.geometry import distances_between
from onsite.array.grid import plan_grid
from onsite.array.layout import Layout
from onsite.array.messages import Notice, Phrase, say
from onsite.array.results import RecordingResult
from onsite.array.selection import select
from onsite.array.settings import Settings
from onsite.array.source import Catalogue, Header, MemoryReader, Reader
from onsite.array.spans import total_ns
from onsite.array.spectra import pool

MIN_SENSORS = 3
MIN_SEGMENTS = 12
SETTLING_S = 60.0  # before this, an empty result says nothing about the site


class RecordingAnalysis:
    def __init__(
        self,
        layout: Layout,
        settings: Settings,
        read: Reader,
        start_ns: int | None = None,
        end_ns: int | None = None,
    ) -> None:
        self.catalogue = Catalogue(layout, start_ns, end_ns)
        self._layout = layout
        self._settings = settings
        self._read = read
        self._distances_m = distances_between(layout.positions_m)
        self._accumulator: Accumulator | None = None

    def add(self, headers: Iterable[Header]) -> bool:
        """Takes note of stored blocks. True if any of them belongs to this recording."""
        brought = self.catalogue.add(headers)
        if self._accumulator:
            for channel, spans_ns in brought.items():
                self._accumulator.touch(channel, spans_ns)
        return bool(brought)

    def result(self) -> RecordingResult:
        channels = self.catalogue.verticals()
        spans_ns = self.catalogue.common_spans_ns(filter(None, channels))
        seconds = total_ns(spans_ns) / NS_PER_S
        plan = self._plan()
        result = RecordingResult(plan) if isinstance(plan, Phrase) else self._analyse(plan)
        missing = [
            Notice("dead", station, say("missing_stations", stations=station), needs_action=True)
            for station, channel in zip(self._layout.stations, channels, strict=True)
            if channel is None and any(channels)
        ]
        return replace(result, seconds=seconds, notices=(*missing, *result.notices))

    def _plan(self) -> Plan | Phrase:
        channels = self.catalogue.verticals()
        present = [self.catalogue.channels[channel] for channel in channels if channel]
        if not self.catalogue.channels:
            return say("no_samples")
        if len(present) < min(MIN_SENSORS, len(channels)):
            absent = [s for s, c in zip(self._layout.stations, channels, strict=True) if not c]
            return say("missing_stations", stations=", ".join(absent))
        rates_hz = {rate_hz for coverage in present for rate_hz in coverage.rates_hz}
        origin_ns = min(coverage.spans_ns[0][0] for coverage in present)
        grid = plan_grid(origin_ns, rates_hz, self._distances_m.max(), self._settings)
        if grid is None:
            return say("odd_rates", rates=", ".join(f"{rate:g}" for rate in sorted(rates_hz)))
        late_ns = (0,) * len(channels)
        return Plan(grid, channels, late_ns, self.catalogue.end_ns, self._settings.transient_ratio)

    def _analyse(self, plan: Plan) -> RecordingResult:
        accumulator = self._accumulator = self._accumulator_for(plan, self._accumulator)
        hop_s = plan.grid.hop_ns / NS_PER_S
        batches = accumulator.batches()
        allowed = np.array([channel is not None for channel in plan.channels])
        chosen = select(batches, self._layout.stations, allowed, hop_s)
        notices = list(chosen.notices)
        if accumulator.truncated:
            minutes = round(chosen.segments_total * hop_s / 60)
            notices.append(Notice("limit", None, say("truncated", minutes=minutes)))
        used = sum(batch.used for batch in chosen.batches)
        result = RecordingResult(
            outcome=say("too_short"),
            stations=tuple(self._layout.stations[sensor] for sensor in chosen.sensors),
            segments_used=used,
            segments_total=chosen.segments_total,
            notices=tuple(notices),
        )
        if len(chosen.sensors) < MIN_SENSORS or used < MIN_SEGMENTS:
            return replace(result, outcome=self._why_nothing(plan, result))
        spectra = pool(chosen.batches, plan.grid, self._layout.stations, self._layout.positions_m)
        spectra = spectra.keeping(chosen.sensors)
        return replace(result, outcome=estimate(spectra, self._settings.method), spectra=spectra)

    def _accumulator_for(self, plan: Plan, previous: Accumulator | None) -> Accumulator:
        if previous and previous.plan == plan:
            return previous
        accumulator = Accumulator(plan, self._distances_m, self._read)
        for channel, coverage in self.catalogue.channels.items():
            accumulator.touch(channel, coverage.spans_ns)
        return accumulator

    def _why_nothing(self, plan: Plan, result: RecordingResult) -> Phrase:
        channels = [channel for channel in plan.channels if channel]
        if len(plan.channels) < MIN_SENSORS:
            return say("too_few_sensors", count=len(plan.channels))
        spans_ns = [self.catalogue.channels[channel].spans_ns for channel in channels]
        longest_s = max(map(total_ns, spans_ns)) / NS_PER_S
        if longest_s < max(SETTLING_S, MIN_SEGMENTS * plan.grid.segment_s):
            return say("too_short")
        common_ns = self.catalogue.common_spans_ns(channels)
        if not common_ns:
            return say("no_overlap")
        if total_ns(common_ns) < (MIN_SEGMENTS + 2) * plan.grid.hop_ns:
            return say("too_short")
        if 0 < len(result.stations) < MIN_SENSORS or any(n.needs_action for n in result.notices):
            return say("too_few_sensors", count=len(result.stations))
        return say("all_disturbed")


def analyse_blocks(blocks: Sequence[Block], layout: Layout, settings: Settings) -> RecordingResult:
    analysis = RecordingAnalysis(layout, settings, MemoryReader(blocks))
    analysis.add(blocks)
    return analysis.result()
