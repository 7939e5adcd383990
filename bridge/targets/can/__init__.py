"""The battery as a node on a CAN bus."""
