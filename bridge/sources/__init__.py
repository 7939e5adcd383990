"""Polling: which pack is asked for which block, and when."""
