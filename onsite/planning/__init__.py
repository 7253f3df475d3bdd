"""Sections and the next site. Pure."""
