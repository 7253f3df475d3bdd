"""The second block: a time label with no zone, and the channel blocks of that second."""

from dataclasses import dataclass
from datetime import datetime

from firmware_bridge.codecs.win.samples import Counts, decode_channel
from firmware_bridge.errors import CodecError

LABEL_BYTES = 6
_FIRST_YEAR = 1970  # two digits stand for the hundred years from here


@dataclass(frozen=True, slots=True)
class Label:
    """What the digitiser's clock read. Second 60 is held as second 59 with `is_leap`."""

    local: datetime
    is_leap: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class Second:
    label: Label
    channels: tuple[tuple[int, Counts], ...]


def decode_label(data: bytes) -> Label:
    """From WIN's 6 BCD bytes, or from WIN32's 8, which add the century and hundredths."""
    digits = data.hex()
    try:
        if len(data) not in {LABEL_BYTES, 8} or not digits.isdecimal():
            raise ValueError
        fields = [int(digits[index : index + 2]) for index in range(0, len(digits), 2)]
        if len(data) == LABEL_BYTES:
            fields = [19 if fields[0] >= _FIRST_YEAR % 100 else 20, *fields, 0]
        century, year, month, day, hour, minute, second, hundredths = fields
        if century not in {19, 20, 21}:
            raise ValueError
        is_leap = second == 60
        clock = (hour, minute, second - is_leap, hundredths * 10_000)
        return Label(datetime(century * 100 + year, month, day, *clock), is_leap)
    except ValueError:
        raise CodecError(f"{digits!r} is not a time") from None


def encode_label(label: Label) -> bytes:
    local = label.local
    if not _FIRST_YEAR <= local.year < _FIRST_YEAR + 100:
        raise CodecError(
            f"WIN holds the years 1970 to 2069, not {local:%Y-%m-%d}. Give another start time"
        )
    return bytes.fromhex(f"{local:%y%m%d%H%M}{local.second + label.is_leap:02d}")


def decode_channels(data: bytes, prefix_bytes: int = 0) -> tuple[tuple[int, Counts], ...]:
    """Channel blocks that fill `data` exactly. In WIN32 a prefix widens each one's id."""
    channels = []
    offset = 0
    while offset < len(data):
        prefix = int.from_bytes(data[offset : offset + prefix_bytes])
        channel_id, samples, offset = decode_channel(data, offset + prefix_bytes)
        channels.append((prefix << 16 | channel_id, samples))
    return tuple(channels)


def decode_second(data: bytes) -> Second:
    return Second(decode_label(data[:LABEL_BYTES]), decode_channels(data[LABEL_BYTES:]))
