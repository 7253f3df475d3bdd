"""Hakusan's serial framing: a start code, a length and a packet, with no checksum."""

from collections.abc import Callable
from contextlib import suppress

from firmware_bridge.codecs.win.packets import MAX_PACKET_BYTES, Message, Packet, decode_packet
from firmware_bridge.errors import CodecError

START = b"\x02" * 4
_HEADER_BYTES = 8


def encode_frame(packet: bytes, *, ascii_length: bool = False) -> bytes:
    """The manual leaves open whether the length is binary or four digits."""
    return START + (b"%04d" % len(packet) if ascii_length else len(packet).to_bytes(4)) + packet


class FrameParser:
    """Finds packets in a stream that is split anywhere. It holds back one frame at most.

    A frame counts only once the next header, or a pause, comes exactly at its end. Nothing else
    reveals a byte gained or lost among the last channel's samples. A packet that is in order
    but for the noise after it goes to `on_suspect`.
    """

    def __init__(self, on_suspect: Callable[[Packet], None] = lambda packet: None) -> None:
        self._on_suspect = on_suspect
        self.ascii_length = False  # as in the last good frame
        self.skipped_bytes = 0
        self._buffer = bytearray()

    @property
    def held_bytes(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> list[Message]:
        self._buffer += data
        return self._scan(is_paused=False, is_over=False)

    def pause(self) -> list[Message]:
        """The line is quiet for now."""
        return self._scan(is_paused=True, is_over=False)

    def flush(self) -> list[Message]:
        """Nothing that comes later belongs to what is held."""
        messages = self._scan(is_paused=True, is_over=True)
        self._skip(len(self._buffer))
        return messages

    def _scan(self, *, is_paused: bool, is_over: bool) -> list[Message]:
        messages = []
        while self._find_start():
            length = self._length_at(0)
            end = _HEADER_BYTES + (length or 0)
            after = len(self._buffer) - end
            is_last = is_paused and after == 0
            if length and after < _HEADER_BYTES and not (is_last or is_over):
                break
            message = self._take(end) if length and (is_last or self._length_at(end)) else None
            if message is None:
                if length and after > 0:
                    self._offer_suspect(end)
                self._skip(1)  # the true start may lie inside the false frame
            else:
                messages.append(message)
        return messages

    def _find_start(self) -> bool:
        start = self._buffer.find(START)
        self._skip(start if start >= 0 else max(0, len(self._buffer) - len(START) + 1))
        return len(self._buffer) >= _HEADER_BYTES

    def _length_at(self, offset: int) -> int | None:
        header = self._buffer[offset : offset + _HEADER_BYTES]
        if len(header) < _HEADER_BYTES or not header.startswith(START):
            return None
        field = header[len(START) :]
        length = int(field) if field.isdigit() else int.from_bytes(field)
        return length if 1 <= length <= MAX_PACKET_BYTES else None

    def _take(self, end: int) -> Message | None:
        with suppress(CodecError):
            message = decode_packet(bytes(self._buffer[_HEADER_BYTES:end]))
            self.ascii_length = self._buffer[len(START)] != 0
            del self._buffer[:end]
            return message
        return None

    def _offer_suspect(self, end: int) -> None:
        with suppress(CodecError):
            message = decode_packet(bytes(self._buffer[_HEADER_BYTES:end]))
            # A header inside it shows that it lost bytes and ran into the next frame.
            if isinstance(message, Packet) and not any(map(self._length_at, range(1, end))):
                self._on_suspect(message)

    def _skip(self, count: int) -> None:
        self.skipped_bytes += count
        del self._buffer[:count]
