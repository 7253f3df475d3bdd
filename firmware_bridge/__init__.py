"""Instruments' bytes in, timed blocks of counts out."""
