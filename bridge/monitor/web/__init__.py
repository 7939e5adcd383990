"""The HTTP server, with the status page and its routes."""
