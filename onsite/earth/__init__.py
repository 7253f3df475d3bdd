"""Layered models, their modes, and simulated wavefields. No I/O."""
