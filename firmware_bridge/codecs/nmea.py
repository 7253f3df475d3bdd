"""NMEA 0183: RMC gives the date, time and place, and GGA adds altitude and satellites."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

import pynmea2

from firmware_bridge.block import NS_PER_S
from firmware_bridge.fix import Fix, gps_time_ns

MAX_SENTENCE_BYTES = 160  # the standard says 82, which precise receivers exceed
# Not tied to line ends, which a noisy line loses. A talker starting with P is a vendor's own.
_SENTENCE = re.compile(rb"\$[A-OQ-Z][A-Z](?:RMC|GGA),[-+.,0-9A-Za-z]{0,150}\*[0-9A-Fa-f]{2}")
_NOT_MEASURED = {"N", "E", "M", "S"}  # RMC's modes: none, estimated, manual, simulated


class NmeaReader:
    """Gives one `Fix` for each intact RMC sentence, however the bytes are split."""

    def __init__(self) -> None:
        self.pending = b""
        self._altitude_m: float | None = None
        self._satellites: int | None = None

    def feed(self, data: bytes) -> list[Fix]:
        data, fixes, used = self.pending + data, [], 0
        for match in _SENTENCE.finditer(data):
            used = match.end()
            try:
                sentence = pynmea2.parse(match[0].decode(), check=True)
                if sentence.sentence_type == "RMC":
                    fixes.append(self._fix(sentence))
                else:
                    self._note_gga(sentence)
            except (ValueError, IndexError):
                continue
        self.pending = data[used:][-MAX_SENTENCE_BYTES:]
        return fixes

    def _note_gga(self, gga: Any) -> None:
        quality, satellites, _, altitude = gga.data[5:9]
        is_height = quality not in {"", "0"} and altitude and abs(float(altitude)) < 1e5
        self._altitude_m = float(altitude) if is_height else None
        self._satellites = int(satellites) if satellites and 0 <= int(satellites) < 1000 else None

    def _fix(self, rmc: Any) -> Fix:
        fix = replace(_time_of(rmc.data[0], rmc.data[8]), satellites=self._satellites)
        altitude_m, self._altitude_m, self._satellites = self._altitude_m, None, None
        is_placed = rmc.lat and rmc.lon and rmc.lat_dir in {"N", "S"} and rmc.lon_dir in {"E", "W"}
        if rmc.status != "A" or not is_placed or _NOT_MEASURED & set(rmc.data[11:12]):
            return fix
        if abs(rmc.latitude) > 90 or abs(rmc.longitude) > 180:
            return fix
        return replace(
            fix, latitude_deg=rmc.latitude, longitude_deg=rmc.longitude, altitude_m=altitude_m
        )


def _time_of(hhmmss: str, ddmmyy: str) -> Fix:
    # pynmea2's own times cannot hold second 60.
    try:
        year, second = 1980 + (int(ddmmyy[4:]) - 80) % 100, float(hhmmss[4:])
        day = date(year, int(ddmmyy[2:4]), int(ddmmyy[:2]))
        time_ns = gps_time_ns(day, int(hhmmss[:2]), int(hhmmss[2:4]), second)
    except ValueError:
        return Fix()
    return Fix(time_ns, is_leap_second=second >= 60)


def encode(fix: Fix, talker: str = "GP") -> bytes:
    """GGA and RMC, as a receiver would send them for this report."""
    hhmmss = ddmmyy = ""
    if fix.time_ns is not None:
        whole_s, part_ns = divmod(fix.time_ns, NS_PER_S)
        moment = datetime.fromtimestamp(whole_s - fix.is_leap_second, UTC)
        second = moment.second + fix.is_leap_second
        hhmmss, ddmmyy = f"{moment:%H%M}{second:02}.{part_ns // 10**7:02}", f"{moment:%d%m%y}"
    place = (*_angle(fix.latitude_deg, 2, "NS"), *_angle(fix.longitude_deg, 3, "EW"))
    altitude = "" if fix.altitude_m is None else f"{fix.altitude_m:.1f}"
    quality, status, mode = ("1", "A", "A") if fix.has_fix else ("0", "V", "N")
    gga = (hhmmss, *place, quality, f"{fix.satellites or 0:02}", "1.0", altitude, "M", "0.0", "M")
    rmc = (hhmmss, status, *place, "0.0", "0.0", ddmmyy, "", "", mode)
    sentences = pynmea2.GGA(talker, "GGA", (*gga, "", "")), pynmea2.RMC(talker, "RMC", rmc)
    return "".join(f"{sentence}\r\n" for sentence in sentences).encode()


def _angle(angle_deg: float | None, digits: int, sides: str) -> tuple[str, str]:
    if angle_deg is None:
        return "", ""
    degrees, minutes_e5 = divmod(round(abs(angle_deg) * 6_000_000), 6_000_000)
    return f"{degrees:0{digits}}{minutes_e5 / 1e5:08.5f}", sides[angle_deg < 0]
