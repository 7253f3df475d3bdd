"""Frames that noise followed, kept in case the logger does not send them again.

Such a frame may be whole, or may have gained bytes among its last channel's samples. Those are
differences, so a damaged channel is unlikely to run smoothly into its next second.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from firmware_bridge.codecs.win.packets import Packet
from firmware_bridge.codecs.win.samples import Counts

HOLD_S = 4.0  # until the last request for it has gone unanswered
MAX_HELD = 4096
MAX_STEP_RATIO = 2  # to the largest step in the next second


@dataclass(slots=True)
class _Held:
    packet: Packet
    due_s: float
    joins: bool = False


class Suspects:
    def __init__(self) -> None:
        self._held: dict[tuple[int, datetime], _Held] = {}  # by last channel and time, oldest first

    def hold(self, packet: Packet, now_s: float) -> None:
        self._judge_by(packet)
        last = packet.seconds[-1]
        if len(self._held) < MAX_HELD:
            key = last.channels[-1][0], last.label.local
            self._held.setdefault(key, _Held(packet, now_s + HOLD_S))

    def note_sound(self, packet: Packet) -> None:
        self._judge_by(packet)
        for second in packet.seconds:
            for channel_id, _ in second.channels:
                self._held.pop((channel_id, second.label.local), None)

    def release(self, now_s: float) -> list[Packet]:
        """Those whose wait is over and that join up. The others that are due stay a gap."""
        due = [key for key, held in self._held.items() if held.due_s <= now_s]
        return [held.packet for held in map(self._held.pop, due) if held.joins]

    def _judge_by(self, packet: Packet) -> None:
        for second in packet.seconds:
            before = second.label.local - timedelta(seconds=1)
            for channel_id, samples in second.channels:
                if held := self._held.get((channel_id, before)):
                    joined = np.append(held.packet.seconds[-1].channels[-1][1], samples[:1])
                    held.joins = _largest_step(joined) <= MAX_STEP_RATIO * _largest_step(samples)


def _largest_step(samples: Counts) -> int:
    return int(np.abs(np.diff(samples.astype(np.int64))).max(initial=0))
