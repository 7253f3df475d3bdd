"""Layout files: `station,x_m,y_m`, or Geopsy's coordinates (`name x y [z]`, no header)."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from firmware_bridge.block import Channel
from onsite.array.layout import MAX_SENSORS, Layout, Sensor
from onsite.errors import InputError
from onsite.exchange.numbers import is_number
from onsite.exchange.tables import SPACES, Row, Table, heading, split_table
from onsite.exchange.text import MB, UNDECODED, read_text, shown

MAX_LAYOUT_BYTES = MB // 4
MIN_EXTENT_M = 0.05  # less than one sensor's width

_EXPECTED = "A layout has the header station,x_m,y_m and a row for each sensor."
_NAMES = {  # best first: a table may have both an `id` and a `station`
    "station": ("station", "sta", "stn", "sensor", "name", "code", "id", "観測点", "測点"),
    "x": ("x", "xm", "east", "easting", "x座標"),
    "y": ("y", "ym", "north", "northing", "y座標"),
}
_FILLERS = {"m", "metre", "metres", "meter", "meters", "in", "coord", "coordinate", "position"}
_FILLERS |= {"name", "code", "id", "east", "north", "local", "offset"}
_DEGREES = {"lat", "latitude", "lon", "long", "lng", "longitude", "緯度", "経度"}
SUMMARIES = {"total", "sum", "mean", "average", "合計", "平均"}
_FORMULA = r"'*[=+\-@]"  # a spreadsheet would run a cell that starts so


def read_layout(path: str | Path) -> Layout:
    path = Path(path)
    table = split_table(read_text(path, MAX_LAYOUT_BYTES), path)
    columns, rows = _columns_and_rows(table)
    if len(rows) > MAX_SENSORS:
        raise table.error(
            rows[MAX_SENSORS],
            f"{len(rows)} rows are over the limit of {MAX_SENSORS} sensors. List one array only.",
        )
    places = table.numbers(rows, {"x": columns["x"], "y": columns["y"]}, "m")
    stations = read_stations(table, rows, columns["station"])
    _check_metres(table, rows[0], places)
    return Layout(tuple(Sensor(name, *xy) for name, xy in zip(stations, places, strict=True)))


def layout_csv(layout: Layout) -> str:
    """The text that `read_layout` reads back to the same layout."""
    rows = (f"{station_cell(s.station)},{s.x_m},{s.y_m}\n" for s in layout.sensors)
    return "station,x_m,y_m\n" + "".join(rows)


def station_cell(station: str) -> str:
    name = "'" + station if re.match(_FORMULA, station) else station
    if not re.fullmatch(r"\w[\w.-]*", name):  # else it might split, or pass for a comment
        name = '"' + name.replace('"', '""') + '"'
    return name


def _columns_and_rows(table: Table) -> tuple[dict[str, int], list[Row]]:
    rows = [row for row in table.rows if not row.is_comment]
    first = next((row for row in rows if row.number_count > 1 and len(row.cells) > 2), None)
    above = [row for row in table.rows if first is None or row.line < first.line]
    # A header inside a comment, as numpy writes it, counts only if it fits the rows.
    candidates = [row for row in above if first and len(row.cells) == len(first.cells)]
    candidates += [row for row in above if not row.is_comment]
    header = next((row for row in reversed(candidates) if _is_header(row)), None)
    if header is None:
        return {"station": 0, "x": 1, "y": 2}, _headerless_rows(table, rows, first)
    columns = {role: _column(table, header, role) for role in ("x", "y", "station")}
    rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
    if rows and all(heading(rows[0].cell(columns[axis])) == ("m",) for axis in "xy"):
        del rows[0]  # units under the header
    if not rows:
        raise table.error(header, f"no sensors follow the header. {_EXPECTED}")
    check_widths(table, header, rows)
    return columns, rows


def _is_header(row: Row) -> bool:
    words = {word for cell in row.cells for word in heading(cell)[:1]}
    has_axes = all(words.intersection(_NAMES[axis]) for axis in "xy")
    return has_axes or len(words & _DEGREES) > 1


def _column(table: Table, header: Row, role: str) -> int:
    headings = [heading(cell) or ("",) for cell in header.cells]
    named = [i for name in _NAMES[role] for i, words in enumerate(headings) if words[0] == name]
    usable = [i for i in named if role == "station" or _FILLERS.issuperset(headings[i][1:])]
    usable.sort(key=lambda i: not _FILLERS.issuperset(headings[i][1:]))
    if usable and headings.count(headings[usable[0]]) == 1:
        return usable[0]
    if usable:
        problem = f"two columns are named {shown(header.cells[usable[0]])}. Remove one."
    elif named:
        cell = shown(header.cells[named[0]])
        problem = f"column {cell} is not in metres. Convert it, and name it {role}_m."
    elif role != "station" and (degrees := [w[0] for w in headings if w[0] in _DEGREES]):
        problem = (
            f"column {shown(degrees[0])} is in degrees, which are too coarse for an array. "
            "Give x_m and y_m, the metres east and north of any origin."
        )
    else:
        problem = f"the header has no {role} column. {_EXPECTED}"
    raise table.error(header, problem)


def check_widths(table: Table, header: Row, rows: Sequence[Row]) -> None:
    """A cell too many, or between spaces a cell too few, moves numbers into the wrong column."""
    width = len(header.cells)
    for row in rows:
        spills = any(map(is_number, row.cells[width:]))
        if spills or (table.delimiter == SPACES and 3 <= len(row.cells) < width):
            raise table.error(
                row,
                f"{shown(table.delimiter.join(row.cells))} has {len(row.cells)} cells and the "
                f"header has {width}. Give each column one name and one value, and separate "
                "columns with semicolons if the numbers have decimal commas.",
            )


def _headerless_rows(table: Table, rows: list[Row], first: Row | None) -> list[Row]:
    if first is None:
        raise InputError(f"{table.path} holds no station with two coordinates. {_EXPECTED}")
    width = len(first.cells)
    for row in rows:
        if row.line < first.line:
            # More than a title: a header that we do not know, or a sensor with a bad number.
            is_sensor = len(row.cells) <= width and row.number_count > 0
            fits = not is_sensor and len(row.cells) != width
        else:
            fits = len(row.cells) == width <= 4
        if not fits:
            raise table.error(
                row,
                f"{shown(table.delimiter.join(row.cells))} is neither a known header nor "
                f"`name x y [z]` like the other rows. {_EXPECTED} Start other lines with #.",
            )
    return [row for row in rows if row.line >= first.line]


def read_stations(table: Table, rows: Sequence[Row], column: int) -> list[str]:
    lines: dict[str, int] = {}
    for row in rows:
        name = _station(table, row, column)
        so_far = Layout(tuple(Sensor(station, 0.0, 0.0) for station in lines))
        if twin := so_far.station_of(Channel("", name, "", "")):
            raise table.error(
                row, f"station {shown(name)} is already on line {lines[twin]}. Keep one row each."
            )
        lines[name] = row.line
    return list(lines)


def _station(table: Table, row: Row, column: int) -> str:
    name = re.sub(f"^'(?={_FORMULA})", "", unicodedata.normalize("NFC", row.cell(column)))
    if UNDECODED in name:
        problem = "is in an unknown encoding. Save the file as UTF-8."
    elif name.casefold().rstrip(":") in SUMMARIES:
        problem = "looks like a spreadsheet's summary, not a sensor. Delete the row."
    elif not name or re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        problem = "is not a station name. Type the sensor's name."
    else:
        return name
    raise table.error(row, f"{shown(name)} {problem}")


def _check_metres(table: Table, first: Row, places: list[list[float]]) -> None:
    extent_m = max(max(axis) - min(axis) for axis in zip(*places, strict=True))
    if 0 < extent_m < MIN_EXTENT_M:
        raise table.error(
            first,
            f"all sensors lie within {extent_m:.2g} of {places[0][0]:g}, {places[0][1]:g}, so "
            "these look like degrees or kilometres. Give metres east and north of any origin.",
        )
