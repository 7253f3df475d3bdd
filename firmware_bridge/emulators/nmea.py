"""A GPS receiver on a serial port."""

import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Self

from firmware_bridge.address import parse_serial_address
from firmware_bridge.block import NS_PER_S
from firmware_bridge.codecs import nmea
from firmware_bridge.emulators.terminal import Terminal
from firmware_bridge.fix import Fix


def standing_at(fix: Fix) -> Iterator[Fix]:
    """The same place, a second later each time."""
    return (replace(fix, time_ns=(fix.time_ns or 0) + second * NS_PER_S) for second in count())


class NmeaEmulator:
    """Sends a fix every `interval_s` while its context is open, heard or not."""

    def __init__(self, url: str, fixes: Iterable[Fix], interval_s: float = 1.0) -> None:
        self.url = url
        self.terminal = Terminal(parse_serial_address(url, default_baud=9600))
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._play, args=(fixes, interval_s), daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        self.terminal.close()

    def _play(self, fixes: Iterable[Fix], interval_s: float) -> None:
        for fix in fixes:
            self.terminal.write(nmea.encode(fix), self._stop)
            if self._stop.wait(interval_s):
                return
