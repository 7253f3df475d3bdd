"""Guralp digitisers, over a serial line and through a Scream server."""
