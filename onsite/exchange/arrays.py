"""An array's files together with its layout, checked against each other."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from firmware_bridge.block import NS_PER_S, Block
from onsite.array.layout import Layout
from onsite.array.source import Catalogue
from onsite.errors import InputError
from onsite.exchange.layouts import read_layout
from onsite.exchange.waveforms import read_waveforms

MIN_SENSORS = 3


def read_array(
    paths: Sequence[Path], layout_path: Path, rate_hz: float | None
) -> tuple[list[Block], Layout]:
    layout = read_layout(layout_path)
    if len(layout.sensors) < MIN_SENSORS:
        raise InputError(f"{layout_path} has {len(layout.sensors)} sensors; an array needs three.")
    blocks = read_waveforms(paths, rate_hz=rate_hz)
    catalogue = Catalogue(layout, None, None)
    catalogue.add(blocks)
    _check_stations(catalogue, blocks, layout_path)
    check_overlap(catalogue)
    return blocks, layout


def _check_stations(catalogue: Catalogue, blocks: Sequence[Block], layout_path: Path) -> None:
    layout = catalogue.layout
    channels = {block.channel for block in blocks}
    unplaced = sorted({c.station for c in channels if layout.station_of(c) is None})
    missing = [s for s, c in zip(layout.stations, catalogue.verticals(), strict=True) if not c]
    if missing:
        found = ", ".join(sorted({c.station for c in channels if c.is_vertical})) or "none"
        raise InputError(
            f"{layout_path} lists {', '.join(missing)}, but no file has vertical samples from"
            f" there (found: {found}). Add the file, or correct or remove the row."
        )
    if unplaced:
        raise InputError(
            f"{layout_path} has no row for {', '.join(unplaced)}. Add where it stood, or leave its"
            " file out."
        )


def check_overlap(catalogue: Catalogue) -> None:
    channels = [channel for channel in catalogue.verticals() if channel]
    if catalogue.common_spans_ns(channels):
        return
    lines = []
    for channel in channels:
        spans_ns = catalogue.channels[channel].spans_ns
        lines.append(f"\n  {channel.station}: {_iso(spans_ns[0][0])} to {_iso(spans_ns[-1][1])}")
    raise InputError(
        "The records do not overlap in time. Give files that were recorded together, and check"
        " the sensors' clocks:" + "".join(lines)
    )


def _iso(time_ns: int) -> str:
    return f"{datetime.fromtimestamp(time_ns // NS_PER_S, UTC):%Y-%m-%dT%H:%M:%SZ}"
