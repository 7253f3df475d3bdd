"""Five emulated digitisers, one on each transport and all on bad lines, and a logger to kill."""

import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from firmware_bridge.block import NS_PER_S, Block
from firmware_bridge.codecs import mseed
from firmware_bridge.emulators.registry import open_emulator
from firmware_bridge.emulators.terminal import Terminal
from onsite.survey.store import Survey
from tests.support.processes import Background, free_port, wait_until
from tests.support.surveys import START_NS, block_at, layout_of

SPEED = 4  # so every outage is four times as long to the protocols
DATAGRAM_FAULTS = "loss=0.05&duplicate=0.05&reorder=0.05&seed=1"
LINE_FAULTS = "noise=0.05&seed=1"
TRANSPORTS = {
    "SEED": "SeedLink",
    "WINU": "WIN, UDP",
    "WINS": "WIN, serial",
    "GCFU": "Scream",
    "GCFS": "GCF, serial",
}


class Rig(ExitStack):
    def __init__(self, folder: Path, disk: Path, stations: Sequence[str], seconds: int) -> None:
        super().__init__()
        self.db = disk / "survey.db"
        self.sources = [block_at(0, name, seconds=seconds * SPEED) for name in stations]
        self._folder = folder
        self._links: list[str] = []
        self._running: dict[str, Background] = {}
        self.serial_lines: list[Terminal] = []

    def set_up(self) -> None:
        with Survey.open(self.db, create=True) as survey:
            survey.sites.record("A", layout_of(*TRANSPORTS))
        for block in self.sources:
            if block.channel.station == "SEED":
                self._serve_seedlink(block)
            else:
                self._serve(block)
        self.callback(lambda: [self.kill(name) for name in list(self._running)])

    def _serve(self, block: Block) -> None:
        folder = self._folder
        url = {
            "WINU": f"win+udp://127.0.0.1:{_free_udp_port()}?channels={folder}/udp.ch&",
            "WINS": f"win+serial://{folder}/win?channels={folder}/serial.ch&",
            "GCFU": f"scream://127.0.0.1:{free_port()}?",
            "GCFS": f"gcf+serial://{folder}/gcf?",
        }[block.channel.station]
        is_serial = "+serial" in url
        faults = LINE_FAULTS if is_serial else DATAGRAM_FAULTS
        emulator = self.enter_context(open_emulator(url + faults, [block], speed=SPEED))
        self._links.append(url[:-1])
        if is_serial:
            self.serial_lines.append(emulator.terminal)

    def _serve_seedlink(self, block: Block) -> None:
        """In a process of its own, so that it can be frozen."""
        file, url = self._folder / "seed.mseed", f"seedlink://127.0.0.1:{free_port()}"
        file.write_bytes(b"".join(mseed.encode(block)))
        self.server = Background("replay", file, "--to", url, "--speed", SPEED)
        self.callback(self.server.kill_all)
        self.server.wait_for_output("real time")
        self._links.append(url)

    def start(self, name: str) -> None:
        links = [word for url in self._links for word in ("--source", url)]
        options = ["--db", self.db, *(links if name == "recorder" else [])]
        self._running[name] = Background(*options, module=f"onsite.daemon.{name}")
        self._started_s = time.monotonic()

    def kill(self, name: str) -> None:
        self._running.pop(name).kill_all()

    def wait_for_beat(self, name: str, saying: str = "") -> None:
        """Until the process, as the page sees it, has spoken since the last start."""

        def has_spoken() -> bool:
            running = self._running[name]
            assert running.process.poll() is None, f"the {name} ended:\n{running.output}"
            since_s = time.monotonic() - self._started_s
            with Survey.open(self.db) as survey:
                beat = survey.health.snapshot().processes.get(name)
            return beat is not None and beat.age_s < since_s and saying in beat.detail

        wait_until(has_spoken, what=f"the {name} to say {saying!r}")

    def reached(self) -> dict[str, int]:
        """For each station, the index after its latest stored sample."""
        with Survey.open(self.db) as survey:
            headers = survey.blocks.headers_after(0, limit=10**6)
        # Noise can misdate a WIN second, so only one that follows another is believed.
        ends = {(each.channel, each.end_ns) for each in headers}
        return {
            each.channel.station: round((each.end_ns - START_NS) * each.rate_hz / NS_PER_S)
            for each in sorted(headers, key=lambda each: each.end_ns)
            if (each.channel, each.start_ns) in ends and each.channel.station in TRANSPORTS
        }

    def let_all_flow(self, seconds: int) -> dict[str, int]:
        """Until every station is that many of its seconds further."""

        def have_advanced() -> bool:
            now = self.reached()
            return all(now.get(name, 0) >= index for name, index in goals.items())

        before = self.reached()
        goals = {
            block.channel.station: before.get(block.channel.station, 0) + seconds * block.rate_hz
            for block in self.sources
        }
        wait_until(have_advanced, what=f"all stations to pass {goals}")
        return self.reached()


def _free_udp_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
