"""Readiness and watchdog messages to systemd, as in sd_notify(3). Without systemd, nothing."""

import os
import socket
from contextlib import suppress


def ready() -> None:
    _send(b"READY=1")


def alive() -> None:
    """Call this from the loop that does the work, so that it falls silent if that sticks."""
    _send(b"WATCHDOG=1")


def _send(message: bytes) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)  # a busy systemd must not hold up the recorder
        channel.sendto(message, "\0" + address[1:] if address.startswith("@") else address)
