"""The Modbus wire. It knows nothing of batteries."""
