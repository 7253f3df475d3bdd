import threading
from dataclasses import replace

import numpy as np
import pytest

from firmware_bridge.address import Address
from firmware_bridge.block import NS_PER_S, Block, Channel
from firmware_bridge.emulators.seedlink.live import LiveServer
from firmware_bridge.errors import LinkError
from firmware_bridge.links.base import Delivery
from firmware_bridge.links.registry import open_link
from tests.support.seedlink import START_NS, Listener, count_samples, joined

ANY_PORT = Address("127.0.0.1", 0, {})
SECONDS = [
    Block(Channel("XX", "A", "", "HNZ"), START_NS + second * NS_PER_S, 100.0, samples)
    for second, samples in enumerate(np.arange(3000, dtype=np.int32).reshape(30, 100))
]
both_versions = pytest.mark.parametrize("query", ["?protocol=3", "?protocol=4"])


@both_versions
def test_a_listener_gets_each_block_once_while_the_oldest_are_dropped(query):
    stop, heard = threading.Event(), []
    watchdog = threading.Timer(30, stop.set)
    watchdog.start()
    with LiveServer(ANY_PORT, SECONDS[:1], capacity=3) as server:
        for event in open_link(server.url + query).events({}, stop):
            if isinstance(event, Delivery):
                heard += event.blocks
                server.feed(SECONDS[len(heard) : len(heard) + 1])
            if len(heard) >= 10:
                stop.set()
    watchdog.cancel()
    assert joined(heard[:10]) == joined(SECONDS[:10])


@both_versions
def test_a_late_listener_gets_only_what_is_still_held(query):
    with LiveServer(ANY_PORT, SECONDS[:1], capacity=5) as server:
        server.feed(SECONDS[1:])
        heard = Listener().take(server.url + query, count_samples(SECONDS[-5:]))
    assert joined(heard.blocks) == joined(SECONDS[-5:])


def test_a_station_that_no_client_could_have_asked_for_is_refused():
    stranger = replace(SECONDS[1], channel=Channel("XX", "B", "", "HNZ"))
    with LiveServer(ANY_PORT, SECONDS[:1]) as server, pytest.raises(LinkError, match="XX_B"):
        server.feed([stranger])
