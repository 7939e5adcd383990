"""A fail-safe gateway from Modbus battery management systems to inverters."""
