"""The logger's side of the protocol, whatever the line: numbering, pacing and resending."""

import threading
import time
from collections import deque
from typing import Protocol, Self

from firmware_bridge.block import NS_PER_S
from firmware_bridge.codecs.win.packets import NUMBERS, SENDER_KEEPS
from firmware_bridge.emulators.pace import Pace
from firmware_bridge.emulators.win.programme import Programme

_POLL_S = 0.05
_CATCH_UP_INTERVAL_S = 0.002


class Line(Protocol):
    def open_with(self, packet: bytes, stop: threading.Event) -> None:
        """Wait until somebody listens, and send the first packet."""

    def send(self, packet: bytes, stop: threading.Event) -> None: ...

    def flush(self, stop: threading.Event) -> None:
        """Send whatever is being held back to put it out of order."""

    def requests(self, timeout_s: float) -> list[int]: ...

    def close(self) -> None: ...


class History:
    """Numbers packets, and sends each of the latest again once, under a new number."""

    def __init__(self) -> None:
        self._next = 0
        self._bodies: dict[int, bytes] = {}

    def packet(self, body: bytes, original: int | None = None) -> bytes:
        number, self._next = self._next, (self._next + 1) % NUMBERS
        self._bodies[number] = body
        self._bodies.pop((number - SENDER_KEEPS) % NUMBERS, None)
        return bytes([number, number if original is None else original]) + body

    def again(self, number: int) -> bytes | None:
        body = self._bodies.pop(number, None)
        return None if body is None else self.packet(body, number)


class Sender:
    def __init__(
        self, url: str, line: Line, programme: Programme, speed: float, backlog_s: float
    ) -> None:
        self.url = url
        self._line = line
        self.notes = programme.notes
        self.finished = threading.Event()
        self._waiting = deque(programme.packets)
        start_ns, end_ns = self._waiting[0][0], self._waiting[-1][0]
        self._pace = Pace(start_ns, end_ns, speed, backlog_s)
        self._speed = speed
        # An unbroken burst would push packets out of the history before they can be asked for.
        mean_interval_s = ((end_ns - start_ns) / NS_PER_S + 1) / speed / len(self._waiting)
        self._least_interval_s = min(_CATCH_UP_INTERVAL_S, mean_interval_s / 2)
        self._history = History()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._play, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        self._pace.stop()
        self._line.close()

    def _play(self) -> None:
        self._line.open_with(self._history.packet(self._waiting.popleft()[1]), self._stop)
        self._pace.start()
        while self._waiting and not self._stop.is_set():
            due_ns, body = self._waiting[0]
            wait_s = (due_ns - self._pace.now_ns()) / NS_PER_S / self._speed
            if wait_s <= 0:
                self._waiting.popleft()
                self._line.send(self._history.packet(body), self._stop)
                time.sleep(self._least_interval_s)
            self._answer(min(max(wait_s, 0), _POLL_S))
        self.finished.set()
        while not self._stop.is_set():
            self._line.flush(self._stop)
            self._answer(_POLL_S)

    def _answer(self, timeout_s: float) -> None:
        for number in self._line.requests(timeout_s):
            if packet := self._history.again(number):
                self._line.send(packet, self._stop)
