"""A pack's state of charge: what its BMS says, and what its cells show."""
