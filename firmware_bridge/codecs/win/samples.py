"""The channel block: one second of one channel."""

import struct

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.errors import CodecError

Counts = NDArray[np.int32]

MAX_RATE_HZ = 2**20 - 1
_MAX_SHORT_RATE_HZ = 2**12 - 1
_LONG_HEADER = 0x8  # in the size nibble: the rate takes one byte more
_NIBBLES, _THREE_BYTES, _ABSOLUTE = 0, 3, 5
_DIFFERENCE_BITS = {0: 4, 1: 8, 2: 16, 3: 24, 4: 32}


def decode_channel(data: bytes, offset: int) -> tuple[int, Counts, int]:
    """The id and samples of the block at `offset`, and where it ends."""
    if len(data) - offset < 8:
        raise CodecError("a channel block is cut short")
    channel_id, word = struct.unpack_from(">HH", data, offset)
    code, count, start = word >> 12, word & 0xFFF, offset + 4
    if code & _LONG_HEADER:
        code, count, start = code ^ _LONG_HEADER, count << 8 | data[start], start + 1
    if code > _ABSOLUTE or count == 0:
        raise CodecError(f"channel {channel_id:04x} has size code {code} and {count} samples")
    end = start + 4 + (count // 2 if code == _NIBBLES else min(code, 4) * (count - 1))
    if end > len(data):
        raise CodecError(f"channel {channel_id:04x} is cut short")
    values = np.empty(count, np.int32)
    values[0] = int.from_bytes(data[start : start + 4], signed=True)
    values[1:] = _unpack(data[start + 4 : end], code)[: count - 1]
    # The sum wraps at 32 bits, as the writer's subtraction did.
    return channel_id, values if code == _ABSOLUTE else values.cumsum(dtype=np.int32), end


def encode_channel(channel_id: int, samples: Counts, code: int | None = None) -> bytes:
    """One second of samples, in the given size code or else the smallest that holds them."""
    count = len(samples)
    if not 1 <= count <= MAX_RATE_HZ:
        raise CodecError(f"WIN holds rates of 1 to {MAX_RATE_HZ} Hz, not {count} Hz")
    differences = np.subtract(samples[1:], samples[:-1], dtype=np.int64)
    smallest = _smallest_code(differences)
    code = smallest if code is None else code
    if not smallest <= code <= _ABSOLUTE:
        raise CodecError(f"size code {code} cannot hold these samples. Use {smallest} to 5")
    if count <= _MAX_SHORT_RATE_HZ:
        header = (code << 12 | count).to_bytes(2)
    else:
        header = ((code | _LONG_HEADER) << 20 | count).to_bytes(3)
    rest = _pack(samples[1:].astype(np.int64) if code == _ABSOLUTE else differences, code)
    return channel_id.to_bytes(2) + header + int(samples[0]).to_bytes(4, signed=True) + rest


def _smallest_code(differences: NDArray[np.int64]) -> int:
    magnitude = max(int(differences.max(initial=0)), ~int(differences.min(initial=0)))
    bits = magnitude.bit_length() + 1
    return next((code for code, held in _DIFFERENCE_BITS.items() if bits <= held), _ABSOLUTE)


def _unpack(packed: bytes, code: int) -> NDArray[np.signedinteger]:
    if code == _NIBBLES:
        pairs = np.frombuffer(packed, np.int8)
        return np.stack([pairs >> 4, pairs << 4 >> 4], axis=1).ravel()
    if code == _THREE_BYTES:
        widened = np.zeros((len(packed) // 3, 4), np.uint8)
        widened[:, :3] = np.frombuffer(packed, np.uint8).reshape(-1, 3)
        return np.asarray(widened.view(">i4").ravel() >> 8, np.int32)
    return np.frombuffer(packed, f">i{min(code, 4)}")


def _pack(values: NDArray[np.int64], code: int) -> bytes:
    if code == _NIBBLES:
        nibbles = np.pad(values & 0xF, (0, len(values) % 2))
        return bytes((nibbles[::2] << 4 | nibbles[1::2]).astype(np.uint8))
    return values.astype(">i4").view(np.uint8).reshape(-1, 4)[:, 4 - min(code, 4) :].tobytes()
