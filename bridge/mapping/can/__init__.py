"""CAN profiles: from the bank to frames."""
