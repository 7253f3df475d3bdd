"""`win+serial://`: the asynchronous WIN of Hakusan's DATAMARK loggers."""

import math
import threading
import time
from collections.abc import Generator, Iterator, Mapping

from firmware_bridge.address import SerialAddress, parse_serial_address
from firmware_bridge.codecs.win.frames import FrameParser, encode_frame
from firmware_bridge.codecs.win.packets import Message, Packet
from firmware_bridge.links.background import in_background
from firmware_bridge.links.base import Delivery, LinkState
from firmware_bridge.links.serial_port import POLL_S, SerialPort
from firmware_bridge.links.win.label_check import LabelCheck
from firmware_bridge.links.win.reception import READ_AHEAD_PACKETS, Reception, Settings
from firmware_bridge.links.win.suspects import Suspects
from firmware_bridge.win_options import DEFAULT_BAUD, OPTIONS

_SENDER = "logger"
_QUIET_POLLS_TO_END_FRAME = round(1.5 / POLL_S)


class SerialLink:
    def __init__(self, address: SerialAddress) -> None:
        self._address = address
        self._settings = Settings.from_options(address.options)

    def events(
        self, cursors: Mapping[str, str], stop: threading.Event
    ) -> Iterator[Delivery | LinkState]:
        key = f"win+serial://{self._address.path}"
        reception = Reception(self._settings, key, cursors, time.monotonic())
        return in_background(
            lambda ended: self._read(reception, ended), stop, READ_AHEAD_PACKETS, drain=True
        )

    def _read(
        self, reception: Reception, stop: threading.Event
    ) -> Generator[Delivery | LinkState, None, None]:
        port, suspects = SerialPort(self._address), Suspects()
        parser = FrameParser(lambda packet: suspects.hold(packet, time.monotonic()))
        labels, quiet_polls = LabelCheck(), 0
        for chunk in port.chunks(stop):
            now_s, skipped_before = time.monotonic(), parser.skipped_bytes
            quiet_polls = 0 if chunk else quiet_polls + 1
            messages = [m for each in _parse(parser, chunk, quiet_polls) for m in labels.take(each)]
            for message in messages + (labels.flush() if _has_ended(chunk, quiet_polls) else []):
                if isinstance(message, Packet):
                    suspects.note_sound(message)
                yield from reception.take(_SENDER, message, now_s)
            yield from reception.take_late(suspects.release(now_s), now_s)
            reception.note_damage(parser.skipped_bytes - skipped_before, now_s)
            if isinstance(chunk, LinkState):
                reception.note_reconnection(now_s)
                if not chunk.connected:
                    yield chunk
                continue
            for _, number in reception.requests(now_s):
                port.write(encode_frame(bytes([number]), ascii_length=parser.ascii_length))
            yield from reception.state_changes(now_s)
        for message in labels.flush():
            yield from reception.take(_SENDER, message, time.monotonic())
        yield from reception.take_late(suspects.release(math.inf), time.monotonic())


def _has_ended(chunk: bytes | LinkState, quiet_polls: int) -> bool:
    return isinstance(chunk, LinkState) or quiet_polls >= _QUIET_POLLS_TO_END_FRAME


def _parse(parser: FrameParser, chunk: bytes | LinkState, quiet_polls: int) -> list[Message]:
    if isinstance(chunk, LinkState) or _has_ended(chunk, quiet_polls):
        return parser.flush()
    return parser.feed(chunk) if chunk else parser.pause()


def open_link(url: str) -> SerialLink:
    return SerialLink(parse_serial_address(url, default_baud=DEFAULT_BAUD, options=OPTIONS))
