"""From a source URL to its link. Each module has `open_link(url)` and is imported on demand."""

from importlib import import_module

from firmware_bridge.address import scheme_of
from firmware_bridge.links.base import Link

MODULES = {
    "seedlink": "firmware_bridge.links.seedlink.link",
    "win+udp": "firmware_bridge.links.win.udp",
    "win+serial": "firmware_bridge.links.win.serial_line",
    "gcf+serial": "firmware_bridge.links.gcf.serial_line",
    "scream": "firmware_bridge.links.gcf.scream",
}


def open_link(url: str) -> Link:
    """Check the URL, raising `LinkError`. Nothing is opened until the link's events are read."""
    link: Link = import_module(MODULES[scheme_of(url, MODULES)]).open_link(url)
    return link
