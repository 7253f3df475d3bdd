"""`logger.toml`, and analysis settings by name.

Each key has a reader in `_READERS` and a field in `Config`. A new section is one more of each.
"""

import tomllib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from onsite.array.settings import Settings
from onsite.errors import InputError
from onsite.exchange.text import MB, read_text, shown

MAX_CONFIG_BYTES = MB // 4
SETTING_NAMES = tuple(setting.name for setting in fields(Settings))


@dataclass(frozen=True)
class Config:
    """None is what nobody has chosen."""

    db: Path | None = None
    sources: tuple[str, ...] = ()
    site: str | None = None
    layout: Path | None = None
    host: str = "127.0.0.1"
    port: int = 8080
    analysis: Mapping[str, Any] | None = None


def read_config(path: Path) -> Config:
    try:
        table = tomllib.loads(read_text(path, MAX_CONFIG_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Write lines such as site = "A1", with text in'
            " quotes and Windows paths in single quotes."
        ) from error
    try:
        for key in table:
            if key in SETTING_NAMES:
                raise InputError(f"{key} is an analysis setting. Move it under [analysis].")
            _check_known(key, _READERS, "key")
        return Config(**{key: _READERS[key](key, table[key], path.parent) for key in table})
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def make_settings(values: Mapping[str, Any]) -> Settings:
    """Any setting that is worked out by default goes back to that with `auto`."""
    for name in values:
        _check_known(name, SETTING_NAMES, "setting")
    optional = {setting.name for setting in fields(Settings) if setting.default is None}
    return Settings(**{n: v for n, v in values.items() if not (n in optional and v == "auto")})


def stored_settings(values: Mapping[str, Any]) -> Settings:
    """Another version may have stored names that this one does not know."""
    try:
        return Settings(**{name: values[name] for name in values if name in SETTING_NAMES})
    except InputError as error:
        raise InputError(
            f"The survey's settings cannot be used: {error} Store others with `onsite run --set`."
        ) from error


def _check_known(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        close = get_close_matches(name[:100].lower(), known, n=1)
        cure = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."
        raise InputError(f"there is no {kind} {shown(name)}. {cure}")


def _wrong(key: str, value: object, wanted: str) -> InputError:
    return InputError(f"{key} is {shown(str(value))}; give {wanted}.")


def _text(key: str, value: object, folder: Path) -> str:
    if not isinstance(value, str) or not value.strip():
        raise _wrong(key, value, "some text in quotes")
    if any(character < " " for character in value):
        raise _wrong(key, value, "one line; text with a backslash goes in single quotes")
    return value


def _path(key: str, value: object, folder: Path) -> Path:
    text = _text(key, value, folder)
    return Path(text).expanduser() if text.startswith("~/") else folder / text


def _texts(key: str, value: object, folder: Path) -> tuple[str, ...]:
    return tuple(_text(key, v, folder) for v in (value if isinstance(value, list) else [value]))


def _port(key: str, value: object, folder: Path) -> int:
    if type(value) is not int or not 0 <= value <= 65535:
        raise _wrong(key, value, "a whole number from 0 to 65535, without quotes")
    return value


def _analysis(key: str, value: object, folder: Path) -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise _wrong(key, value, f"a table that starts with the line [{key}]")
    if misplaced := [name for name in value if name in _READERS]:
        raise InputError(f"{misplaced[0]} is not an analysis setting. Move it above [{key}].")
    make_settings(value)
    return value


_READERS: dict[str, Callable[[str, object, Path], Any]] = {
    "db": _path,
    "sources": _texts,
    "site": _text,
    "layout": _path,
    "host": _text,
    "port": _port,
    "analysis": _analysis,
}
