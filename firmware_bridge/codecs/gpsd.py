"""gpsd's JSON lines: TPV gives the time and place, and SKY the satellites."""

import json
from dataclasses import replace
from datetime import date
from typing import Any

from firmware_bridge.fix import Fix, gps_time_ns

WATCH = b'?WATCH={"enable":true,"json":true}\n'
MAX_LINE_BYTES = 65_536
_MODE_3D = 3
_NOT_MEASURED = (5, 8)  # statuses: dead reckoning, simulated


class GpsdReader:
    """Gives one `Fix` for each TPV report, however the bytes are split."""

    def __init__(self) -> None:
        self.pending = b""
        self._satellites: int | None = None

    def feed(self, data: bytes) -> list[Fix]:
        *lines, rest = (self.pending + data).split(b"\n")
        self.pending = rest[-MAX_LINE_BYTES:]
        fixes = []
        for report in map(_report, lines):
            if report.get("class") == "TPV":
                fixes.append(self._fix(report))
            elif report.get("class") == "SKY" and (used := _number(report, "uSat", 999)):
                self._satellites = abs(int(used))
        return fixes

    def _fix(self, tpv: dict[str, Any]) -> Fix:
        fix = _time_of(str(tpv.get("time")))
        if tpv.get("mode") != _MODE_3D or tpv.get("status") in _NOT_MEASURED:
            return fix
        return replace(
            fix,
            latitude_deg=_number(tpv, "lat", 90),
            longitude_deg=_number(tpv, "lon", 180),
            altitude_m=_number(tpv, "altMSL" if "altMSL" in tpv else "alt", 1e5),
            satellites=self._satellites,
        )


def _report(line: bytes) -> dict[str, Any]:
    try:
        report = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return report if isinstance(report, dict) else {}


def _number(report: dict[str, Any], key: str, limit: float) -> float | None:
    value = report.get(key)
    return float(value) if isinstance(value, int | float) and abs(value) <= limit else None


def _time_of(text: str) -> Fix:
    try:
        day, time_of_day = text.removesuffix("Z").split("T")
        hour, minute, second = time_of_day.split(":")
        time_ns = gps_time_ns(date.fromisoformat(day), int(hour), int(minute), float(second))
    except ValueError:
        return Fix()
    return Fix(time_ns, is_leap_second=float(second) >= 60)
