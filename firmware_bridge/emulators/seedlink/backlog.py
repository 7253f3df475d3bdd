"""The records that the server holds, numbered station by station."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from firmware_bridge.block import Block, Channel
from firmware_bridge.codecs import mseed


@dataclass(frozen=True, order=True, slots=True)
class Record:
    """Ordered as released: a digitiser can send a record only once its last sample exists."""

    end_ns: int
    channel: Channel
    start_ns: int
    payload: bytes


@dataclass(frozen=True, slots=True)
class Station:
    network: str
    name: str
    records: Sequence[Record]
    first_number: int

    @property
    def id(self) -> str:
        return f"{self.network}_{self.name}"

    def count_released(self, now_ns: int) -> int:
        return bisect_right(self.records, now_ns, key=lambda record: record.end_ns)


def build_stations(blocks: Iterable[Block], first_number: int = 1) -> list[Station]:
    """The numbers depend on the data alone, so a restart on the same files repeats them."""
    records: defaultdict[tuple[str, str], list[Record]] = defaultdict(list)
    for block in blocks:
        for record in _cut(block):
            records[block.channel.network, block.channel.station].append(record)
    return [Station(*key, sorted(records[key]), first_number) for key in sorted(records)]


def _cut(block: Block) -> Iterator[Record]:
    first = 0
    for payload in mseed.encode(block):
        last = first + int.from_bytes(payload[30:32], "big")  # the header's sample count
        yield Record(block.time_ns(last), block.channel, block.time_ns(first), payload)
        first = last
