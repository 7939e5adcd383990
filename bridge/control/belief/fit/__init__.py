"""Whether the configuration fits the battery that answers."""
