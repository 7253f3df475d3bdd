"""`win+udp://`: listens for any number of senders, and asks each for what it missed."""

import socket
import threading
import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress

from firmware_bridge.address import Address, parse_address
from firmware_bridge.codecs.win.packets import MAX_PACKET_BYTES, decode_packet
from firmware_bridge.errors import CodecError, LinkError
from firmware_bridge.links.background import in_background
from firmware_bridge.links.base import Delivery, LinkState
from firmware_bridge.links.win.reception import READ_AHEAD_PACKETS, Reception, Settings
from firmware_bridge.win_options import DEFAULT_PORT, OPTIONS

_POLL_S = 0.05
_REBIND_AFTER_S = 0.5
_RECEIVE_BUFFER_BYTES = 4 * 2**20  # the system may grant less

Events = Generator[Delivery | LinkState, None, None]


class UdpLink:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._settings = Settings.from_options(address.options)

    def events(
        self, cursors: Mapping[str, str], stop: threading.Event
    ) -> Iterator[Delivery | LinkState]:
        key = f"win+udp://{self._address}"
        reception = Reception(self._settings, key, cursors, time.monotonic())
        return in_background(
            lambda ended: self._listen(reception, ended), stop, READ_AHEAD_PACKETS, drain=True
        )

    def _listen(self, reception: Reception, stop: threading.Event) -> Events:
        reported = None
        while not stop.is_set():
            try:
                with self._bind() as listener:
                    reported = None
                    reception.note_reconnection(time.monotonic())
                    while not stop.is_set():
                        yield from _receive(listener, reception)
            except OSError as error:
                state = LinkState(
                    False,
                    f"cannot listen on {self._address} ({error.strerror}). Give an address of this"
                    " machine (0.0.0.0 for all) and a port that no other program uses",
                )
                if state != reported:
                    yield (reported := state)
                stop.wait(_REBIND_AFTER_S)

    def _bind(self) -> socket.socket:
        host, port = self._address.host, self._address.port
        family, kind, _, _, place = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        listener = socket.socket(family, kind)
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
            listener.bind(place)
        except OSError:
            listener.close()
            raise
        listener.settimeout(_POLL_S)
        return listener


def _receive(listener: socket.socket, reception: Reception) -> Events:
    deliveries: list[Delivery] = []
    with suppress(TimeoutError):
        datagram, (host, port, *_) = listener.recvfrom(MAX_PACKET_BYTES + 1)
        try:
            message = decode_packet(datagram)
            deliveries += reception.take(f"{host}:{port}", message, time.monotonic())
        except CodecError:
            reception.note_damage(len(datagram), time.monotonic())
    for sender, number in reception.requests(time.monotonic()):
        sender_host, _, sender_port = sender.rpartition(":")
        with suppress(OSError):  # like a request lost on the way
            listener.sendto(bytes([number]), (sender_host, int(sender_port)))
    yield from reception.state_changes(time.monotonic())
    yield from deliveries


def open_link(url: str) -> UdpLink:
    address = parse_address(url, default_port=DEFAULT_PORT, options=OPTIONS)
    if address.port == 0:
        raise LinkError(f"{url!r} has port 0. Give the port that the logger sends to")
    return UdpLink(address)
