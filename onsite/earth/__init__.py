"""Simulated ground and wavefields. No I/O."""
