"""`replay --to win+serial://`: a DATAMARK logger in A0 mode."""

import threading
from collections.abc import Sequence

from firmware_bridge.address import choice, parse_serial_address
from firmware_bridge.block import Block
from firmware_bridge.codecs.win.frames import FrameParser, encode_frame
from firmware_bridge.codecs.win.packets import Request
from firmware_bridge.emulators.faults import FAULT_OPTIONS, Faults
from firmware_bridge.emulators.terminal import Terminal
from firmware_bridge.emulators.win.programme import plan
from firmware_bridge.emulators.win.sender import Sender
from firmware_bridge.win_options import DEFAULT_BAUD, OPTIONS


class SerialLine:
    def __init__(self, terminal: Terminal, faults: Faults, ascii_length: bool) -> None:
        self._terminal = terminal
        self._faults = faults
        self._ascii_length = ascii_length
        self._parser = FrameParser()

    def open_with(self, packet: bytes, stop: threading.Event) -> None:
        if self._terminal.wait_for_reader(stop):
            self.send(packet, stop)

    def send(self, packet: bytes, stop: threading.Event) -> None:
        frame = encode_frame(packet, ascii_length=self._ascii_length)
        self._terminal.write(b"".join(self._faults.frames(frame)), stop)

    def flush(self, stop: threading.Event) -> None:
        self._terminal.write(b"".join(self._faults.flush()), stop)

    def requests(self, timeout_s: float) -> list[int]:
        messages = self._parser.feed(self._terminal.read(timeout_s)) + self._parser.pause()
        return [message.number for message in messages if isinstance(message, Request)]

    def close(self) -> None:
        self._terminal.close()


class SerialSender(Sender):
    terminal: Terminal  # for unplugging


def open_emulator(url: str, blocks: Sequence[Block], speed: float, backlog_s: float) -> Sender:
    options = (*OPTIONS, "length", *FAULT_OPTIONS)
    address = parse_serial_address(url, default_baud=DEFAULT_BAUD, options=options)
    ascii_length = choice(address.options, "length", "binary", "ascii")
    faults = Faults.from_options(address.options)
    programme = plan(blocks, address.options)
    terminal = Terminal(address)
    line = SerialLine(terminal, faults, ascii_length)
    sender = SerialSender(url, line, programme, speed, backlog_s)
    sender.terminal = terminal
    return sender
