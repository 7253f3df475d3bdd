"""The WIN format of ERI and Hakusan: files, datagrams and serial frames."""

from firmware_bridge.codecs.win.files import decode, looks_like

__all__ = ["decode", "looks_like"]
