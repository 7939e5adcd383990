"""Wires the parts, runs the core on the real clock, and carries out commands."""

from bridge.compat import moved_names

__getattr__ = moved_names(__name__)
