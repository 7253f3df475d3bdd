"""From a URL to a receiver's fixes, each marked as trusted or not."""

import threading
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace

from firmware_bridge.address import parse_address, parse_serial_address
from firmware_bridge.codecs.gpsd import GpsdReader
from firmware_bridge.codecs.nmea import NmeaReader
from firmware_bridge.errors import LinkError
from firmware_bridge.fix import Fix, Streak
from firmware_bridge.links.base import LinkState
from firmware_bridge.links.gps.gpsd_socket import GpsdSocket
from firmware_bridge.links.serial_port import SerialPort


@dataclass(frozen=True)
class GpsLink:
    port: GpsdSocket | SerialPort
    new_reader: Callable[[], GpsdReader | NmeaReader]

    def events(self, stop: threading.Event) -> Generator[Fix | LinkState, None, None]:
        """Block and yield until `stop`, reconnecting as needed."""
        reader, streak = self.new_reader(), Streak()
        with closing(self.port.chunks(stop)) as chunks:
            for chunk in chunks:
                if isinstance(chunk, LinkState):
                    reader, streak = self.new_reader(), Streak()
                    yield chunk
                else:
                    for fix in reader.feed(chunk):
                        yield replace(fix, is_trusted=streak.trusts(fix))


def open_gps(url: str) -> GpsLink:
    """Check the URL, raising `LinkError`. Nothing is opened until the link's events are read."""
    if url.lower().startswith("gpsd://"):
        return GpsLink(GpsdSocket(parse_address(url, default_port=2947)), GpsdReader)
    if url.lower().startswith("nmea+serial://"):
        return GpsLink(SerialPort(parse_serial_address(url, default_baud=9600)), NmeaReader)
    raise LinkError(
        f"{url!r} is not a GPS URL. Write gpsd://127.0.0.1:2947 or"
        " nmea+serial:///dev/ttyAMA0?baud=9600"
    )
