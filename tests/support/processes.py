"""Running real `onsite` commands from tests."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, timeout_s=60.0, what=None):
    """Poll until `condition()` is true, and return its value."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"timed out waiting for {what or condition}"
        time.sleep(0.05)
    return value


def run_onsite(*arguments, timeout_s=120.0):
    """Run a command to its end; gives a CompletedProcess with text output."""
    command = [sys.executable, "-m", "onsite", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout_s, check=False)


def is_running(process):
    """Whether a psutil.Process is alive. An orphan that nobody has reaped is not."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Background:
    """`with Background("run", "--db", path, ...) as run:` starts a command in its own process
    group, and leaves nothing of that group behind."""

    def __init__(self, *arguments, module="onsite", cwd=None):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "output")
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-m", module, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=cwd,
                start_new_session=True,
            )

    @property
    def output(self):
        """Standard output and error so far."""
        return self._log.read_text(errors="replace")

    def wait_for_output(self, text, timeout_s=60.0):
        def has_printed():
            has_ended = self.process.poll() is not None
            assert text in self.output or not has_ended, f"ended early:\n{self.output}"
            return text in self.output

        wait_until(has_printed, timeout_s, what=repr(text))

    def child(self, module):
        """The live child that runs `module`, as a psutil.Process, or None."""
        for child in psutil.Process(self.process.pid).children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if module in child.cmdline():
                    return child
        return None

    def stop(self, timeout_s=30.0):
        """Send SIGTERM to the command alone, and return its exit status."""
        self.process.terminate()
        return self.process.wait(timeout_s)

    def signal_all(self, number):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def kill_all(self):
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill_all()
        print(self.output)  # pytest shows it if the test failed
        self._folder.cleanup()
