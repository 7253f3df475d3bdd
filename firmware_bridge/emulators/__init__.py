"""Plays blocks as an instrument would, for the demo, tests and bench checks."""
