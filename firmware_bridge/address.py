"""URLs of sources, as links and emulators both read them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlsplit

from firmware_bridge.errors import LinkError


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    port: int
    options: Mapping[str, str]

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def scheme_of(url: str, known: Collection[str]) -> str:
    scheme, separator, _ = url.partition("://")
    if not separator or scheme.lower() not in known:
        choices = " or ".join(f"{name}://" for name in known)
        raise LinkError(
            f"{url!r} is not a source URL. It must start with {choices}, "
            "as in seedlink://127.0.0.1:18000"
        )
    return scheme.lower()


def parse_address(url: str, *, default_port: int, options: Collection[str] = ()) -> Address:
    """Split `scheme://host:port?name=value`, refusing anything that would be ignored."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")  # as the socket module will
    except ValueError as error:
        raise LinkError(f"{url!r} has a bad host or port ({error}). Write HOST:PORT") from error
    if not host or parts.path.strip("/") or parts.fragment or "@" in parts.netloc:
        raise LinkError(f"{url!r} must be written {parts.scheme}://HOST:PORT")
    pairs = parse_qsl(parts.query, keep_blank_values=True)
    names = [name for name, _ in pairs]
    for name in names:
        if name not in options:
            allowed = ", ".join(options) or "none"
            raise LinkError(f"{url!r} has the unknown option {name!r}. Options here: {allowed}")
        if names.count(name) > 1:
            raise LinkError(f"{url!r} gives the option {name!r} twice. Give it once")
    return Address(host, default_port if port is None else port, dict(pairs))
