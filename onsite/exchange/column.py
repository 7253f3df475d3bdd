"""Waveforms as text, one sample a line. A line's place is its time, so none is ever dropped."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.block import Samples
from onsite.errors import InputError
from onsite.exchange.numbers import decimal_mark, is_number, parse_number
from onsite.exchange.tables import COMMENT, heading
from onsite.exchange.text import shown

MAX_HEADER_LINES = 1000

_CHUNK_CHARS = 1 << 20  # bounds the memory that lists of lines take
_SNIFF_CHARS = 1 << 18
_PADDING = " \t\u00a0\u3000,;"
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|none|#\S+|[*?]+|-", re.IGNORECASE)
_DAMAGED_NUMBER = re.compile(r"[-+]?\d*[.,]\d[^\s.]*|[-+]?\d+[a-z?]\d*", re.IGNORECASE)
_QUALIFIED_NUMBER = re.compile(r"(?!dt|delta|rate|fs)[a-z]+ (-\d+|-?\d+[.,]\d+)")  # "about -1.5"
_STATED_RATE = re.compile(
    r"\b(?:sampl[a-z]*[ _]?(?:rate|freq[a-z]*)|rate|fs)(?:[ _]?[(\[]?hz[)\]]?)?[ \t:=,;]*"
    r"(\d+(?:[.,]\d+)?)[ \t]*(?:hz|sps|$)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class Column:
    samples: Samples
    stated_rate_hz: float | None  # from a header line such as "sampling rate: 100 Hz"


def parse_column(text: str, path: Path) -> Column:
    start = _end_of_header(text, path)
    first_line = text.count("\n", 0, start) + 1
    body = text[start : _end_of_samples(text)]
    mark = _decimal_mark(body, path, first_line)
    parts = [_parse(chunk, mark, path, line) for line, chunk in _chunks(body, first_line)]
    if not text.endswith("\n"):
        _check_last_number(body, path, first_line)
    stated = _STATED_RATE.search(text, 0, start)
    rate_hz = float(stated[1].replace(",", ".")) if stated else None
    return Column(_narrowed(np.concatenate(parts)), rate_hz)


def _cell(line: str) -> str:
    """A line without its remark, its quotes and the empty cells that a spreadsheet adds."""
    return line.partition(" #")[0].rstrip(_PADDING).strip().strip('"').strip()


def _pieces(line: str) -> list[str]:
    return re.findall(r'[^\s,;|"]+', line[:_SNIFF_CHARS])


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line))


def _end_of_header(text: str, path: Path) -> int:
    if re.match(r'\s*(\{\s*["}]|\[\s*[-\d"\[\]{])', text):
        raise _not_a_recording(path, "is JSON")
    lines = text[:_SNIFF_CHARS].split("\n")[:MAX_HEADER_LINES]
    start = 0
    for index, line in enumerate(lines):
        if not _is_comment(line):
            if _stands_for_a_sample(line, "".join(lines[index + 1 : index + 2])):
                return start
            _refuse_table(lines[index : index + 20], path, index + 1)
        start += len(line) + 1
    raise _not_a_recording(path, "has no column of numbers")


def _stands_for_a_sample(line: str, following: str) -> bool:
    """A spoilt first sample must not pass for a header: the rest would all come one early."""
    cell = _cell(line)
    if line.strip() == '""' or _QUALIFIED_NUMBER.fullmatch(cell):
        return is_number(_cell(following))
    numbers = _pieces(cell)
    spoilt = _NO_VALUE.fullmatch(cell) or _DAMAGED_NUMBER.fullmatch(cell)
    return bool(spoilt) or is_number(cell) or (bool(numbers) and all(map(is_number, numbers)))


def _refuse_table(lines: list[str], path: Path, number: int) -> None:
    """Raise if these lines are rows of several cells rather than a header and then samples."""
    rows = [row for line in lines if (row := _pieces(_cell(line)))]
    if not _cell(lines[0]) or not rows or any(is_number(_cell(line)) for line in lines):
        return
    words = {word for piece in rows[0] for word in heading(piece)}
    timed_or_numbered = all(row[0].lstrip("-+")[:1].isdigit() for row in rows)
    has_places = all(3 <= len(row) <= 4 and all(map(is_number, row[1:])) for row in rows)
    if {"station", "x", "y"} <= words or (has_places and not timed_or_numbered):
        raise _not_a_recording(path, "looks like a layout, which goes after --layout")
    if timed_or_numbered and all(len(row) > 1 and any(map(is_number, row)) for row in rows):
        raise _several_columns(path, number, lines[0])


def _end_of_samples(text: str) -> int:
    end = len(text)
    while True:
        start = text.rfind("\n", 0, end) + 1
        if start == 0 or (_cell(text[start:end]) and not _is_comment(text[start:end])):
            return end
        end = start - 1


def _decimal_mark(body: str, path: Path, first_line: int) -> str:
    head = body[:_SNIFF_CHARS]
    if "," not in head:
        return "."
    lines = head.split("\n")[: None if head == body else -1]
    cells = [_cell(line) for line in lines if not _is_comment(line)]
    mark = decimal_mark(cells)
    # Two columns of whole numbers look like decimal commas, but never show 1,05 or -0,5.
    if mark and cells and all(re.fullmatch(r"(0|-?[1-9]\d*),(0|-?[1-9]\d*)", c) for c in cells):
        if not all(cell.endswith(",0") for cell in cells):
            raise _several_columns(path, first_line, cells[0])
        return ","
    if mark is None:
        index = next(i for i, line in enumerate(lines) if "," in _cell(line))
        raise InputError(
            f"{path}, line {first_line + index}: the comma in {shown(lines[index])} may mark "
            "decimals or thousands. Save the numbers with decimal points and no grouping."
        )
    return mark


def _chunks(body: str, line: int) -> Iterator[tuple[int, str]]:
    start = 0
    while start < len(body):
        end = body.find("\n", start + _CHUNK_CHARS)
        end = len(body) if end < 0 else end
        yield line, body[start:end]
        line += body.count("\n", start, end) + 1
        start = end + 1


def _parse(chunk: str, mark: str, path: Path, first_line: int) -> NDArray[np.float64]:
    """The ordinary case at C speed; anything else line by line, to name what is wrong."""
    if "_" not in chunk and (mark == "." or "." not in chunk):  # float() would take 1_0
        lines = chunk.replace(mark, ".").split("\n")
        try:
            values = np.fromiter(map(float, lines), np.float64, len(lines))
        except ValueError:
            pass
        else:
            if np.isfinite(values).all():
                return values
    numbered = enumerate(chunk.split("\n"), start=first_line)
    return np.array([_sample(text, mark, path, n) for n, text in numbered if not _is_comment(text)])


def _sample(line: str, mark: str, path: Path, number: int) -> float:
    cell = _cell(line)
    value = parse_number(cell, mark)
    if value is not None and math.isfinite(value):
        return value
    if value is None and is_number(cell):
        problem = f"{shown(cell)} has another decimal mark than the rest"
    elif len(pieces := _pieces(cell)) > 1 and all(map(is_number, pieces)):
        raise _several_columns(path, number, line)
    else:
        problem = f"{shown(cell)} is not a finite number" if cell else "the line is blank"
    raise InputError(
        f"{path}, line {number}: {problem}. Skipping a sample would shift all later ones in time. "
        "Correct the line, or end the file before it; if it is no sample, start it with #."
    )


def _check_last_number(body: str, path: Path, first_line: int) -> None:
    """Cut short, -5.18e-05 is still a number, but no longer of the same form as the others."""
    *others, last = (_cell(line) for line in body[-4096:].split("\n")[-50:])
    forms = {_form(cell) for cell in others[1:]}
    if len(others) > 10 and len(forms) == 1 and len(_form(last)) < len(forms.pop()):
        raise InputError(
            f"{path}, line {first_line + body.count(chr(10))}: the file is truncated in the middle "
            f"of the number {shown(last)}. Copy it again, or delete that line."
        )


def _form(cell: str) -> str:
    return re.sub(r"[-+\d]", "0", cell.lstrip("+-0123456789"))


def _narrowed(values: NDArray[np.float64]) -> Samples:
    limits = np.iinfo(np.int32)
    fits = limits.min <= values.min() and values.max() <= limits.max
    return values.astype(np.int32) if fits and (values == np.rint(values)).all() else values


def _several_columns(path: Path, number: int, line: str) -> InputError:
    return InputError(
        f"{path}, line {number}: {shown(line.strip())} has several columns, and nothing says "
        "which is the vertical sensor. Save each sensor's samples alone, one number a line, "
        "and start any header line of numbers with #."
    )


def _not_a_recording(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path} is not a recording: it {reason}. If a wildcard such as * picked it up, "
        "narrow that to the recordings, as in *.mseed or S*.txt."
    )
