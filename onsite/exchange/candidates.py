"""Places where the crew plans to measure, from CSV, GPX or GeoJSON."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from onsite.errors import InputError
from onsite.exchange.layouts import SUMMARIES, check_widths
from onsite.exchange.numbers import parse_number
from onsite.exchange.tables import Row, Table, heading, split_table
from onsite.exchange.text import MB, UNDECODED, decode, shown
from onsite.planning.candidate import Candidate
from onsite.survey.sites import check_name

__all__ = ["MAX_CANDIDATES", "MAX_CANDIDATE_BYTES", "Candidate", "read_candidates"]

MAX_CANDIDATE_BYTES = 2 * MB
MAX_CANDIDATES = 5000

_EXPECTED = "Give the header name,latitude,longitude and a row for each place, in decimal degrees."
_COLUMNS = {  # best first
    "latitude": ("latitude", "lat", "緯度", "北緯"),
    "longitude": ("longitude", "lon", "lng", "long", "経度", "東経"),
    "name": ("name", "site", "station", "point", "title", "label", "id", "no"),
}
_COLUMNS["name"] += ("名前", "名称", "地点名", "地点", "測点", "観測点", "番号")


@dataclass(frozen=True)
class _Entry:
    where: str  # in the file, for messages
    name: str
    latitude_deg: float | None
    longitude_deg: float | None


def read_candidates(data: bytes, name: str) -> list[Candidate]:
    """The contents decide the format; `name` is only for messages."""
    path = Path(name)
    if len(data) > MAX_CANDIDATE_BYTES:
        raise InputError(
            f"{path} is over the limit of {MAX_CANDIDATE_BYTES / MB:g} MB. Save only the places."
        )
    text = decode(_as_declared(data), path)
    if not text.strip():
        raise InputError(f"{path} is empty. Export the places again.")
    reader = {"<": _gpx, "{": _geojson, "[": _geojson}.get(text.lstrip()[:1], _csv)
    candidates: dict[str, Candidate] = {}
    for number, entry in enumerate(reader(text, path), start=1):
        _check_count(number, path)
        candidate = _checked(entry, f"P{number}", path)
        if candidates.setdefault(candidate.name, candidate) != candidate:
            raise InputError(
                f"{path}, {entry.where}: another place is named {shown(candidate.name)} too."
                " Give each its own name."
            )
    if not candidates:
        raise InputError(f"{path} holds no places. Save them as rows, waypoints or Point features.")
    return list(candidates.values())


def coordinate_problem(latitude_deg: float, longitude_deg: float) -> str | None:
    if abs(latitude_deg) <= 90 and abs(longitude_deg) <= 180:
        return None
    pair = f"latitude {latitude_deg:.10g} and longitude {longitude_deg:.10g}"
    if abs(latitude_deg) <= 180 and abs(longitude_deg) <= 90:
        return f"{pair} look swapped. Exchange them."
    return f"{pair} are not a place on Earth. Give decimal degrees of WGS 84, west as negative."


def _as_declared(data: bytes) -> bytes:
    """XML names its own encoding, which counts unless an editor has saved it as UTF-8 since."""
    declared = re.match(rb"<\?xml[^>]{0,80}encoding=[\"']([\w-]{1,20})", data)
    for encoding in ("utf-8", declared[1].decode()) if declared else ():
        with suppress(LookupError, UnicodeError):
            return data.decode(encoding).encode()
    return data


def _check_count(count: int, path: Path) -> None:
    if count > MAX_CANDIDATES:
        raise InputError(f"{path} is over the limit of {MAX_CANDIDATES} places. Split it by area.")


def _checked(entry: _Entry, default_name: str, path: Path) -> Candidate:
    name = unicodedata.normalize("NFC", re.sub(r" ?[\n\t]\s*|\xa0", " ", entry.name.strip()))
    try:
        if entry.latitude_deg is None or entry.longitude_deg is None:
            absent = "latitude" if entry.latitude_deg is None else "longitude"
            raise InputError(f"the {absent} is missing or not a number. Give decimal degrees.")
        if problem := coordinate_problem(entry.latitude_deg, entry.longitude_deg):
            raise InputError(problem)
        if entry.latitude_deg == entry.longitude_deg == 0:
            raise InputError("0, 0 is what programs write for a missing position. Fill it in.")
        if UNDECODED in name:
            raise InputError(f"{shown(name)} is in an unknown encoding. Save the file as UTF-8.")
        check_name(name or default_name)
    except InputError as error:
        raise InputError(f"{path}, {entry.where}: {error}") from None
    return Candidate(name or default_name, entry.latitude_deg, entry.longitude_deg)


def _csv(text: str, path: Path) -> Iterator[_Entry]:
    _check_count(text.count("\n") // 10, path)  # before the slow splitting
    table = split_table(text, path)
    headers = [row for row in table.rows if _is_header(row)]
    if not headers:
        raise InputError(f"{path} has no latitude and longitude columns. {_EXPECTED}")
    header = min(headers, key=lambda row: row.is_comment)
    rows = [r for r in table.rows if r.line > header.line and not (r.is_comment or _is_header(r))]
    _check_count(len(rows), path)
    check_widths(table, header, rows)
    columns = {axis: _only_column(table, header, axis) for axis in ("latitude", "longitude")}
    naming = _columns(header, "name")
    for row, degrees in zip(rows, table.numbers(rows, columns, "°"), strict=True):
        name = row.cell(naming[0]) if naming else ""
        if name.casefold().rstrip(":") in SUMMARIES:
            raise table.error(row, f"{shown(name)} looks like a summary, not a place. Delete it.")
        yield _Entry(f"line {row.line}", name, *degrees)


def _columns(header: Row, role: str) -> list[int]:
    words = [heading(cell)[:1] for cell in header.cells]
    return [index for name in _COLUMNS[role] for index, word in enumerate(words) if word == (name,)]


def _is_header(row: Row) -> bool:
    return not row.number_count and bool(_columns(row, "latitude") and _columns(row, "longitude"))


def _only_column(table: Table, header: Row, axis: str) -> int:
    first, *others = _columns(header, axis)
    if others:
        raise table.error(header, f"{1 + len(others)} columns give the {axis}. {_EXPECTED}")
    if {"s", "south", "w", "west"}.intersection(heading(header.cells[first])):
        cell = shown(header.cells[first])
        raise table.error(header, f"{cell} counts south or west. Write those as negative degrees.")
    return first


def _gpx(text: str, path: Path) -> Iterator[_Entry]:
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{path} has a DOCTYPE, which GPX does not use. Remove it.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is damaged XML ({error}). Export it again as GPX.") from None
    if root.tag.rpartition("}")[2] != "gpx":
        raise InputError(f"{path} is XML but not GPX. Export the places as GPX, GeoJSON or CSV.")
    # A track is where someone went, not a plan.
    points = root.findall("{*}wpt") or root.findall("{*}rte/{*}rtept")
    for number, point in enumerate(points, start=1):
        degrees = (_degrees(point.get(axis)) for axis in ("lat", "lon"))
        yield _Entry(f"point {number}", point.findtext("{*}name") or "", *degrees)


def _geojson(text: str, path: Path) -> Iterator[_Entry]:
    try:
        root = json.loads(text, parse_int=str, parse_float=str)  # names keep their digits
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged JSON ({error}). Export it again.") from None
    crs = _member(_member(_member(root, "crs"), "properties"), "name")
    if crs and not re.search(r"(CRS84|\b(4326|4979|6668|4612|4258|4269))$", str(crs)):
        raise InputError(f"{path} is in {shown(str(crs))}. Export it in WGS 84 (EPSG:4326).")
    features = root if isinstance(root, list) else root.get("features", [root])
    for number, feature in enumerate(features if isinstance(features, list) else [], start=1):
        geometry = _member(feature, "geometry") or feature
        kind, coordinates = _member(geometry, "type"), _member(geometry, "coordinates")
        if kind in ("LineString", "MultiLineString", "Polygon", "MultiPolygon"):
            continue  # the line or the outline that the places were drawn on
        pairs = coordinates if kind == "MultiPoint" and isinstance(coordinates, list) else [None]
        name = _feature_name(feature)
        for part, pair in enumerate([coordinates] if kind == "Point" else pairs, start=1):
            longitude, latitude, *_ = [*(pair if isinstance(pair, list) else []), None, None]
            own = f"{name}-{part}" if name and len(pairs) > 1 else name
            where = f"feature {number} (GeoJSON puts the longitude first)"
            yield _Entry(where, own, _degrees(latitude), _degrees(longitude))


def _member(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None


def _feature_name(feature: Any) -> str:
    properties = _member(feature, "properties")
    named = {k.casefold(): v for k, v in properties.items()} if isinstance(properties, dict) else {}
    names = [*map(named.get, _COLUMNS["name"]), _member(feature, "id")]
    return next((name for name in names if name and isinstance(name, str)), "")


def _degrees(value: Any) -> float | None:
    return parse_number(value.strip(), ".") if isinstance(value, str) and "," not in value else None
