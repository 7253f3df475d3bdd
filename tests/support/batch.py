"""Folders of curves, a batch's records, a cluster on loopback, and work that goes wrong."""

import json
import os
import signal
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from tests.support.processes import Background, free_port

CHEAP = ("--wavefield", "fundamental", "--no-buried")


def write_curves(folder, count, points=12, digits=3):
    """Each of another ground, whose velocity grows as a power of the wavelength."""
    folder.mkdir(parents=True, exist_ok=True)
    wavelength_m = np.geomspace(60, 5, points)
    for number in range(count):
        rng = np.random.default_rng(number)
        velocity_m_s = rng.uniform(120, 300) * (wavelength_m / 10) ** rng.uniform(0.1, 0.3)
        velocity_m_s *= rng.normal(1, 0.01, points)
        rows = [f"{c / w:.4f},{c:.2f}\n" for c, w in zip(velocity_m_s, wavelength_m, strict=True)]
        text = "frequency_hz,velocity_m_s\n" + "".join(rows)
        (folder / f"s{number:0{digits}}.csv").write_text(text)
    return folder


def records(out):
    """By site, none of which may come twice."""
    found = [json.loads(line) for line in (out / "results.jsonl").read_text().splitlines()]
    by_site = {record["site"]: record for record in found}
    assert len(by_site) == len(found)
    return by_site


def lines_in(out):
    path = out / "results.jsonl"
    return path.read_bytes().count(b"\n") if path.exists() else 0


def square(number):
    if number == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    return number * number


def crash_once(path):
    if not Path(path).exists():
        Path(path).touch()
        os._exit(3)
    return "second try"


def nap(seconds):
    time.sleep(seconds)
    return seconds


# The commands `dask scheduler` and `dask worker` also open HTTP ports, by default to everyone.
_SCHEDULER = """
import asyncio, sys
from distributed import Scheduler
async def main():
    async with Scheduler(
        host="127.0.0.1", port=int(sys.argv[1]), dashboard=False, dashboard_address="127.0.0.1:0"
    ) as scheduler:
        print("ready")
        await scheduler.finished()
asyncio.run(main())
"""
_WORKER = """
import asyncio, sys
from distributed import Worker
async def main():
    async with Worker(
        f"tcp://127.0.0.1:{sys.argv[1]}", host="127.0.0.1", nthreads=1, memory_limit=0,
        dashboard=False, dashboard_address="127.0.0.1:0", local_directory=".",
    ) as worker:
        print("ready")
        await worker.finished()
asyncio.run(main())
"""


@contextmanager
def cluster(folder, workers=2):
    """Gives the address and the processes, the scheduler first."""
    folder.mkdir()
    (folder / "scheduler.py").write_text(_SCHEDULER)
    (folder / "worker.py").write_text(_WORKER)
    port = free_port()
    with ExitStack() as stack:
        members = [
            stack.enter_context(Background(port, module=module, cwd=folder))
            for module in ["scheduler", *["worker"] * workers]
        ]
        for member in members:
            member.wait_for_output("ready\n")
        yield f"tcp://127.0.0.1:{port}", members
