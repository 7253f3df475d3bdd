"""The demo's array and its simulated samples."""

import time
from urllib.parse import quote

import numpy as np

from firmware_bridge.block import NS_PER_S, Block, Channel, Clock
from firmware_bridge.emulators.nmea import NmeaEmulator, standing_at
from firmware_bridge.fix import Fix
from onsite.array.layout import Layout, Sensor
from onsite.earth.wavefield import Wavefield, graded_dispersion, simulate

LAYOUT = Layout(
    (
        Sensor("S01", 0.0, 0.0),
        Sensor("S02", 0.0, 0.6),
        Sensor("S03", 0.5196, -0.3),
        Sensor("S04", -0.5196, -0.3),
    )
)
GROUND = graded_dispersion(surface_m_s=130, deep_m_s=480, midway_m=70)
RATE_HZ = 100.0
DURATION_S = 3600.0
BACKLOG_S = 60.0
SPEED = 4.0


def simulated_gps(folder: str) -> NmeaEmulator:
    fix = Fix(time.time_ns(), latitude_deg=35.0, longitude_deg=135.0, altitude_m=70.0, satellites=9)
    return NmeaEmulator(f"nmea+serial://{quote(folder)}/gps", standing_at(fix))


def simulated_blocks() -> list[Block]:
    field = Wavefield(waves=24, noise=1e-3)
    rng = np.random.default_rng(0)
    motion = simulate(LAYOUT.positions_m, GROUND, DURATION_S, rng, field, rate_hz=RATE_HZ)
    start_ns = int(time.time() - BACKLOG_S) * NS_PER_S
    return [
        Block(Channel("XX", station, "", "HNZ"), start_ns, RATE_HZ, counts, Clock.LOCKED)
        for station, counts in zip(LAYOUT.stations, motion.round().astype(np.int32), strict=True)
    ]
