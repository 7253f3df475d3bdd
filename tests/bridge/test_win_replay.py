"""The emulators against the links, with faults, and the whole path through the commands."""

from dataclasses import replace

import numpy as np
import pytest

from firmware_bridge.emulators.registry import open_emulator
from firmware_bridge.emulators.win.programme import plan
from firmware_bridge.emulators.win.sender import History
from firmware_bridge.errors import CodecError, LinkError
from tests.support.processes import free_port
from tests.support.surveys import at_ns, block_at
from tests.support.transports import check_osk002_over, samples_by_station
from tests.support.win import Listening


def url_of(transport, folder):
    place = f"127.0.0.1:{free_port()}" if transport == "udp" else folder / "tty"
    return f"win+{transport}://{place}?zone=Asia/Tokyo&channels={folder}/table.ch"


def assert_all_arrive(link, blocks):
    link.wait_for_blocks(sum(len(block.samples) // 100 for block in blocks))
    received = samples_by_station(link.blocks)
    assert min(block.start_ns for block in link.blocks) == blocks[0].start_ns
    for block in blocks:
        np.testing.assert_array_equal(received[block.channel.station], block.samples)


@pytest.mark.parametrize(
    ("transport", "options"),
    [
        ("udp", "loss=0.05&duplicate=0.05&reorder=0.05"),
        ("udp", "loss=0.05&form=old"),
        ("serial", "loss=0.05&length=ascii"),
    ],
)
def test_everything_lost_is_recovered(tmp_path, transport, options):
    url = url_of(transport, tmp_path)
    blocks = [block_at(0, f"S{index}", seconds=140) for index in range(8)]  # two packets a second
    with open_emulator(f"{url}&{options}&seed=1", blocks, speed=100), Listening(url) as link:
        assert_all_arrive(link, blocks)
    assert any("resend requests" in state.detail for state in link.states)


def test_what_was_sent_while_unplugged_is_recovered(tmp_path):
    url, blocks = url_of("serial", tmp_path), [block_at(0, seconds=100)]
    with open_emulator(url, blocks, speed=60) as logger, Listening(url) as link:
        link.wait_for_blocks(5)
        logger.terminal.unplug()
        link.wait_for_state("is not there")
        logger.terminal.replug()
        assert_all_arrive(link, blocks)


def test_a_packet_is_sent_again_once_and_only_while_it_is_kept():
    history = History()
    for number in range(200):
        history.packet(bytes([number]))
    assert history.again(71) is None
    assert history.again(72) == bytes([200, 72, 72])
    assert history.again(150) == bytes([201, 150, 150])
    assert history.again(150) is None


def test_part_seconds_are_left_out_and_said():
    programme = plan([block_at(0.5, "A100", seconds=3)], {})
    assert [due_ns for due_ns, _ in programme.packets] == [at_ns(2), at_ns(3)]
    assert "as a100" in " ".join(programme.notes)
    assert "100 samples are left out" in " ".join(programme.notes)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rate_hz": 62.5}, "whole rates"),
        ({"start_ns": at_ns(0.003)}, "full second"),
        ({"start_ns": -(10**10)}, "1970 to 2069"),
    ],
)
def test_what_win_cannot_hold_is_refused(change, words):
    with pytest.raises(CodecError, match=words):
        plan([replace(block_at(0, seconds=3), **change)], {})


def test_an_existing_table_is_used_and_never_changed(tmp_path):
    table = tmp_path / "own.ch"
    table.write_text("BEEF 1 0 S1 U\n")
    options = {"channels": str(table)}
    assert plan([block_at(0)], options).packets[0][1][9:11] == b"\xbe\xef"
    with pytest.raises(LinkError, match="no line of its own"):
        plan([block_at(0, "S2")], options)
    assert table.read_text() == "BEEF 1 0 S1 U\n"


@pytest.mark.parametrize("transport", ["udp", "serial"])
def test_a_real_recording_is_stored_exactly_and_reads_the_same(shared, tmp_path, transport):
    printed = check_osk002_over(shared, tmp_path, url_of(transport, tmp_path), speed=400)
    assert "Wrote the channel table" in printed
