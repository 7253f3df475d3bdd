"""Recordings in users' files, recognised by their content and never by their names."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from firmware_bridge.block import Block, Channel
from firmware_bridge.codecs import mseed
from firmware_bridge.errors import CodecError
from onsite.errors import InputError
from onsite.exchange.column import parse_column
from onsite.exchange.text import MB, checked_size, decode, looks_like_text, read_bytes

MAX_FILE_BYTES = 256 * MB
MAX_TOTAL_BYTES = 2000 * MB
MAX_TOTAL_SAMPLES = 200_000_000
RATE_RANGE_HZ = (0.01, 1e6)

_HEAD_BYTES = 4096
_RATE_TOLERANCE = 1e-4  # a header may give the measured rate where people give the nominal one


@dataclass(frozen=True)
class Assumed:
    """What the user supplies for files that do not say it themselves."""

    rate_hz: float | None
    start_ns: int


@dataclass(frozen=True)
class Format:
    name: str
    looks_like: Callable[[bytes], bool]
    read: Callable[[bytes, Path, Assumed], Iterable[Block]]
    is_timed: bool = True  # if so, several files may hold pieces of one channel


def _read_mseed(data: bytes, path: Path, assumed: Assumed) -> Iterator[Block]:
    return mseed.decode(data)


def _read_column(data: bytes, path: Path, assumed: Assumed) -> Iterator[Block]:
    column = parse_column(decode(data, path), path)
    stated_hz = column.stated_rate_hz
    if assumed.rate_hz is None:
        hint = f"its header suggests --rate {stated_hz:g}" if stated_hz else "such as --rate 100"
        raise InputError(f"{path} is plain text, so it needs the sampling rate in Hz: {hint}.")
    if stated_hz:
        _check_rate_agrees(path, assumed.rate_hz, {stated_hz})
    station = unicodedata.normalize("NFC", path.stem)  # macOS stores accents apart
    channel = Channel("XX", station, "", "HNZ")
    yield Block(channel, assumed.start_ns, assumed.rate_hz, column.samples)


# Tried in order. Text comes last because it has no signature.
FORMATS = (
    Format("miniSEED", mseed.looks_like, _read_mseed),
    Format("one-column text", looks_like_text, _read_column, is_timed=False),
)


def read_waveforms(
    paths: Iterable[str | Path], *, rate_hz: float | None = None, untimed_start_ns: int = 0
) -> list[Block]:
    """Every block of every file, in the order given. A file named twice is read once."""
    _check_rate(rate_hz)
    sizes = _sizes(paths)
    formats = {path: _recognise(path) for path in sizes}
    blocks: list[Block] = []
    untimed: dict[str, Path] = {}
    room = MAX_TOTAL_SAMPLES
    for path, size in sizes.items():
        found = _read(path, size, formats[path], Assumed(rate_hz, untimed_start_ns), room)
        if not formats[path].is_timed:
            _claim_stations(untimed, path, found)
        room -= sum(len(block.samples) for block in found)
        blocks += found
    return blocks


def _sizes(paths: Iterable[str | Path]) -> dict[Path, int]:
    sizes: dict[Path, int] = {}
    seen: set[Path] = set()
    for path in map(Path, paths):
        size = checked_size(path, MAX_FILE_BYTES)
        if path.absolute() not in seen:
            seen.add(path.absolute())
            sizes[path] = size
    if (total := sum(sizes.values())) > MAX_TOTAL_BYTES:
        raise InputError(
            f"The {len(sizes)} files come to {total / MB:.0f} MB, over the limit of "
            f"{MAX_TOTAL_BYTES / MB:g} MB. Give one recording at a time."
        )
    return sizes


def _recognise(path: Path) -> Format:
    head = read_bytes(path, _HEAD_BYTES)
    for candidate in FORMATS:
        if candidate.looks_like(head):
            return candidate
    raise InputError(
        f"{path} is not a recording in a known format ({', '.join(f.name for f in FORMATS)}). "
        "Convert it, or leave it out if a wildcard such as * picked it up."
    )


def _read(path: Path, size: int, form: Format, assumed: Assumed, room: int) -> list[Block]:
    blocks = []
    try:
        for block in form.read(read_bytes(path, size), path, assumed):
            room -= len(block.samples)
            if room < 0:
                raise InputError(
                    f"{path} takes the files over the limit of {MAX_TOTAL_SAMPLES:,} samples. "
                    "Give fewer or shorter files."
                )
            blocks.append(block)
    except CodecError as error:
        raise InputError(f"{path}: {error}") from error
    if not blocks:
        raise InputError(f"{path} is {form.name} but holds no samples. Leave it out.")
    if assumed.rate_hz is not None:
        _check_rate_agrees(path, assumed.rate_hz, {block.rate_hz for block in blocks})
    return blocks


def _claim_stations(owners: dict[str, Path], path: Path, blocks: list[Block]) -> None:
    for block in blocks:
        owner = owners.setdefault(str(block.channel).casefold(), path)
        if owner != path:
            raise InputError(
                f"{owner} and {path} both name station {block.channel.station}, because text "
                "takes its station from the file's name. Leave one out or rename it."
            )


def _check_rate(rate_hz: float | None) -> None:
    low, high = RATE_RANGE_HZ
    if rate_hz is not None and not low <= rate_hz <= high:
        raise InputError(
            f"--rate {rate_hz:g} is not a sampling rate. Give a positive, finite number of "
            f"samples per second, from {low:g} to {high:.0f}, such as --rate 100."
        )


def _check_rate_agrees(path: Path, rate_hz: float, stated_hz: set[float]) -> None:
    if not any(math.isclose(rate_hz, rate, rel_tol=_RATE_TOLERANCE) for rate in stated_hz):
        raise InputError(
            f"{path} says that it was sampled at {max(stated_hz):g} Hz, but --rate is "
            f"{rate_hz:g}. Correct --rate; only plain text needs it."
        )
