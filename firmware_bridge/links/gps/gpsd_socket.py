"""The connection to gpsd, which outlives its restarts."""

import socket
import threading
import time
from collections.abc import Generator
from contextlib import suppress

from firmware_bridge.address import Address
from firmware_bridge.codecs.gpsd import WATCH
from firmware_bridge.links.base import LinkState

POLL_S = 0.2
CONNECT_WITHIN_S = 3.0
RECONNECT_AFTER_S = 1.0
SILENT_AFTER_S = 30.0  # a host that lost power never closes its end


class GpsdSocket:
    def __init__(self, address: Address) -> None:
        self.address = address

    def chunks(self, stop: threading.Event) -> Generator[bytes | LinkState, None, None]:
        while not stop.is_set():
            try:
                yield from self._watch(stop)
            except OSError as error:
                cause = error.strerror or error
                yield LinkState(False, f"gpsd at {self.address}: {cause}. Check that it is running")
            stop.wait(RECONNECT_AFTER_S)

    def _watch(self, stop: threading.Event) -> Generator[bytes | LinkState, None, None]:
        place = (self.address.host, self.address.port)
        with socket.create_connection(place, CONNECT_WITHIN_S) as gpsd:
            gpsd.sendall(WATCH)
            gpsd.settimeout(POLL_S)
            yield LinkState(True, f"connected to gpsd at {self.address}")
            heard_s = time.monotonic()
            while not stop.is_set() and time.monotonic() - heard_s < SILENT_AFTER_S:
                with suppress(TimeoutError):
                    if not (data := gpsd.recv(4096)):
                        raise ConnectionError("it closed the connection")
                    heard_s = time.monotonic()
                    yield data
