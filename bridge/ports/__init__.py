"""Serial and network byte streams."""
