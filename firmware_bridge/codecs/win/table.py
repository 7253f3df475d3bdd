"""The channel table (`.ch`), which gives channel ids their station and component."""

import re
from collections.abc import Mapping

from firmware_bridge.block import Channel
from firmware_bridge.errors import CodecError

Table = Mapping[int, Channel]

NETWORK = "XX"  # WIN has none
_ID = re.compile(rb"[0-9a-fA-F]{1,4}")
# The last letter of a channel's code is its direction.
_DIRECTIONS = {"UD": "U", "NS": "N", "EW": "E"}


def name_channel(channel_id: int, table: Table) -> Channel:
    """The table's name for it, or else a vertical sensor named by its four hex digits."""
    return table.get(channel_id) or Channel(NETWORK, f"{channel_id:04x}", "", "Z")


def decode_table(data: bytes) -> dict[int, Channel]:
    table: dict[int, Channel] = {}
    ids: dict[Channel, int] = {}
    for number, line in enumerate(data.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        fields = line.split()
        if not fields or fields[0].startswith(b"#"):
            continue
        if len(fields) < 5 or not _ID.fullmatch(fields[0]):
            raise CodecError(f"line {number} does not start like `0200 1 0 STATION U`")
        channel_id = int(fields[0], 16)
        channel = Channel(NETWORK, _text(fields[3], number), "", _code(_text(fields[4], number)))
        if table.setdefault(channel_id, channel) != channel:
            raise CodecError(f"line {number} names channel {channel_id:04x} again. Keep one line")
        if ids.setdefault(channel, channel_id) != channel_id:
            raise CodecError(f"line {number} is a second {channel}. Give each its own name")
    if not table:
        raise CodecError("it lists no channels. Add lines like `0200 1 0 STATION U`")
    return table


def encode_table(table: Table) -> bytes:
    lines = ["# Only the id, station and component are real; the calibration is a placeholder."]
    for channel_id, channel in sorted(table.items()):
        if any(len(name.split()) != 1 for name in (channel.station, channel.code)):
            raise CodecError(f"a channel table cannot hold the name {channel.station!r}. Rename it")
        lines.append(f"{channel_id:04X} 1 0 {channel.station} {channel.code} 0 32 1 m/s 1 1 0 1")
    return "\n".join([*lines, ""]).encode()


def _text(field: bytes, line_number: int) -> str:
    for encoding in ("utf-8", "euc_jp"):
        try:
            return field.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise CodecError(f"line {line_number} has a name that is neither EUC-JP nor UTF-8. Convert it")


def _code(component: str) -> str:
    direction = _DIRECTIONS.get(component[-2:].upper())
    return component[:-2] + direction if direction else component
