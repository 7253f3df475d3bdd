"""Faults that the record itself gives away."""
