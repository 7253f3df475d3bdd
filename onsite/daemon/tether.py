"""`python -m onsite.daemon.tether MODULE ARGS...` runs a module only while its parent lives.

The parent holds the other end of standard input, which closes however the parent dies.
"""

import os
import runpy
import signal
import sys
import threading
import time

STOP_WITHIN_S = 15.0  # longer than the recorder goes on trying to store its last samples


def _stop_when_parent_is_gone() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_WITHIN_S)
    os._exit(1)


def main() -> None:
    # A terminal signals the whole process group. Leave it to the parent to stop us in order.
    for name in ("SIGINT", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    threading.Thread(target=_stop_when_parent_is_gone, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main()
