"""Position and time from a GPS receiver, through gpsd or straight from its serial port."""

from firmware_bridge.links.gps.link import GpsLink, open_gps

__all__ = ["GpsLink", "open_gps"]
