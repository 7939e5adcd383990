"""What every kind of profile is written in: expressions, options and the register codec."""
