"""Peak memory and CPU time of `onsite import`, analysis included, for 24 channels at 100 Hz."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from firmware_bridge.block import NS_PER_S, Block, Channel
from firmware_bridge.codecs import mseed

HOURS = (1, 10)
STATIONS = 8
RATE_HZ = 100
START_NS = 1_750_000_000 * NS_PER_S


def write_array(folder: Path, hours: int) -> None:
    rng = np.random.default_rng(0)
    rows = ["station,x_m,y_m"]
    for number in range(STATIONS):
        angle = 2 * np.pi * number / (STATIONS - 1)
        radius_m = 2.0 * bool(number)
        rows.append(f"S{number},{radius_m * np.sin(angle):.4f},{radius_m * np.cos(angle):.4f}")
        for code in ("HHZ", "HHN", "HHE"):
            samples = rng.integers(-2000, 2000, 3600 * RATE_HZ * hours, dtype=np.int32)
            block = Block(Channel("XX", f"S{number}", "", code), START_NS, RATE_HZ, samples)
            with (folder / f"S{number}.{code}").open("wb") as file:
                file.writelines(mseed.encode(block, record_bytes=4096))
    (folder / "layout.csv").write_text("\n".join(rows))


def measure(folder: Path) -> tuple[float, float]:
    """CPU seconds and peak resident megabytes."""
    options = ["--db", "survey.db", "--site", "A", "--layout", "layout.csv"]
    command = [sys.executable, "-m", "onsite", "import", ".", *options]
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("The import failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    for hours in HOURS:
        with tempfile.TemporaryDirectory() as name:
            write_array(Path(name), hours)
            cpu_s, peak_mb = measure(Path(name))
        print(f"{hours:2} h: {cpu_s:.1f} s of CPU ({cpu_s / hours:.2f} an hour), {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
