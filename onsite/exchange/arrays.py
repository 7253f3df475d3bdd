"""An array's files together with its layout, checked against each other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from firmware_bridge.block import NS_PER_S, Block
from onsite.array.layout import MAX_SENSORS, Layout, Sensor
from onsite.array.source import Catalogue
from onsite.errors import InputError
from onsite.exchange.layouts import read_layout
from onsite.exchange.waveforms import read_waveforms

MIN_SENSORS = 3

_ONE_FOLDER_EACH = "Put each array's files and its layout in a folder of their own."


Array = tuple[list[Block], Layout]


def read_array(paths: Sequence[Path], layout_path: Path, rate_hz: float | None) -> Array:
    layout = read_layout(layout_path)
    if len(layout.sensors) < MIN_SENSORS:
        raise InputError(f"{layout_path} has {len(layout.sensors)} sensors; an array needs three.")
    blocks = read_waveforms(paths, rate_hz=rate_hz)
    catalogue = Catalogue(layout, None, None)
    catalogue.add(blocks)
    _check_stations(catalogue, blocks, layout_path)
    check_overlap(catalogue)
    return blocks, layout


def read_arrays(
    paths: Sequence[Path], layout_paths: Sequence[Path], rate_hz: float | None
) -> Iterator[Array]:
    """One array for each layout, read in turn so that they need not fit in memory together."""
    layouts = {path: read_layout(path) for path in layout_paths}
    # Named twice, a layout would count its samples twice and shrink the sigmas.
    layouts = {path: layouts[path] for path in {p.resolve(): p for p in layouts}.values()}
    files: dict[Path, list[Path]] = {layout_path: [] for layout_path in layouts}
    for path in paths:
        files[_owner(path, layouts, rate_hz)].append(path)
    for layout_path, own in files.items():
        if not own:
            raise InputError(f"None of the files belongs to {layout_path}. {_ONE_FOLDER_EACH}")
    return (read_array(own, layout_path, rate_hz) for layout_path, own in files.items())


def _owner(path: Path, layouts: dict[Path, Layout], rate_hz: float | None) -> Path:
    beside = [p for p in layouts if p.parent.resolve() == path.parent.resolve()]
    candidates = beside or list(layouts)
    if len(candidates) == 1:
        return candidates[0]
    channels = {block.channel for block in read_waveforms([path], rate_hz=rate_hz)}
    listing = [p for p in candidates if any(map(layouts[p].station_of, channels))]
    if len(listing) == 1:
        return listing[0]
    stations = ", ".join(sorted({channel.station for channel in channels}))
    if not listing:
        raise InputError(
            f"{path} holds {stations}, with no row in {' or '.join(map(str, candidates))}. Add"
            " where it stood, or leave the file out."
        )
    raise InputError(
        f"{path} ({stations}) could belong to {' or '.join(map(str, listing))}. {_ONE_FOLDER_EACH}"
    )


def read_huddle(paths: Sequence[Path], rate_hz: float | None) -> dict[str, Sequence[Block]]:
    """Each station's vertical channel, in the order of the files."""
    blocks = read_waveforms(paths, rate_hz=rate_hz)
    found = dict.fromkeys(
        (b.channel.network, b.channel.station) for b in blocks if b.channel.is_vertical
    )
    uses = Counter(station.casefold() for _, station in found)
    names = [sta if uses[sta.casefold()] == 1 else f"{net}.{sta}" for net, sta in found]
    if not 2 <= len(names) <= MAX_SENSORS:
        raise InputError(
            f"A huddle compares 2 to {MAX_SENSORS} vertical sensors, and {paths[0]} with any other"
            f" files holds {len(names)}. Give the files of all that stood together."
        )
    catalogue = Catalogue(Layout(tuple(Sensor(name, 0.0, 0.0) for name in names)), None, None)
    catalogue.add(blocks)
    check_overlap(catalogue)
    return {
        name: [block for block in blocks if block.channel == channel]
        for name, channel in zip(names, catalogue.verticals(), strict=True)
        if channel
    }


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
