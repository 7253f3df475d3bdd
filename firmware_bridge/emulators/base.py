"""What every emulated instrument offers."""

import threading
from typing import Protocol, Self


class Emulator(Protocol):
    """Bound to its address when made; plays in background threads while its context is open."""

    url: str  # with the real port, if 0 was asked for
    finished: threading.Event  # everything has been released; the backlog is still served

    def __enter__(self) -> Self: ...

    def __exit__(self, *exception: object) -> None: ...
