"""One recording written in each format: by ObsPy where it can, else from the format's layout."""

import json
import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import obspy
from click.testing import CliRunner

from firmware_bridge.block import Block, Channel
from firmware_bridge.codecs import mseed
from onsite.cli.main import main
from tests.support.arrays import MINI

START = datetime(2025, 6, 15, 15, 6, tzinfo=UTC)


def onsite(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def document(*arguments):
    result = onsite(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def trace(row, station="S01", channel="HHZ", after_s=0, rate_hz=100, network="XX"):
    header = {"network": network, "station": station, "channel": channel, "sampling_rate": rate_hz}
    return obspy.Trace(row, header | {"starttime": obspy.UTCDateTime(START) + after_s})


def each_station(write):
    def write_all(folder, rows):
        paths = [folder / f"{station}.dat" for station in MINI.stations]
        for path, row in zip(paths, rows, strict=True):
            write(path, row)
        return paths

    return write_all


def by_obspy(form, dtype=np.int32, **options):
    return each_station(
        lambda path, row: trace(row.astype(dtype), path.stem).write(str(path), form, **options)
    )


@each_station
def gcf(path, row):
    trace(row, path.stem).write(str(path), "GCF", system_id=path.stem, stream_id=f"0{path.stem}Z0")


@each_station
def mseed3(path, row):
    block = Block(Channel("XX", path.stem, "", "HHZ"), int(START.timestamp()) * 10**9, 100, row)
    path.write_bytes(b"".join(mseed.encode(block, version=3)))


@each_station
def saf(path, row):
    header = (
        f"SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = 100\nNDAT = {len(row)}\nSTART_TIME ="
        f" {START:%Y %m %d %H %M %S}\nCH0_ID = N\nCH1_ID = V\nCH2_ID = E\n####---"
    )
    np.savetxt(path, np.c_[row[::-1], row, np.roll(row, 99)], "%d", header=header, comments="")


def win_second(rows, second, is_win32=False):
    moment = START + timedelta(hours=9, seconds=second)
    body = b""
    for number, row in enumerate(rows, 1):
        own = row[100 * second : 100 * second + 100]
        body += b"\1\1" * is_win32 + struct.pack(">HH", number, 0x4000 | 100)
        body += np.diff(own, prepend=0).astype(">i4").tobytes()
    if is_win32:
        return bytes.fromhex(f"{moment:%Y%m%d%H%M%S}00") + struct.pack(">II", 10, len(body)) + body
    return struct.pack(">I", len(body) + 10) + bytes.fromhex(f"{moment:%y%m%d%H%M%S}") + body


def win(folder, rows, is_win32=False):
    for minute in range(len(rows[0]) // 6000):
        path = folder / "card" / "DATA" / str(minute // 2) / f"25061600.{minute:02}"
        path.parent.mkdir(parents=True, exist_ok=True)
        seconds = (win_second(rows, 60 * minute + second, is_win32) for second in range(60))
        path.write_bytes(bytes(4 * is_win32) + b"".join(seconds))
    table = folder / "card" / "table.ch"
    table.write_text("".join(f"{n:04X} 1 0 {s} U\n" for n, s in enumerate(MINI.stations, 1)))
    return [folder / "card", "--zone", "Asia/Tokyo", "--channels", table]


def seg2(folder, rows):
    def strings(*texts):
        return b"".join(struct.pack(">H", len(t) + 3) + t.encode() + b"\0" for t in texts) + b"\0\0"

    shared = strings("ACQUISITION_DATE 16/JUN/2025", "ACQUISITION_TIME 0:06:00")
    pointers, body = [], b""
    for station, row in zip(MINI.stations, rows, strict=True):
        own = strings("SAMPLE_INTERVAL 0.01", f"STATION_CODE {station}")
        pointers.append(48 + len(shared) + len(body))
        body += struct.pack(">HHIIB19x", 0x4422, 32 + len(own), 4 * len(row), len(row), 2)
        body += own + row.astype(">i4").tobytes()
    head = struct.pack(">HHHH24x4I", 0x3A55, 1, 16, 4, *pointers)
    (folder / "all.dat").write_bytes(head + shared + body)
    return [folder / "all.dat", "--zone", "Asia/Tokyo"]


def csv(folder, rows):
    table = np.c_[np.arange(len(rows[0])) / 100, rows.T]
    header = ",".join(["time (s)", *MINI.stations])
    np.savetxt(folder / "all.csv", table, "%.2f", ",", header=header, comments="")
    return [folder / "all.csv"]


def bido(folder, rows):
    lines = ["#COMP 1", "#DT 0.01"]
    for sensor, row in zip(MINI.sensors, rows, strict=True):
        np.savetxt(folder / f"{sensor.station}.d", np.c_[np.arange(len(row)) / 100, row], "%.2f")
        lines.append(f"{sensor.x_m / 1000} {sensor.y_m / 1000} {sensor.station}.d 0")
    (folder / "RESULT").mkdir()
    (folder / "RESULT" / "seism.d").write_text("\n".join(lines))
    return [folder / "RESULT" / "seism.d"]


WRITERS = {
    "mseed2": by_obspy("MSEED", reclen=512),
    "mseed2-floats": by_obspy("MSEED", np.float32),
    "mseed3": mseed3,
    "sac-little": by_obspy("SAC", byteorder="<"),
    "sac-big": by_obspy("SAC", byteorder=">"),
    "gcf": gcf,
    "win": win,
    "win32": lambda folder, rows: win(folder, rows, is_win32=True),
    "seg2": seg2,
    "saf": saf,
    "csv": csv,
    "bido": bido,
}
