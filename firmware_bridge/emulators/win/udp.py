"""`replay --to win+udp://`: sends to a recorder, and hears its requests on the same socket."""

import select
import socket
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress

from firmware_bridge.address import Address, choice, parse_address
from firmware_bridge.block import Block
from firmware_bridge.emulators.faults import FAULT_OPTIONS, Faults
from firmware_bridge.emulators.win.programme import plan
from firmware_bridge.emulators.win.sender import Sender
from firmware_bridge.errors import LinkError
from firmware_bridge.win_options import DEFAULT_PORT, OPTIONS

_REFUSED_WITHIN_S = 0.1


class UdpLine:
    def __init__(self, address: Address, faults: Faults) -> None:
        self._faults = faults
        try:
            found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
            family, kind, _, _, place = found[0]
            self._socket = socket.socket(family, kind)
            self._socket.connect(place)  # so that a port with no listener shows as an error
        except OSError as error:
            raise LinkError(
                f"cannot send to {address} ({error.strerror}). Give the recorder's address"
            ) from error

    def open_with(self, packet: bytes, stop: threading.Event) -> None:
        while not stop.is_set():
            with suppress(OSError):
                self._socket.send(packet)
                stop.wait(_REFUSED_WITHIN_S)
                if not self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                    return
            stop.wait(_REFUSED_WITHIN_S)

    def send(self, packet: bytes, stop: threading.Event) -> None:
        self._transmit(self._faults.datagrams(packet))

    def flush(self, stop: threading.Event) -> None:
        self._transmit(self._faults.flush())

    def requests(self, timeout_s: float) -> list[int]:
        numbers: list[int] = []
        while select.select([self._socket], [], [], 0 if numbers else timeout_s)[0]:
            with suppress(OSError):
                if len(request := self._socket.recv(2, socket.MSG_DONTWAIT)) == 1:
                    numbers += request
        return numbers

    def close(self) -> None:
        self._socket.close()

    def _transmit(self, datagrams: Iterable[bytes]) -> None:
        for datagram in datagrams:
            with suppress(OSError):  # a logger goes on whether or not anybody listens
                self._socket.send(datagram)


def open_emulator(url: str, blocks: Sequence[Block], speed: float, backlog_s: float) -> Sender:
    options = (*OPTIONS, "form", *FAULT_OPTIONS)
    address = parse_address(url, default_port=DEFAULT_PORT, options=options)
    if address.port == 0:
        raise LinkError(f"{url!r} has port 0. Give the port that the recorder listens on")
    faults = Faults.from_options(address.options)
    programme = plan(blocks, address.options, old=choice(address.options, "form", "a0", "old"))
    return Sender(url, UdpLine(address, faults), programme, speed, backlog_s)
