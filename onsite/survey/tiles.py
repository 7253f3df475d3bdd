"""A background map from an MBTiles file named after the survey. It is only ever read."""

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from typing import Any

MAX_ZOOM = 24
IMAGE_TYPES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"RIFF": "image/webp"}


@dataclass(frozen=True)
class TileSet:
    min_zoom: int
    max_zoom: int
    attribution: str  # plain text


def tiles_path(db: Path) -> Path:
    return db.with_suffix(".mbtiles")


def describe(db: Path) -> TileSet | None:
    """None without a readable file of pictures; vector tiles would need a renderer."""
    sample = _first_row(db, "SELECT tile_data FROM tiles LIMIT 1")
    if not sample or not _image_type(sample[0]):
        return None
    # Apart, each is one look in the index.
    low, high = (_first_row(db, f"SELECT {end}(zoom_level) FROM tiles") for end in ("min", "max"))
    credit = _first_row(db, "SELECT value FROM metadata WHERE name = 'attribution'") or [""]
    return TileSet(low[0], high[0], unescape(re.sub(r"<[^>]*>", "", str(credit[0])[:2000])))


def read_tile(db: Path, zoom: int, column: int, row: int) -> tuple[bytes, str] | None:
    """The picture and its type. Rows count from the north here, and from the south in the file."""
    if zoom > MAX_ZOOM or max(column, row) >= 1 << zoom:
        return None
    sql = "SELECT tile_data FROM tiles WHERE (zoom_level, tile_column, tile_row) = (?, ?, ?)"
    found = _first_row(db, sql, zoom, column, (1 << zoom) - 1 - row)
    kind = found and _image_type(found[0])
    return (found[0], kind) if kind else None


def _image_type(data: object) -> str | None:
    if not isinstance(data, bytes):
        return None
    return next((kind for magic, kind in IMAGE_TYPES.items() if data.startswith(magic)), None)


def _first_row(db: Path, sql: str, *parameters: int) -> Any:
    uri = f"{tiles_path(db).absolute().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as connection:
            return connection.execute(sql, parameters).fetchone()
    except sqlite3.Error:
        return None
