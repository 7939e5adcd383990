"""A pack's temperature probes."""
