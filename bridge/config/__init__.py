"""The configuration file, a module for each section."""

from bridge.compat import moved_names

__getattr__ = moved_names(__name__)
