"""GCF on a serial line: numbered frames one way, ACK and NACK the other."""

import struct
from dataclasses import dataclass

from firmware_bridge.codecs.gcf.blocks import decode_block, widened
from firmware_bridge.codecs.gcf.header import HEADER_BYTES, decode_header
from firmware_bridge.errors import CodecError

NUMBERS = 256
DEFAULT_BAUD = 38400
ACK, NACK = 1, 2
SHORT_REPLY_BYTES, LONG_REPLY_BYTES = 2, 6

_START = b"G"
_LEAD = struct.Struct(">cBH")
_SUM_BYTES = 2


@dataclass(frozen=True, slots=True)
class Frame:
    number: int
    stream_id: int
    block: bytes | None  # checked and widened; None if it was damaged


def encode_frame(number: int, block: bytes, *, sum_covers_lead: bool = False) -> bytes:
    lead = _LEAD.pack(_START, number, len(block))
    total = sum(block) + (sum(lead) if sum_covers_lead else 0)
    return lead + block + (total % 2**16).to_bytes(_SUM_BYTES)


def encode_reply(stream_id: int, wanted: int | None = None) -> bytes:
    """The long ACK, or the long NACK for block `wanted`. Its first two bytes are the short one."""
    low, *rest = stream_id.to_bytes(4, "little")
    return bytes([ACK if wanted is None else NACK, low, wanted or 0, *rest])


class FrameParser:
    """Finds frames in bytes that are split anywhere. Holds less than one frame between calls."""

    def __init__(self) -> None:
        self.held = b""
        self._sum_covers_lead: bool | None = None
        self._has_doubted = False

    def feed(self, data: bytes) -> list[Frame]:
        self.held += data
        frames, start = [], 0
        while (start := self.held.find(_START, start)) >= 0:
            end = self._end(start)
            if end is not None and end > len(self.held):
                break
            if end is not None:
                frames.append(self._frame(start, end))
            # The rest of a damaged frame may be the beginning of the next.
            start = end if end and frames[-1].block else start + 1
        self.held = self.held[start:] if start >= 0 else b""
        return frames

    def pause(self) -> list[Frame]:
        """The line is quiet: give any whole frames that are waiting behind one that was cut."""
        start = 0
        while (start := self.held.find(_START, start + 1)) >= 0:
            end = self._end(start)
            if end is not None and end <= len(self.held):
                self.held = self.held[start:]
                return self.feed(b"")
        return []

    def _end(self, start: int) -> int | None:
        """Where a frame that starts here ends, as far as can be told yet. None if it is none."""
        body = start + _LEAD.size
        if len(self.held) < body + HEADER_BYTES:
            return body + HEADER_BYTES
        size: int = _LEAD.unpack_from(self.held, start)[2]
        try:
            header = decode_header(self.held[body : body + HEADER_BYTES])
        except CodecError:
            return None
        return body + size + _SUM_BYTES if size in (header.size, header.narrow_size) else None

    def _frame(self, start: int, end: int) -> Frame:
        lead = self.held[start : start + _LEAD.size]
        data = self.held[start + _LEAD.size : end - _SUM_BYTES]
        excess = (int.from_bytes(self.held[end - _SUM_BYTES : end]) - sum(data)) % 2**16
        stream_id = decode_header(data).stream_id
        try:
            decode_block(block := widened(data))
        except CodecError:
            return Frame(lead[1], stream_id, None)
        is_sound = excess in (0, sum(lead)) and self._is_usual(excess != 0)
        return Frame(lead[1], stream_id, block if is_sound else None)

    def _is_usual(self, sum_covers_lead: bool) -> bool:
        """One flipped bit can turn one reading of the sum into the other, so a change takes two."""
        is_usual = self._has_doubted or self._sum_covers_lead in (None, sum_covers_lead)
        self._has_doubted = not is_usual
        if is_usual:
            self._sum_covers_lead = sum_covers_lead
        return is_usual
