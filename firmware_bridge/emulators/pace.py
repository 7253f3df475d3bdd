"""The clock of a playback: which moment of the recording is "now"."""

import threading
import time

from firmware_bridge.block import NS_PER_S


class Pace:
    """Runs from `start_ns` plus the backlog, at `speed` times real time, once started."""

    def __init__(self, start_ns: int, end_ns: int, speed: float, backlog_s: float) -> None:
        self.finished = threading.Event()
        self._start_ns = start_ns
        self._end_ns = end_ns
        self._span_s = (end_ns - start_ns) / NS_PER_S
        self._speed = speed
        self._backlog_s = backlog_s
        self._started_s = time.monotonic()
        duration_s = max(0.0, self._span_s - backlog_s) / speed
        self._timer = threading.Timer(min(duration_s, threading.TIMEOUT_MAX), self.finished.set)
        self._timer.daemon = True

    def start(self) -> None:
        self._started_s = time.monotonic()
        self._timer.start()

    def stop(self) -> None:
        self._timer.cancel()

    def now_ns(self) -> int:
        played_s = self._backlog_s + (time.monotonic() - self._started_s) * self._speed
        if played_s >= self._span_s or self.finished.is_set():
            return self._end_ns
        return self._start_ns + round(played_s * NS_PER_S)
