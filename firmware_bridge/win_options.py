"""The URL options that WIN's links and emulators share: `zone` and `channels`."""

from collections.abc import Mapping
from datetime import tzinfo
from pathlib import Path

from firmware_bridge.codecs.win.table import Table, decode_table
from firmware_bridge.codecs.win.timeline import zone_named
from firmware_bridge.errors import CodecError, LinkError

OPTIONS = ("zone", "channels")
DEFAULT_PORT = 7000
DEFAULT_BAUD = 38400
_MAX_TABLE_BYTES = 16 * 2**20


def zone_of(options: Mapping[str, str]) -> tzinfo:
    try:
        return zone_named(options.get("zone", "UTC"))
    except CodecError as error:
        raise LinkError(f"zone={error}") from error


def read_table(path: Path) -> Table:
    try:
        if not path.is_file():
            raise CodecError("there is no such file. Check the path after channels=")
        if path.stat().st_size > _MAX_TABLE_BYTES:
            raise CodecError("it is over 16 MiB. Check the path after channels=")
        return decode_table(path.read_bytes())
    except (OSError, CodecError) as error:
        raise LinkError(f"the channel table {path} cannot be used: {error}") from error
