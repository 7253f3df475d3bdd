"""miniSEED 2 and 3, one block a record.

Records are never merged: the usual readers join any that are within half a sample of each other,
which hides timing jumps far larger than a small array can bear.
"""

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from pymseed import DataEncoding, MiniSEEDError, MS3Record, get_error_messages

from firmware_bridge.block import NS_PER_S, Block, Channel, Clock
from firmware_bridge.errors import CodecError, TruncatedError

_TIME_DOUBTFUL = 0x02  # libmseed gives both versions' flags in version 3's layout
_CLOCK_LOCKED = 0x04
_CLOCK_FLAGS = {Clock.UNKNOWN: 0, Clock.LOCKED: _CLOCK_LOCKED, Clock.DOUBTFUL: _TIME_DOUBTFUL}
_TIMING_QUALITY = "/FDSN/Time/Quality"
_SHORTEST_RECORD_BYTES = 40
_STEIM2_LIMIT = 2**29  # differences have 30 bits
_V2_CODES = slice(8, 20)  # station, location, channel and network, padded with spaces
_PLACEHOLDER_ID = "FDSN:XX_X__X_X_X"  # overwritten there after packing
_CODE_WIDTHS = {2: (2, 5, 2, 3), 3: (8, 8, 8, 8)}
_CODE_NAMES = ("network", "station", "location", "channel")
_HEAD = re.compile(rb"MS\x03|[0-9 \0]{6}[DRQM][ \0].{16}[\0-\x17][\0-\x3b][\0-\x3c]", re.DOTALL)


def looks_like(head: bytes) -> bool:
    """Whether these first bytes (27 are enough) open a record of either version."""
    return _HEAD.match(head) is not None


def decode(data: bytes) -> Iterator[Block]:
    """One block for each record of samples. Text and empty records are skipped."""
    view = memoryview(data)
    offset = 0
    while offset < len(view):
        block, offset = decode_record(view, offset)
        if block is not None:
            yield block


def decode_record(view: memoryview, offset: int) -> tuple[Block | None, int]:
    """The samples of the record at `offset`, if it has any, and where it ends."""
    try:
        record = MS3Record.parse(view[offset:], unpack_data=True)
        return _to_block(record), offset + record.reclen
    except (MiniSEEDError, ValueError) as error:
        raise _fault(error, offset, len(view)) from error


def next_record(view: memoryview, offset: int) -> int:
    """Where the next record seems to start, or else the end."""
    found = _HEAD.search(view, offset)
    return found.start() if found else len(view)


def _to_block(record: MS3Record) -> Block | None:
    # Version 2 has no checksum but Steim's last sample, and libmseed only warns if that is wrong.
    if any("integrity check" in message for message in get_error_messages()):
        raise ValueError("its samples fail the Steim integrity check")
    if record.numsamples == 0 or record.sampletype == "t" or record.samprate == 0:
        return None
    if not 0 < record.samprate < math.inf:
        raise ValueError(f"its sampling rate is {record.samprate}")
    if not -(2**63) < record.starttime < 2**63 - record.numsamples * NS_PER_S / record.samprate:
        raise ValueError("it ends beyond the range of times in nanoseconds")
    quality = record.get_extra_header(_TIMING_QUALITY) if record.extralength else None
    return Block(
        channel=_channel(record),
        start_ns=record.starttime,
        rate_hz=record.samprate,
        samples=record.np_datasamples.copy(),
        clock=_clock(record.flags),
        timing_quality=quality if isinstance(quality, int) else None,
    )


def _channel(record: MS3Record) -> Channel:
    # libmseed's own conversion fails on what field loggers write: channel "Z", station "S_1".
    if record.formatversion == 2:
        codes = bytes(record.record_mv[_V2_CODES]).decode("ascii").replace("\0", " ")
        station, location, code, network = codes[:5], codes[5:7], codes[7:10], codes[10:]
        return Channel(network.strip(), station.strip(), location.strip(), code.strip())
    parts = record.sourceid.removeprefix("FDSN:").split("_")
    if len(parts) != 6:
        raise ValueError(f"{record.sourceid!r} is not an FDSN source identifier")
    network, station, location, *letters = parts
    separator = "_" if any(len(letter) > 1 for letter in letters) else ""
    return Channel(network, station, location, separator.join(letters))


def _clock(flags: int) -> Clock:
    if flags & _TIME_DOUBTFUL:
        return Clock.DOUBTFUL
    return Clock.LOCKED if flags & _CLOCK_LOCKED else Clock.UNKNOWN


def _fault(error: Exception, offset: int, size: int) -> CodecError:
    wants_more = isinstance(error, MiniSEEDError) and error.status_code > 0
    if wants_more or size - offset < _SHORTEST_RECORD_BYTES:
        return TruncatedError(
            f"truncated miniSEED: the record at byte {offset} stops after {size - offset} bytes. "
            f"Copy the data again, or keep only the first {offset} bytes"
        )
    reason = str(error).partition(" :: ")[0]
    return CodecError(f"damaged miniSEED record at byte {offset}: {reason}. Copy the data again")


def encode(block: Block, *, record_bytes: int = 512, version: int = 2) -> Iterator[bytes]:
    """Records holding exactly the block's samples. Version 2 rounds times to the microsecond."""
    check_codes(block.channel, version)
    if not 0 < block.rate_hz < math.inf:
        raise CodecError(f"{block.channel}: a rate of {block.rate_hz} Hz cannot be written")
    if len(block.samples) == 0:
        return
    samples = np.ascontiguousarray(block.samples, block.samples.dtype.newbyteorder("="))
    try:
        encoding, sample_type = _lossless_encoding(samples)
        record = _header(block, record_bytes, version)
        record.encoding = encoding
        for packed in record.generate(samples, sample_type):
            yield _with_v2_codes(packed, block.channel) if version == 2 else packed
    except (MiniSEEDError, ValueError, OverflowError) as error:
        raise CodecError(
            f"{block.channel} cannot be written as miniSEED {version}: {error}"
        ) from error


def encode_text(text: str, channel: Channel) -> Iterator[bytes]:
    """Version 2 records of 512 bytes holding text, as SeedLink 3 wraps its INFO replies."""
    record = MS3Record(reclen=512, encoding=DataEncoding.TEXT)
    record.formatversion = 2
    record.sourceid = _PLACEHOLDER_ID
    record.starttime = 0
    for packed in record.generate(text, "t"):
        yield _with_v2_codes(packed, channel)


def check_codes(channel: Channel, version: int = 2) -> None:
    """Refuse codes that the format would cut short or garble: two sensors could end up as one."""
    if version not in _CODE_WIDTHS:
        raise CodecError(f"there is no miniSEED {version}. Choose version 2 or 3")
    codes = (channel.network, channel.station, channel.location, channel.code)
    for name, code, width in zip(_CODE_NAMES, codes, _CODE_WIDTHS[version], strict=True):
        if len(code) > width:
            raise CodecError(
                f"the {name} name {code!r} is too long for miniSEED {version}, which holds "
                f"{width} characters. Give it a shorter name"
            )
        if not re.fullmatch(r"[!-~]*", code):
            raise CodecError(
                f"the {name} name {code!r} cannot be written in miniSEED, which takes only ASCII "
                "without spaces. Give it a name of letters and digits"
            )


def _with_v2_codes(packed: bytes, channel: Channel) -> bytes:
    codes = f"{channel.station:5}{channel.location:2}{channel.code:3}{channel.network:2}"
    return packed[: _V2_CODES.start] + codes.encode("ascii") + packed[_V2_CODES.stop :]


def _source_id(channel: Channel) -> str:
    code = channel.code
    letters = code.split("_") if len(code) > 3 else [*[""] * (3 - len(code)), *code]
    source_id = "_".join([channel.network, channel.station, channel.location, *letters])
    if source_id.count("_") != 5:
        raise ValueError("its codes do not fit NET_STA_LOC_B_S_S. Rename it or use version 2")
    return f"FDSN:{source_id}"


def _header(block: Block, record_bytes: int, version: int) -> MS3Record:
    record = MS3Record(reclen=record_bytes)
    record.formatversion = version
    record.sourceid = _PLACEHOLDER_ID if version == 2 else _source_id(block.channel)
    record.starttime = block.start_ns
    record.samprate = block.rate_hz
    record.flags = _CLOCK_FLAGS[block.clock]
    if block.timing_quality is not None:
        record.set_extra_header(_TIMING_QUALITY, block.timing_quality)
    return record


def _lossless_encoding(samples: NDArray[np.generic]) -> tuple[DataEncoding, str]:
    if samples.dtype == np.float64:
        return DataEncoding.FLOAT64, "d"
    if samples.dtype == np.float32:
        return DataEncoding.FLOAT32, "f"
    if samples.dtype != np.int32:
        raise ValueError(f"it has no encoding for {samples.dtype} samples")
    largest_step = np.abs(np.diff(samples.astype(np.int64))).max(initial=0)
    return DataEncoding.STEIM2 if largest_step < _STEIM2_LIMIT else DataEncoding.INT32, "i"
