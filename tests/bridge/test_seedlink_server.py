import math
import socket
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from obspy import UTCDateTime
from obspy.clients.seedlink.basic_client import Client
from obspy.clients.seedlink.easyseedlink import EasySeedLinkClient
from obspy.clients.seedlink.slclient import SLClient
from seedlink_client import Protocol, SeedLink

from firmware_bridge.codecs import mseed
from firmware_bridge.emulators.registry import open_emulator
from firmware_bridge.errors import LinkError
from tests.support.seedlink import START_NS, joined, noise_blocks

ANY_PORT = "seedlink://127.0.0.1:0"
START = UTCDateTime(ns=START_NS)
FLOATS = [replace(each, samples=each.samples / 7) for each in noise_blocks(["F"], seed=2)]
BLOCKS = noise_blocks(["A", "B"]) + noise_blocks(["A"], seed=1, code="HNE") + FLOATS
EXPECTED = joined(BLOCKS)


@pytest.fixture(scope="module")
def port():
    with open_emulator(ANY_PORT, BLOCKS, backlog_s=math.inf) as server:
        yield urlsplit(server.url).port


def converse(port, *lines):
    """All that the server says until it hangs up."""
    with socket.create_connection(("127.0.0.1", port), timeout=10) as client:
        client.sendall("".join(f"{line}\r\n" for line in lines).encode())
        return client.makefile("rb").read()


def fetch(port, version, station, selectors=None):
    with SeedLink("127.0.0.1", port, timeout=10, protocol=Protocol(version), dialup=True) as client:
        client.add_stream(station, selectors, seqnum=0)
        return [b for packet in client.collect(False) for b in mseed.decode(packet.payload)]


@pytest.mark.parametrize("station", ["A", "F"])
def test_obspy_gets_a_time_window(port, station):
    client = Client("127.0.0.1", port)
    (trace,) = client.get_waveforms("XX", station, "", "HNZ", START + 5, START + 20)
    assert trace.stats.starttime == START + 5
    assert trace.data.tolist() == EXPECTED[trace.id][500:2001]


def test_obspy_finds_and_gets_everything(port):
    client = Client("127.0.0.1", port)
    assert client.get_info() == [("XX", "A"), ("XX", "B"), ("XX", "F")]
    stream = client.get_waveforms("*", "*", "*", "*", START - 60, START + 60)
    assert {trace.id: trace.data.tolist() for trace in stream} == EXPECTED


def test_obspy_resumes_by_number(port):
    client = SLClient(timeout=10)
    client.slconn.timeout = 10
    client.slconn.set_sl_address(f"127.0.0.1:{port}")
    client.slconn.add_stream("XX", "B", "HNZ", seqnum=3, timestamp=None)
    client.slconn.dialup = True
    numbers = []
    client.run(packet_handler=lambda _, packet: numbers.append(packet.get_sequence_number()))
    assert numbers == list(range(4, len(list(mseed.encode(BLOCKS[1]))) + 1))


def test_obspy_streams_live():
    blocks = noise_blocks(["A"], seconds=900)
    traces = []

    def keep(trace):
        traces.append(trace)
        if len(traces) == 5:
            raise StopIteration

    with open_emulator(ANY_PORT, blocks, speed=30) as server:
        client = EasySeedLinkClient(server.url, autoconnect=False)
        client.conn.timeout = 10  # ObsPy fails on its own default of None
        client.connect()
        client.on_data = keep
        client.select_stream("XX", "A", "HN?")
        with pytest.raises(StopIteration):
            client.run()
        client.close()
    first = round((traces[0].stats.starttime - START) * 100)
    received = [value for trace in traces for value in trace.data.tolist()]
    assert received == blocks[0].samples[first : first + len(received)].tolist()


@pytest.mark.parametrize("version", "34")
@pytest.mark.parametrize(
    ("station", "selectors", "channels"),
    [
        ("*_*", None, sorted(EXPECTED)),
        ("XX_?", "HNE", ["XX.A..HNE"]),
        ("XX_A", "--HN?", ["XX.A..HNE", "XX.A..HNZ"]),
        ("XX_A", "00HNZ", []),
    ],
)
def test_selection(port, version, station, selectors, channels):
    assert joined(fetch(port, version, station, selectors)) == {c: EXPECTED[c] for c in channels}


@pytest.mark.parametrize(("version", "selector"), [("3", "!HNE"), ("4", "!*_H_N_E")])
def test_exclusion(port, version, selector):
    assert list(joined(fetch(port, version, "XX_A", selector))) == ["XX.A..HNZ"]


def test_only_records_that_have_ended_are_released():
    with open_emulator(ANY_PORT, BLOCKS, speed=1e-6, backlog_s=10) as server:
        blocks = fetch(urlsplit(server.url).port, "4", "XX_B")
        assert not server.finished.is_set()
    records = mseed.decode(b"".join(mseed.encode(BLOCKS[1])))
    assert joined(blocks) == joined(b for b in records if b.end_ns <= START_NS + 10 * 10**9)


def test_the_backlog_outlives_the_playback():
    with open_emulator(ANY_PORT, BLOCKS, speed=1000) as server:
        assert server.finished.wait(10)
        assert joined(fetch(urlsplit(server.url).port, "3", "*_*")) == EXPECTED


def test_uni_station_mode_starts_without_a_reply(port):
    said = converse(port, "SELECT HNE", "FETCH 000001")
    assert (said[:6], said[-3:]) == (b"OK\r\nSL", b"END")
    records = b"".join(said[at + 8 : at + 520] for at in range(4, len(said) - 3, 520))
    assert joined(mseed.decode(records)) == {"XX.A..HNE": EXPECTED["XX.A..HNE"]}


def test_info_in_version_4(port):
    with SeedLink("127.0.0.1", port, timeout=10) as client:
        assert client.info_dict("ID")["organization"] == "onsite replay"
        assert client.info_dict("NONSENSE")["error"]["code"] == "ARGUMENTS"
        (station,) = client.info_dict("STREAMS XX_A")["station"]
    assert {stream["id"] for stream in station["stream"]} == {"_H_N_E", "_H_N_Z"}
    assert UTCDateTime(station["stream"][0]["end_time"]) == START + 30


@pytest.mark.parametrize(
    "line",
    ["WHAT", "STATION", "STATION Z XX", "DATA xyz", "TIME 1,2,3,4,5,99", "SELECT é", "END"],
)
def test_a_bad_command_gets_an_error_and_the_talk_goes_on(port, line):
    assert converse(port, line, "STATION A XX", "BYE") == b"ERROR\r\nOK\r\n"


def test_errors_have_codes_in_version_4(port):
    said = converse(port, "SLPROTO 4.0", "DATA", "STATION XX_A", "DATA -1", "FETCH", "BYE")
    codes = [line.split()[1] for line in said.splitlines() if line != b"OK"]
    assert codes == [b"UNEXPECTED", b"ARGUMENTS", b"UNSUPPORTED"]


def test_an_overlong_line_ends_only_that_connection(port):
    with SeedLink("127.0.0.1", port, timeout=10) as other:
        assert converse(port, "A" * 300).startswith(b"ERROR LIMIT")
        assert len(other.info_dict("STATIONS")["station"]) == 3


def test_a_port_in_use(port):
    with pytest.raises(LinkError, match=f"port {port} is already in use"):
        open_emulator(f"seedlink://127.0.0.1:{port}", BLOCKS)


def test_nothing_to_play():
    with pytest.raises(LinkError, match="no samples"):
        open_emulator(ANY_PORT, [])
