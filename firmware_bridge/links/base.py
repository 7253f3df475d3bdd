"""What every source of live data gives the recorder, whatever its transport."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

from firmware_bridge.block import Block


@dataclass(frozen=True, slots=True)
class Delivery:
    """Blocks, and the place to resume from once they are stored.

    The cursor is a key and a value that only the link understands. Commit it in the same
    transaction as the blocks, even when there are none.
    """

    blocks: tuple[Block, ...]
    cursor: tuple[str, str] | None = None


@dataclass(frozen=True, slots=True)
class LinkState:
    """A change in the connection, or a fault that the link got past, in words for the user."""

    connected: bool
    detail: str


class Link(Protocol):
    def events(
        self, cursors: Mapping[str, str], stop: threading.Event
    ) -> Iterator[Delivery | LinkState]:
        """Block and yield, starting after `cursors`, until within a second of `stop` being set.

        The link reconnects by itself and resumes after what it has yielded.
        """
        ...
