"""The gateway's own version."""


def version() -> str:
    # It is slow to import, and the first CAN frame must not wait for it.
    from importlib import metadata

    try:
        return metadata.version("bms-bridge")
    except metadata.PackageNotFoundError:
        return "unknown"  # run from a checkout that is not installed
