"""The named terms of the limits, for one pack and for the bank."""
