"""The one reader of serial ports, for every protocol. It outlives unplugging."""

import threading
from collections.abc import Generator
from contextlib import suppress
from typing import Any

from firmware_bridge.address import SerialAddress
from firmware_bridge.errors import LinkError
from firmware_bridge.links.base import LinkState
from firmware_bridge.serial_device import PORT_ERRORS, open_device

POLL_S = 0.05
REOPEN_AFTER_S = 0.25
_WRITE_WITHIN_S = 0.2


class SerialPort:
    """Made from `parse_serial_address(url, ...)`. Nothing is opened until `chunks` is read."""

    def __init__(self, address: SerialAddress) -> None:
        self.address = address
        self._device: Any = None

    def chunks(self, stop: threading.Event) -> Generator[bytes | LinkState, None, None]:
        """Bytes as they come, `b""` after each `POLL_S` of silence, and changes of state.

        Bytes on either side of a `LinkState` do not join up: forget any half-read frame.
        """
        reported = None
        while not stop.is_set():
            try:
                yield from self._read_until_lost(stop)
                reported = None
            except LinkError as error:
                if str(error) != reported:
                    reported = str(error)
                    yield LinkState(False, reported)
            stop.wait(REOPEN_AFTER_S)

    def write(self, data: bytes) -> None:
        """Send a reply if the port takes it. A lost one is like one lost on the line."""
        if self._device is not None:
            with suppress(*PORT_ERRORS):
                self._device.write(data)

    def _read_until_lost(self, stop: threading.Event) -> Generator[bytes | LinkState, None, None]:
        path = self.address.path
        device = open_device(self.address, read_timeout_s=POLL_S, write_timeout_s=_WRITE_WITHIN_S)
        self._device = device
        try:
            yield LinkState(True, f"{path} is open at {self.address.baud} baud")
            while not stop.is_set():
                yield device.read(device.in_waiting or 1)
            return
        except PORT_ERRORS:
            pass
        finally:
            # Closed before it is reported: an adapter comes back under a new name while held.
            self._device = None
            with suppress(*PORT_ERRORS):
                device.close()
        yield LinkState(False, f"{path} was unplugged. Waiting for it to come back")
