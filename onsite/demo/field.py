"""The simulated instruments, as sources that the real recorder can be pointed at."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from firmware_bridge.address import Address
from firmware_bridge.emulators.nmea import NmeaEmulator
from firmware_bridge.emulators.seedlink.live import LiveServer
from onsite.daemon.config import Config
from onsite.demo.crew import STEPS_PER_S, Crew
from onsite.demo.morning import RECORDING, record_morning
from onsite.errors import OnsiteError
from onsite.survey.store import Survey

LOOPBACK = "127.0.0.1"
HEAD_START_S = 60

log = logging.getLogger(__name__)


@contextmanager
def simulated_field(db: Path, port: int) -> Iterator[Config]:
    """Makes the survey, and gives the configuration that carries on with it."""
    with Survey.open(db, create=True) as survey:
        sensors = record_morning(survey)
    crew, stop = Crew(sensors, RECORDING), threading.Event()
    with (
        LiveServer(Address(LOOPBACK, 0, {}), sensors.read(HEAD_START_S)) as digitiser,
        NmeaEmulator(f"nmea+serial://{quote(str(db.parent))}/gps", crew.fixes()) as gps,
    ):
        worker = threading.Thread(target=_work, args=(db, crew, digitiser, stop), daemon=True)
        worker.start()
        try:
            yield Config(
                sources=(digitiser.url,), gps=gps.url, host=LOOPBACK, port=port, announce=None
            )
        finally:
            stop.set()
            worker.join()


def _work(db: Path, crew: Crew, digitiser: LiveServer, stop: threading.Event) -> None:
    with Survey.open(db) as survey:
        wait_s = 0.0
        while not stop.wait(wait_s):
            started_s = time.monotonic()
            try:
                digitiser.feed(crew.step(survey))
            except OnsiteError as error:
                log.warning("The simulated crew is held up: %s", error)
            wait_s = max(started_s + 1 / STEPS_PER_S - time.monotonic(), 0)
