"""Inverts in a process of its own, as compiling would hold a thread's interpreter for seconds.

`python -m onsite.daemon.inverter` answers pickled results, and ends when its input does.
"""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from onsite.array.document import Document
from onsite.array.site import SiteResult
from onsite.daemon.child import python_command

NICENESS = 10


class Inverter:
    """The process starts with the first request, and again after it has died."""

    def __init__(self) -> None:
        self._waiter = ThreadPoolExecutor(1, "inverter")
        self._process: subprocess.Popen[bytes] | None = None

    def submit(self, site: SiteResult) -> Future[Document]:
        """One at a time. It never waits. The future has an exception if the process died."""
        if self._process is None or self._process.poll() is not None:
            self._release()
            command = [*python_command(), "-m", "onsite.daemon.inverter"]
            try:
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
                )
            except OSError as error:
                failed: Future[Document] = Future()
                failed.set_exception(error)
                return failed
        return self._waiter.submit(_ask, self._process, site)

    def close(self) -> None:
        if self._process:
            self._process.kill()
        self._waiter.shutdown()
        self._release()

    def _release(self) -> None:
        if self._process:
            with suppress(OSError):
                self._process.communicate()
        self._process = None


def _ask(process: subprocess.Popen[bytes], site: SiteResult) -> Document:
    assert process.stdin is not None
    assert process.stdout is not None
    try:
        pickle.dump(site, process.stdin)
        process.stdin.flush()
        answer: Document = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.PickleError):
        process.kill()
        process.wait()
        raise
    return answer


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the analyst stops us
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    from onsite.inversion.site import invert_site

    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        while True:
            pickle.dump(invert_site(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    main()
