"""Modbus RTU: frames on a serial line, or passed through a converter."""

from bridge.compat import moved_names

__getattr__ = moved_names(__name__)
