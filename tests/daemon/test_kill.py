"""kill -9 of every process in mid-stream must neither lose nor double a sample."""

import sqlite3
from contextlib import closing

import numpy as np
import obspy
import pytest

from firmware_bridge.emulators.registry import open_emulator
from onsite.survey.store import Survey
from tests.support.processes import Background, run_onsite, wait_until
from tests.support.surveys import START_NS, block_at

STATIONS = ("S1", "S2", "S3")
SECONDS = 300
LAYOUT = "station,x_m,y_m\nS1,0,1\nS2,0.866,-0.5\nS3,-0.866,-0.5\n"


def seconds_stored(db):
    with Survey.open(db) as survey:
        return survey.sites.seconds(survey.sites.find("A"))


def record_until(seconds, db, url, *site):
    with Background("run", "--db", db, "--source", url, "--port", 0, *site) as run:
        run.wait_for_output("Recording site 'A'")
        wait_until(lambda: seconds_stored(db) >= seconds, what=f"{seconds} s of samples")
        run.kill_all()


@pytest.mark.parametrize("protocol", [3, 4])
def test_the_export_equals_the_source_after_kills(tmp_path, protocol):
    db, layout, out = tmp_path / "survey.db", tmp_path / "layout.csv", tmp_path / "out"
    layout.write_text(LAYOUT)
    site = ("--site", "A", "--layout", layout)
    source = [block_at(0, station, seconds=SECONDS) for station in STATIONS]
    port = 0
    # Each server holds back the end, so the kills are in mid-stream however slow the machine.
    for backlog_s, options in [(60, site), (150, ()), (SECONDS, site)]:
        address = f"seedlink://127.0.0.1:{port}"
        with open_emulator(address, source, speed=2, backlog_s=backlog_s) as emulator:
            port = emulator.url.rpartition(":")[2]
            record_until(backlog_s, db, f"{emulator.url}?protocol={protocol}", *options)
        assert (seconds_stored(db) < SECONDS) == (backlog_s < SECONDS)

    exported = run_onsite("export", "--db", db, "--format", "mseed", "--out", out)
    assert exported.returncode == 0, exported.stderr
    traces = obspy.read(out / "*.mseed").sort()
    assert [trace.id for trace in traces] == [str(block.channel) for block in source]
    for trace, block in zip(traces, source, strict=True):
        assert (trace.stats.starttime.ns, trace.stats.sampling_rate) == (START_NS, block.rate_hz)
        np.testing.assert_array_equal(trace.data, block.samples)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        # Asked of the file as well, in case the export were to hide a doubled block.
        [(count,)] = connection.execute("SELECT sum(count) FROM blocks")
        assert count == sum(len(block.samples) for block in source)
