"""The battery as a slave that an inverter polls."""
