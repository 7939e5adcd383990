"""Profiles, and the translation between bytes and values that they describe."""
