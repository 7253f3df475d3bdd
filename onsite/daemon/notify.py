"""Readiness and watchdog messages to systemd, as in sd_notify(3). Without systemd, nothing."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

CHECK_EVERY_S = 2.0
LONGEST_COMPUTATION_S = 1800.0  # of processor time; beyond it, the work is taken to be spinning


def ready() -> None:
    _send(b"READY=1")


def alive() -> None:
    """Call this from the loop that does the work, so that it falls silent if that sticks."""
    _send(b"WATCHDOG=1")


@contextmanager
def alive_while(is_working: Callable[[], bool]) -> Iterator[None]:
    """For work that has no loop of ours to report from: a thread asks after it instead."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(CHECK_EVERY_S):
            if is_working():
                alive()

    if os.environ.get("NOTIFY_SOCKET"):
        threading.Thread(target=watch, name="watchdog", daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


@contextmanager
def computing() -> Iterator[None]:
    """A long computation counts as alive while its thread keeps using the processor."""
    if not os.environ.get("NOTIFY_SOCKET"):  # which also spares systems without thread clocks
        yield
        return
    clock = time.pthread_getcpuclockid(threading.get_ident())
    first_s = latest_s = time.clock_gettime(clock)

    def has_advanced() -> bool:
        nonlocal latest_s
        earlier_s, latest_s = latest_s, time.clock_gettime(clock)
        return earlier_s < latest_s < first_s + LONGEST_COMPUTATION_S

    with alive_while(has_advanced):
        yield


def _send(message: bytes) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)  # a busy systemd must not hold up the recorder
        channel.sendto(message, "\0" + address[1:] if address.startswith("@") else address)
