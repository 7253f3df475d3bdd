"""What keeps other web sites, and users' text, from acting through the page."""

import ipaddress
from urllib.parse import urlsplit

from flask import Response, abort, request

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def require_loopback_host() -> None:
    """Another site could point its own name at 127.0.0.1 and read the survey (DNS rebinding)."""
    try:
        host = urlsplit(f"//{request.headers.get('Host', '')}").hostname
    except ValueError:
        host = None
    if not is_loopback(host or ""):
        abort(400, "This page answers only to localhost. Start it with --host to admit others.")


def add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "no-referrer"
    # Files carry Flask's "no-cache" and are revalidated; a cached result would be an old number.
    response.headers.setdefault("Cache-Control", "no-store")
    return response
