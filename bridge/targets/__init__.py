"""The battery as an inverter sees it."""
