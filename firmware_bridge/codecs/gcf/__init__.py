"""Guralp's GCF: blocks, files, serial frames and Scream packets."""

from firmware_bridge.codecs.gcf.files import decode, encode, looks_like

__all__ = ["decode", "encode", "looks_like"]
