"""The names by which a target's profile reads the bank."""
