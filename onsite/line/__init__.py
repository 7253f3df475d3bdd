"""Irregular ground: the 2.5-D joint inversion of Nakagawa and Nakai (2011). For the office."""
