"""Whole WIN and WIN32 files."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Protocol

from firmware_bridge.block import Block
from firmware_bridge.codecs.win.seconds import (
    LABEL_BYTES,
    Second,
    decode_channels,
    decode_label,
    decode_second,
)
from firmware_bridge.codecs.win.table import Table
from firmware_bridge.codecs.win.timeline import Timeline
from firmware_bridge.errors import CodecError, TruncatedError

WIN32_MARK = bytes(4)  # where a WIN file has a length, which is never 0
_WIN32_HEADER_BYTES = 16
_MAX_SECOND_BYTES = 2**24


class Bytes(Protocol):
    """Bytes, or a file mapped into memory."""

    def __len__(self) -> int: ...
    def __getitem__(self, part: slice, /) -> bytes: ...


class SharedIdError(CodecError):
    """Two networks in one WIN32 file use one channel id."""


def looks_like(head: bytes) -> bool:
    """Whether a file that starts with these bytes (20 or more) is WIN or WIN32."""
    is_win32 = head.startswith(WIN32_MARK)
    label, size = (head[4:12], head[16:20]) if is_win32 else (head[4:10], head[:4])
    try:
        decode_label(label)
    except CodecError:
        return False
    return len(size) == 4 and 10 <= int.from_bytes(size) < _MAX_SECOND_BYTES


def decode(data: bytes, *, zone: tzinfo, table: Table | None = None) -> Iterator[Block]:
    """A block for each second of each channel. `zone` is that of the digitiser's clock."""
    timeline = Timeline(zone, table or {})
    is_win32 = data.startswith(WIN32_MARK)
    offset = len(WIN32_MARK) if is_win32 else 0
    owners: dict[int, int] = {}
    while offset < len(data):
        try:
            second, end = second_at(data, offset, owners if is_win32 else None)
        except CodecError as error:
            raise CodecError(
                f"the WIN second at byte {offset} cannot be read: {error}. Copy the file again"
            ) from error
        yield from timeline.blocks(second)
        offset = end


def second_at(data: Bytes, offset: int, owners: dict[int, int] | None) -> tuple[Second, int]:
    """The second and where it ends. For WIN32, `owners` collects each channel's network."""
    return _second(data, offset) if owners is None else _win32_second(data, offset, owners)


def _check_length(data: Bytes, offset: int, end: int, header_bytes: int) -> None:
    if offset + header_bytes > len(data) or len(data) < end < offset + _MAX_SECOND_BYTES:
        raise TruncatedError("its length is wrong, or the file is cut short")
    if not header_bytes <= end - offset < _MAX_SECOND_BYTES:
        raise CodecError("its length is wrong, or the file is cut short")


def _second(data: Bytes, offset: int) -> tuple[Second, int]:
    end = offset + int.from_bytes(data[offset : offset + 4])
    _check_length(data, offset, end, 4 + LABEL_BYTES)
    decode_label(data[offset + 4 : offset + 4 + LABEL_BYTES])  # before copying all of it
    return decode_second(data[offset + 4 : end]), end


def _win32_second(data: Bytes, offset: int, owners: dict[int, int]) -> tuple[Second, int]:
    start = offset + _WIN32_HEADER_BYTES
    end = start + int.from_bytes(data[start - 4 : start])
    _check_length(data, offset, end, _WIN32_HEADER_BYTES)
    label = decode_label(data[offset : offset + 8])
    channels = []
    for wide_id, samples in decode_channels(data[start:end], prefix_bytes=2):
        owner, channel_id = divmod(wide_id, 2**16)
        if owners.setdefault(channel_id, owner) != owner:  # a table could not tell them apart
            raise SharedIdError(f"two networks both have a channel {channel_id:04x}")
        channels.append((channel_id, samples))
    return Second(label, tuple(channels)), end
