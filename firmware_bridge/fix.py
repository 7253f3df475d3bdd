"""What a GPS receiver reports, whatever the protocol, and when to believe its time."""

from dataclasses import dataclass
from datetime import date

from firmware_bridge.block import NS_PER_S

DAY_NS = 86_400 * NS_PER_S
ROLLOVER_NS = 1024 * 7 * DAY_NS
FIXES_TO_TRUST = 3
LONGEST_PAUSE_NS = 10 * NS_PER_S

_EPOCH = date(1970, 1, 1)
# A constant, as the host's clock may be anywhere. Move it on before August 2038.
EARLIEST_NS = (date(2019, 1, 1) - _EPOCH).days * DAY_NS


@dataclass(frozen=True, slots=True)
class Fix:
    """One report. Without a fix there is no position, and the time is the receiver's guess."""

    time_ns: int | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    altitude_m: float | None = None
    satellites: int | None = None
    is_leap_second: bool = False  # `time_ns` is then that of the second after, as in POSIX
    is_trusted: bool = False

    @property
    def has_fix(self) -> bool:
        return self.latitude_deg is not None and self.longitude_deg is not None


def gps_time_ns(day: date, hour: int, minute: int, second: float) -> int:
    """UTC with the week rollover undone. Raises ValueError for a time that cannot be."""
    seconds_in_minute = 61 if (hour, minute) == (23, 59) else 60
    if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < seconds_in_minute):
        raise ValueError("no such time of day")
    if not 1980 <= day.year < 2200:
        raise ValueError("no such GPS date")
    time_ns = (day - _EPOCH).days * DAY_NS + round((hour * 3600 + minute * 60 + second) * NS_PER_S)
    while time_ns < EARLIEST_NS:
        time_ns += ROLLOVER_NS
    return time_ns


class Streak:
    """Counts fixes in a row, since a receiver that has just started gives wrong times."""

    def __init__(self) -> None:
        self._count = 0
        self._last_ns = 0

    def trusts(self, fix: Fix) -> bool:
        """Take in the next report, and say whether its time can be believed."""
        if not fix.has_fix or fix.time_ns is None:
            self._count = 0
            return False
        if not fix.is_leap_second:
            if not 0 <= fix.time_ns - self._last_ns <= LONGEST_PAUSE_NS:
                self._count = 0
            self._count += fix.time_ns != self._last_ns
            self._last_ns = fix.time_ns
        return self._count >= FIXES_TO_TRUST
