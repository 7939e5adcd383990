"""Finds out what is on a port, by reads alone."""
