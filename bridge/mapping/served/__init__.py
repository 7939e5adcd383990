"""Register maps that an inverter polls."""
