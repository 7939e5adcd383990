"""A fail-safe gateway from Modbus battery management systems to inverters."""

from bridge.compat import install

install()
