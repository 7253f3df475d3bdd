"""From a URL to the emulator that serves it. Each module has `open_emulator`, as below."""

import math
from collections.abc import Sequence
from importlib import import_module

from firmware_bridge.address import scheme_of
from firmware_bridge.block import Block
from firmware_bridge.emulators.base import Emulator
from firmware_bridge.errors import LinkError

MODULES = {
    "seedlink": "firmware_bridge.emulators.seedlink.server",
    "win+udp": "firmware_bridge.emulators.win.udp",
    "win+serial": "firmware_bridge.emulators.win.serial_line",
    "gcf+serial": "firmware_bridge.emulators.gcf.serial_line",
    "scream": "firmware_bridge.emulators.gcf.scream",
}


def open_emulator(
    url: str, blocks: Sequence[Block], *, speed: float = 1.0, backlog_s: float = 0.0
) -> Emulator:
    """Bind `url` now, to play `blocks` at `speed` times real time once the context is entered.

    The first `backlog_s` seconds of data are available at once.
    """
    module = MODULES[scheme_of(url, MODULES)]
    if not 0 < speed < math.inf:
        raise LinkError(f"cannot play at a speed of {speed:g}. Give a number above 0 (1 is live)")
    if not backlog_s >= 0:
        raise LinkError(f"cannot start with a backlog of {backlog_s:g} s. Give 0 or more")
    if not any(len(block.samples) for block in blocks):
        raise LinkError("there are no samples to play. Give at least one waveform")
    emulator: Emulator = import_module(module).open_emulator(url, blocks, speed, backlog_s)
    return emulator
