"""`gcf+serial://`: answers every frame, and asks for those that it missed."""

import threading
import time
from collections.abc import Generator, Iterator, Mapping

from firmware_bridge.address import SerialAddress, choice, parse_serial_address
from firmware_bridge.codecs.gcf.frames import (
    DEFAULT_BAUD,
    SHORT_REPLY_BYTES,
    Frame,
    FrameParser,
    encode_reply,
)
from firmware_bridge.links.background import in_background
from firmware_bridge.links.base import Delivery, LinkState
from firmware_bridge.links.gcf.chain import Chain
from firmware_bridge.links.gcf.tally import Tally
from firmware_bridge.links.serial_port import SerialPort

_SILENT_AFTER_S = 30.0  # a block can hold many seconds
_REPORT_EVERY_S = 1.0


class SerialLink:
    def __init__(self, address: SerialAddress) -> None:
        self._address = address
        self._key = f"gcf+serial://{address.path}"
        self._has_short_replies = choice(address.options, "replies", "long", "short")

    def events(
        self, cursors: Mapping[str, str], stop: threading.Event
    ) -> Iterator[Delivery | LinkState]:
        chain = Chain(cursors.get(self._key, ""))
        return in_background(lambda ended: self._read(chain, ended), stop, drain=True)

    def _read(
        self, chain: Chain, stop: threading.Event
    ) -> Generator[Delivery | LinkState, None, None]:
        port, parser, tally = SerialPort(self._address), FrameParser(), Tally()
        state, heard_s, report_at_s = None, time.monotonic(), 0.0
        for chunk in port.chunks(stop):
            now_s = time.monotonic()
            if isinstance(chunk, LinkState):
                chain.interrupt()
                parser, heard_s, state = FrameParser(), now_s, chunk
                yield chunk
                continue
            frames = parser.feed(chunk) if chunk else parser.pause()
            deliveries = [self._take(frame, chain, tally) for frame in frames]
            if frames and (frames[-1].block or not parser.held):
                port.write(self._reply(frames[-1], chain))  # only the last is still waited on
            yield from filter(None, deliveries)
            news = None
            if any(deliveries):
                heard_s, news = now_s, LinkState(True, str(tally))
            elif now_s - heard_s > _SILENT_AFTER_S:
                chain.interrupt()
                news = LinkState(False, "no GCF is arriving. Check the cable, power and baud=")
            if news and news != state and now_s >= report_at_s:
                state, report_at_s = news, now_s + _REPORT_EVERY_S
                yield news

    def _take(self, frame: Frame, chain: Chain, tally: Tally) -> Delivery | None:
        if frame.block is None:
            tally.counts["damaged"] += 1
            return None
        was_wanted = chain.is_wanted(frame.number)
        is_new = chain.take(frame.number, frame.block)
        tally.counts["fetched again"] += is_new and was_wanted
        blocks = tally.blocks(frame.block) if is_new else ()
        return Delivery(blocks, (self._key, str(chain.settled or "")))

    def _reply(self, frame: Frame, chain: Chain) -> bytes:
        wanted = None if frame.block else frame.number
        if self._has_short_replies:
            return encode_reply(frame.stream_id, wanted)[:SHORT_REPLY_BYTES]
        return encode_reply(frame.stream_id, chain.request() if wanted is None else wanted)


def open_link(url: str) -> SerialLink:
    return SerialLink(parse_serial_address(url, default_baud=DEFAULT_BAUD, options=["replies"]))
