"""The instrument's end of a serial line: a new pseudo-terminal, or an existing device."""

import errno
import fcntl
import os
import select
import threading
import time
import tty
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from firmware_bridge.address import SerialAddress
from firmware_bridge.errors import LinkError
from firmware_bridge.serial_device import open_device

_POLL_S = 0.01
_SETTLE_S = 0.2  # a reader discards what is waiting, just after it opens the port
_PSEUDO_TERMINALS = Path("/dev/pts")


class Terminal:
    """Open from when it is made until `close`. `unplug` and `replug` may come from any thread."""

    def __init__(self, address: SerialAddress) -> None:
        self._address = address
        self._path = Path(address.path)
        self._lock = threading.Lock()
        self._descriptor: int | None = None
        self._release: Callable[[], None] = lambda: None
        self.replug()

    def replug(self) -> None:
        with self._lock:
            if self._descriptor is not None:
                return
            try:
                self._remove_stale_link()
                if self._path.is_char_device():
                    self._open_device()
                else:
                    self._make_pseudo_terminal()
            except OSError as error:
                raise LinkError(
                    f"cannot make a serial port at {self._path} ({error.strerror}). "
                    "Give an unused path in a folder that you can write to"
                ) from error

    def unplug(self) -> None:
        with self._lock:
            if self._descriptor is not None:
                self._descriptor = None
                self._release()

    def close(self) -> None:
        self.unplug()

    @property
    def has_reader(self) -> bool:
        """Whether the other end is open. A real line cannot tell, and always says yes."""
        with self._lock:
            return self._descriptor is not None and not _is_hung_up(self._descriptor)

    def wait_for_reader(self, stop: threading.Event) -> bool:
        """Block until the other end is open and listening. False if `stop` came first."""
        while not self.has_reader:
            if stop.wait(_POLL_S):
                return False
        return not stop.wait(_SETTLE_S)

    def write(self, data: bytes, stop: threading.Event) -> bool:
        """Send all of it, waiting for a slow reader. With nobody there it is lost: False."""
        rest = memoryview(data)
        while rest:
            with self._lock:
                if self._descriptor is None or _is_hung_up(self._descriptor):
                    return False
                try:
                    rest = rest[os.write(self._descriptor, rest) :]
                except BlockingIOError:
                    pass
                except OSError:
                    return False
            if rest and stop.wait(_POLL_S / 5):
                return False
        return True

    def read(self, timeout_s: float) -> bytes:
        """What the reader has sent, or `b""` if nothing comes in time."""
        deadline_s = time.monotonic() + timeout_s
        while True:
            descriptor = self._descriptor
            wait_s = min(_POLL_S, max(0.0, deadline_s - time.monotonic()))
            is_ready = descriptor is None or _poll(descriptor, wait_s)  # unlocked, as it waits
            with self._lock, suppress(OSError):
                if self._descriptor is not None and (data := os.read(self._descriptor, 4096)):
                    return data
            if time.monotonic() >= deadline_s:
                return b""
            if is_ready:  # hung up, so that polling returns at once
                time.sleep(wait_s)

    def _open_device(self) -> None:
        device = open_device(self._address, read_timeout_s=0, write_timeout_s=0)
        self._descriptor, self._release = device.fileno(), device.close

    def _make_pseudo_terminal(self) -> None:
        master, slave = os.openpty()
        try:
            tty.setraw(slave)
            target = Path(os.ttyname(slave))
            self._path.symlink_to(target)  # fails rather than replace anything
            claim = self._claim()
        except OSError:
            os.close(master)
            raise
        finally:
            os.close(slave)
        os.set_blocking(master, False)

        def release() -> None:
            with suppress(OSError):
                if self._path.readlink() == target:
                    self._path.unlink()
                self._claim_path.unlink()
            os.close(claim)
            os.close(master)

        self._descriptor, self._release = master, release

    @property
    def _claim_path(self) -> Path:
        return self._path.with_name(f".{self._path.name}.onsite")

    def _claim(self) -> int:
        """Lock a file beside the link, which marks it as ours and as live."""
        claim = os.open(self._claim_path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(claim)
            raise OSError(errno.EBUSY, "another replay is using it") from None
        return claim

    def _remove_stale_link(self) -> None:
        # A killed emulator's link may by now point at a stranger's terminal, as numbers are reused.
        is_link = self._path.is_symlink() and self._path.readlink().parent == _PSEUDO_TERMINALS
        if is_link and self._claim_path.exists():
            os.close(self._claim())
            self._path.unlink()


def _poll(descriptor: int, timeout_s: float) -> int:
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    return sum(events for _, events in poller.poll(timeout_s * 1000))


def _is_hung_up(descriptor: int) -> bool:
    return bool(_poll(descriptor, 0) & select.POLLHUP)
