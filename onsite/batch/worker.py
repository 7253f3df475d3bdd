"""A process that runs calls one at a time, so that a crash is the fault of exactly one of them."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from onsite.daemon.child import python_command
from onsite.errors import OnsiteError

Item = TypeVar("Item")
Result = TypeVar("Result")

ATTEMPTS = 2  # a process may be killed from outside, through no fault of its item
# One core a process; threads would also let sums round differently from machine to machine.
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "MKL")}


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of a call that raised, or whose process died."""

    message: str


class Worker:
    """The process starts with the first call, again after a crash, and ends with its parent."""

    def __init__(self) -> None:
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._lock = threading.Lock()
        self._is_closed = False

    def call(self, function: Callable[[Item], Result], item: Item) -> Result | Failure:
        for _ in range(ATTEMPTS):
            process, pipe = self._started()
            try:
                pipe.send((function, item))
                answer: Result | Failure = pipe.recv()
                return answer
            except (EOFError, OSError):
                self._release()
        status = process.returncode
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        return Failure(f"Its process {how}, on each of {ATTEMPTS} tries. Check for lack of memory.")

    def interrupt(self) -> None:
        """From any thread. No further call is taken."""
        with self._lock:
            self._is_closed = True
            if self._running:
                self._running[0].kill()

    def close(self) -> None:
        self.interrupt()
        self._release()

    def _started(self) -> tuple[subprocess.Popen[bytes], Connection]:
        with self._lock:
            if self._is_closed:
                raise OnsiteError("The pool is closed.")
            self._running = self._running or _start()
            return self._running

    def _release(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.communicate()
            pipe.close()


def _start() -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            [*python_command(), "-m", "onsite.daemon.tether", __name__, str(theirs.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            env=os.environ | _ONE_THREAD,
            process_group=0,  # Ctrl-C is the parent's to handle
        )
    with suppress(OSError):  # a process that dies at once is noticed at its first call
        ours.send(sys.path)
    return process, ours


def attempt(function: Callable[[Item], Result], item: Item) -> Result | Failure:
    try:
        return function(item)
    except OnsiteError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"It failed ({type(error).__name__}: {error}). Please report this.")


def serve(descriptor: int) -> None:
    pipe: Any = Connection(descriptor)
    with suppress(EOFError, OSError):
        sys.path[:] = pipe.recv()  # so that it finds whatever function the parent can
        while True:
            pipe.send(attempt(*pipe.recv()))


if __name__ == "__main__":
    from onsite.batch import worker  # a Failure must be pickled under its importable name

    worker.serve(int(sys.argv[1]))
