"""From labelled seconds to blocks in UTC, flagging every time that cannot be vouched for."""

import zlib
from collections import OrderedDict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from firmware_bridge.block import NS_PER_S, Block, Clock
from firmware_bridge.codecs.win.seconds import Label, Second
from firmware_bridge.codecs.win.table import Table, name_channel
from firmware_bridge.errors import CodecError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_REMEMBERED = 8192  # channel-seconds: more than a sender can send again
_CONTINUES_WITHIN_NS = 600 * NS_PER_S  # well under half of any change to summer time


def zone_named(name: str) -> tzinfo:
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise CodecError(
            f"{name!r} is not a time zone. Give a name such as Asia/Tokyo, or UTC"
        ) from None


def label_at(time_ns: int, zone: tzinfo) -> Label:
    moment = _EPOCH + timedelta(seconds=time_ns // NS_PER_S)
    return Label(moment.astimezone(zone).replace(tzinfo=None, fold=0))


class Timeline:
    """Give it the seconds of one source in the order that they came. Repeats are dropped."""

    def __init__(self, zone: tzinfo, table: Table) -> None:
        self._zone = zone
        self._table = table
        self._last_sure_ns: dict[int, int] = {}
        self._contents: OrderedDict[tuple[int, int], list[tuple[bool, int]]] = OrderedDict()

    def blocks(self, second: Second) -> Iterator[Block]:
        label = second.label
        readings_ns = self._time_ns(label, fold=0), self._time_ns(label, fold=1)
        for channel_id, samples in second.channels:
            start_ns, is_sure = self._choose(channel_id, *readings_ns)
            content = (label.is_leap, zlib.crc32(samples.tobytes()))
            rivals = self._seen_at(channel_id, start_ns)
            if content in rivals:
                continue
            # UTC as a count has no room for second 60, so it shares the time of the next one.
            # A digitiser may also repeat a label instead.
            clock = Clock.UNKNOWN if is_sure and not (rivals or label.is_leap) else Clock.DOUBTFUL
            rivals[:] = [*rivals[-3:], content]
            channel = name_channel(channel_id, self._table)
            yield Block(channel, start_ns, float(len(samples)), samples, clock)

    def _time_ns(self, label: Label, fold: int) -> int:
        moment = label.local.replace(tzinfo=self._zone, fold=fold)
        return (moment - _EPOCH) // timedelta(microseconds=1) * 1000 + label.is_leap * NS_PER_S

    def _choose(self, channel_id: int, first_ns: int, second_ns: int) -> tuple[int, bool]:
        """The two readings differ in the hour that summer time repeats, and in the one it skips."""
        chosen_ns = first_ns
        if first_ns != second_ns:
            last_ns = self._last_sure_ns.get(channel_id)
            if last_ns is None or first_ns > second_ns:
                return first_ns, False
            if abs(second_ns - last_ns) < abs(first_ns - last_ns):
                chosen_ns = second_ns
            if abs(chosen_ns - last_ns) > _CONTINUES_WITHIN_NS:
                return first_ns, False
        self._last_sure_ns[channel_id] = chosen_ns
        return chosen_ns, True

    def _seen_at(self, channel_id: int, start_ns: int) -> list[tuple[bool, int]]:
        if len(self._contents) > _REMEMBERED:
            self._contents.popitem(last=False)
        return self._contents.setdefault((channel_id, start_ns), [])
