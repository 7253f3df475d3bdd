"""The links against a sender scripted here, so that they do not depend on the emulator."""

import socket
import threading

import numpy as np
import pytest

from firmware_bridge.address import SerialAddress
from firmware_bridge.codecs.win.frames import FrameParser, encode_frame
from firmware_bridge.codecs.win.packets import decode_packet, encode_bodies
from firmware_bridge.codecs.win.samples import encode_channel
from firmware_bridge.emulators.terminal import Terminal
from firmware_bridge.errors import LinkError
from firmware_bridge.links.registry import open_link
from firmware_bridge.links.win.label_check import LabelCheck
from firmware_bridge.links.win.numbering import MAX_ASKS, Numbering
from firmware_bridge.links.win.suspects import HOLD_S, Suspects
from tests.support.processes import free_port
from tests.support.win import Listening, packet

NEVER = threading.Event()


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def senders(port):
    with socket.socket(type=socket.SOCK_DGRAM) as a, socket.socket(type=socket.SOCK_DGRAM) as b:
        for sender in a, b:
            sender.connect(("127.0.0.1", port))
            sender.settimeout(10)
        yield a, b


@pytest.fixture
def terminal(tmp_path):
    made = Terminal(SerialAddress(str(tmp_path / "tty"), 38400, {}))
    yield made
    made.close()


def asked_after(*packets):
    numbering = Numbering(0.0)
    for number, second, *original in packets:
        numbering.note(decode_packet(packet(number, second, *original)), second, 0.0)
    return numbering.requests(1.0)


@pytest.mark.parametrize(
    ("packets", "asked"),
    [
        ([(254, 0), (255, 1), (0, 2)], []),
        ([(254, 0), (1, 3)], [255, 0]),
        ([(20, 0), (22, 2), (21, 1), (22, 2), (20, 0), (23, 3)], []),
        ([(20, 0), (22, 2), (23, 1, 21)], []),
        ([(20, 0), (22, 2), (24, 3)], [21, 23]),
        ([(21, 1), (20, 0), (22, 2)], []),
        ([(2, 2)], [0, 1]),
        ([(20, 0), (99, 1, 21), (22, 2)], []),
        ([(20, 0), (200, 60)], list(range(73, 200))),
        ([(200, 0), (201, 257)], list(range(74, 201))),
    ],
)
def test_what_is_asked_for(packets, asked):
    assert asked_after(*packets) == asked


def test_a_restarted_sender_is_followed():
    assert asked_after((20, 0), (21, 1), (22, 2), (20, 9), (22, 11))[-1] == 21


def test_asking_ends_and_silence_asks_for_the_next():
    numbering = Numbering(0.0)
    for number in 20, 22:
        numbering.note(decode_packet(packet(number, number)), number, 0.0)
    asked = [number for now_s in range(99) for number in numbering.requests(now_s)]
    assert sorted(asked) == [21] * MAX_ASKS + [23] * 3


def test_udp_asks_each_sender_for_its_own_and_drops_repeats(port, senders):
    a, b = senders
    with Listening(f"win+udp://127.0.0.1:{port}") as link:
        a.send(packet(254, 0))
        b.send(packet(50, 0, channel_id=0xA1, old=True))
        a.send(b"not a packet at all")
        a.send(packet(0, 2))
        a.send(packet(0, 2))
        b.send(packet(52, 2, channel_id=0xA1, old=True))
        assert (a.recv(9), b.recv(9)) == (bytes([255]), bytes([51]))
        a.send(packet(1, 1, original=255))
        b.send(packet(53, 1, original=51, channel_id=0xA1, old=True))
        link.wait_for_blocks(6)
    assert link.seconds == [0, 0, 1, 1, 2, 2]
    assert {(b.channel.station, b.channel.is_vertical) for b in link.blocks} == {
        ("0001", True),
        ("00a1", True),
    }
    assert "taken as UTC" in link.states[-1].detail


def test_udp_asks_for_what_was_sent_during_a_restart(port, senders):
    url, sender = f"win+udp://127.0.0.1:{port}?zone=Asia/Tokyo", senders[0]
    with Listening(url) as before:
        sender.send(packet(40, 0))
        before.wait_for_blocks(1)
    assert before.seconds == [-9 * 3600]
    with Listening(url, before.cursors) as after:
        after.wait_for_state("waiting for data")
        sender.send(packet(43, 3))
        assert [sender.recv(9), sender.recv(9)] == [bytes([41]), bytes([42])]


def test_a_busy_udp_port_is_reported_and_then_taken(port):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", port))
        with Listening(f"win+udp://127.0.0.1:{port}") as link:
            link.wait_for_state("cannot listen")
            other.close()
            link.wait_for_state("waiting for data")


@pytest.mark.parametrize("ascii_length", [False, True])
def test_serial_asks_in_the_encoding_that_it_hears(tmp_path, terminal, ascii_length):
    status = b"\x07\x07\xa9" + packet(0, 0)[3:11] + b"\0\1\1\1<a/>"
    frames = [
        encode_frame(each, ascii_length=ascii_length)
        for each in (packet(30, 0), status, packet(32, 2), packet(33, 1, original=31))
    ]
    with Listening(f"win+serial://{tmp_path}/tty") as link:
        terminal.write(b"\x02\x02noise" + b"".join(frames[:3]), NEVER)
        length = b"0001" if ascii_length else b"\0\0\0\1"
        assert terminal.read(10)[:9] == b"\2\2\2\2" + length + bytes([31])
        terminal.write(frames[3], NEVER)
        link.wait_for_blocks(3)
    assert link.seconds == [0, 1, 2]


def test_serial_says_when_the_logger_is_set_to_a1(tmp_path, terminal):
    with Listening(f"win+serial://{tmp_path}/tty") as link:
        terminal.write(encode_frame(b"\0\1\5\5\xa1" + packet(0, 0)[5:] + b"\0"), NEVER)
        link.wait_for_state("packet type to A0")
    assert not link.blocks


def test_a_missing_or_busy_port_is_explained(tmp_path, terminal):
    url = f"win+serial://{tmp_path}/tty"
    with Listening(url), Listening(url) as second, Listening(url + "9") as missing:
        second.wait_for_state("in use by another program")
        missing.wait_for_state("is not there")


def test_a_terminal_replaces_only_its_own_stale_link(tmp_path, terminal):
    def make(name):
        return Terminal(SerialAddress(str(tmp_path / name), 38400, {}))

    (tmp_path / "file").write_text("notes")
    (tmp_path / "link").symlink_to("nowhere")
    for name in "file", "link", "tty":
        with pytest.raises(LinkError, match="cannot make a serial port"):
            make(name)
    assert (tmp_path / "file").read_text() == "notes"
    (tmp_path / "stale").symlink_to("/dev/pts/999999")
    (tmp_path / ".stale.onsite").touch()
    make("stale").close()
    assert not list(tmp_path.glob("*stale*"))


def test_a_terminal_uses_an_existing_device(tmp_path, terminal):
    device = Terminal(SerialAddress(str((tmp_path / "tty").resolve()), 38400, {}))
    assert device.write(b"\x02\r\n", NEVER)
    assert terminal.read(10) == b"\x02\r\n"
    device.close()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("win+udp://127.0.0.1?zone=Tokio", "not a time zone"),
        ("win+udp://127.0.0.1?zone=../x", "not a time zone"),
        ("win+udp://127.0.0.1?channels=absent.ch", "no such file"),
        ("win+udp://127.0.0.1:0", "port 0"),
        ("win+serial://ttyUSB0", "three slashes"),
        ("win+serial:///absent?baud=fast", "baud rate"),
        ("win+serial:///absent?loss=0.1", "unknown option"),
    ],
)
def test_bad_urls_are_refused(url, words):
    with pytest.raises(LinkError, match=words):
        open_link(url)


@pytest.mark.parametrize(
    ("seconds", "kept"),
    [
        ([0, 1, 2, 3], [0, 1, 2, 3]),
        ([0, 1, 42, 3, 4], [0, 1, 3, 4]),  # a damaged label
        ([4, 5, 2, 7], [0, 1, 3]),
        ([0, 1, 42, 43, 44], [0, 1, 2, 3, 4]),  # a real step
        ([0, 1, 42], [0, 1, 2]),
    ],
)
def test_a_damaged_label_is_dropped_and_a_real_step_is_kept(seconds, kept):
    check = LabelCheck()
    sent = [decode_packet(packet(number, second=second)) for number, second in enumerate(seconds)]
    passed = [each for message in sent for each in check.take(message)] + check.flush()
    assert [message.number for message in passed] == kept


def test_a_restart_asks_only_for_what_was_missing():
    before = Numbering(0.0)
    for number in (0, 1, 3, 4, 6):
        before.note(decode_packet(packet(number, number)), number, 0.0)
    after = Numbering(0.0, before.place)
    after.note(decode_packet(packet(7, 7)), 7, 0.0)
    assert after.requests(0.0) == [2, 5]


WAVE = (3000 * np.sin(np.arange(400) / 9)).astype(np.int32).reshape(4, 100)


def wave_frame(second):
    [body] = encode_bodies(packet(0, second)[5:11], [encode_channel(1, WAVE[second])])
    return encode_frame(bytes([20 + second] * 2) + body)


def test_frames_between_noise_are_kept_if_the_logger_does_not_resend(tmp_path, terminal):
    with Listening(f"win+serial://{tmp_path}/tty") as link:
        terminal.write(b"\x02 noise \xff".join(map(wave_frame, range(4))), NEVER)
        link.wait_for_blocks(4)
    assert np.array_equal([b.samples for b in sorted(link.blocks, key=lambda b: b.start_ns)], WAVE)


@pytest.mark.parametrize(
    ("first", "later", "kept"),
    [
        (wave_frame(0) + b"noise", [1], 1),
        (wave_frame(0) + b"noise", [1, 0], 0),  # it was sent again
        (wave_frame(0) + b"noise", [2], 0),  # nothing to judge it by
        (wave_frame(0)[:99] + b"\x55" + wave_frame(0)[99:], [1], 0),
        (wave_frame(0)[:-1], [1], 0),
    ],
)
def test_a_suspect_frame_is_released_only_if_it_joins_up(first, later, kept):
    suspects = Suspects()
    parser = FrameParser(lambda suspect: suspects.hold(suspect, 0.0))
    for message in parser.feed(first + b"".join(map(wave_frame, later))) + parser.flush():
        suspects.note_sound(message)
    assert not suspects.release(HOLD_S / 2)
    assert len(suspects.release(HOLD_S)) == kept
