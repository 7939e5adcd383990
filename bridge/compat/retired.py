"""Released names that nothing in the gateway uses any more."""

# An invalid input of a limit is now held until it is valid again.
HOLD_LIMIT_INPUTS = float("inf")
