"""The gateway's own version."""


def version() -> str:
    """Raises ModuleNotFoundError in a checkout that is not installed."""
    # It is slow to import, and the first CAN frame must not wait for it.
    from importlib import metadata

    return metadata.version("bms-bridge")
