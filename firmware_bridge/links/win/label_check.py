"""Catches a flipped bit in a time label, which would put a second on top of another.

A serial line has no checksum, but it keeps order. A packet whose time does not follow on is held
until the next one shows whether the clock really stepped. If not, it is dropped, and so asked for.
"""

from firmware_bridge.codecs.win.packets import NUMBERS, Message, Packet


class LabelCheck:
    def __init__(self) -> None:
        self._last: Packet | None = None
        self._held: Packet | None = None

    def take(self, message: Message) -> list[Message]:
        if not isinstance(message, Packet) or message.number != message.original:
            return [message]
        if self._last is None or _follows(self._last, message):
            self._last, self._held = message, None
            return [message]
        passed = self.flush()
        if passed and self._last and _follows(self._last, message):
            self._last = message
            return [*passed, message]
        self._held = message
        return passed

    def flush(self) -> list[Message]:
        """With nothing to judge it by, a held packet is kept."""
        held, self._held = self._held, None
        self._last = held or self._last
        return [held] if held else []


def _follows(earlier: Packet, later: Packet) -> bool:
    before, after = earlier.seconds[-1], later.seconds[0]
    step_s = (after.label.local - before.label.local).total_seconds()
    if step_s == 0:  # a repeat, a leap second, or the rest of a second that was split by channel
        return (
            earlier.digest == later.digest
            or before.label != after.label
            or before.channels[0][0] != after.channels[0][0]
        )
    numbers = max((later.number - earlier.number) % NUMBERS, 1)
    return 0 < step_s <= numbers * len(later.seconds)
