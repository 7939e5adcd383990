"""How the verbs print things."""

from bridge.compat import moved_names

__getattr__ = moved_names(__name__)
